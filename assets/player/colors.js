// What colour each row has: by cluster, by fairness ratio, by trip or by a column.
import { clamp, mix, number, shorten, trimmedExtent } from "./format.js";

const SHADES = 64;
const TOP_RATIO = 2;

export const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
export const clusterColor = (look, slot) => look.clusters[slot % look.clusters.length];

export function isDark(hex) {
  const [red, green, blue] = channels(hex);
  return 0.299 * red + 0.587 * green + 0.114 * blue < 140;
}

function shadesOf(stops) {
  return Array.from({ length: SHADES }, (_, shade) => {
    const place = (shade / (SHADES - 1)) * (stops.length - 1);
    const stop = Math.min(Math.floor(place), stops.length - 2);
    const [from, to] = [channels(stops[stop]), channels(stops[stop + 1])];
    const blend = from.map((value, i) => Math.round(mix(value, to[i], place - stop)));
    return `#${blend.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
  });
}

const shadeAt = (share) => Math.round(clamp(share, 0, 1) * (SHADES - 1));

/**
 * A colouring has `colors`, `pick(row)` (an index into them, or -1 for grey) and a `legend`.
 * With `paintsOutliers`, outliers take its colours too and only their shape marks them.
 */
export function coloringFor(choice, rows, replay, look) {
  if (choice === "cluster") {
    const { slots } = replay;
    const size = look.clusters.length;
    return { colors: look.clusters, pick: (row) => slots[row] % size, legend: {} };
  }
  if (choice === "ratio") {
    return {
      colors: shadesOf(look.diverging),
      pick: (row) => (replay.slots[row] < 0 ? -1 : shadeAt(replay.ratio(row) / TOP_RATIO)),
      legend: { ramp: look.diverging, low: "Ratio 0", high: `${TOP_RATIO} or more` },
    };
  }
  if (choice === "trip") {
    // One scale for every step, which the few longest trips must not flatten.
    const { distances, labels } = replay.run;
    const top = trimmedExtent(distances.filter((_, row) => labels[row] >= 0), 0.01)[1] || 1;
    return {
      colors: shadesOf(look.sequential),
      pick: (row) => (replay.slots[row] < 0 ? -1 : shadeAt(replay.distance(row) / top)),
      legend: { ramp: look.sequential, low: "Trip 0", high: `${rows.lengthText(top)} or more` },
    };
  }
  const cells = Array.from({ length: rows.count }, (_, row) => rows.cell(+choice, row));
  const { picks, ...rest } = rows.isText(+choice) ? byGroup(cells, look) : byValue(cells, look);
  return { ...rest, pick: (row) => picks[row], paintsOutliers: true };
}

function byGroup(cells, look) {
  const sizes = new Map();
  for (const cell of cells) sizes.set(cell, (sizes.get(cell) ?? 0) + 1);
  const names = [...sizes.keys()].sort((a, b) => sizes.get(b) - sizes.get(a));
  const shown = names.slice(0, look.clusters.length);
  const groups = shown.map((name, i) => [shorten(name || "(empty)", 18), look.clusters[i]]);
  const others = names.length - shown.length;
  if (others) groups.push([`${number(others)} more`, look.unassigned]);
  const picks = Int8Array.from(cells, (cell) => shown.indexOf(cell));
  return { colors: look.clusters, picks, legend: { groups } };
}

function byValue(cells, look) {
  const values = Float64Array.from(cells);
  const [least, most] = trimmedExtent(values, 0);
  let [low, high] = trimmedExtent(values, 0.01);
  if (low === high) [low, high] = [least, most];
  const shade = (value) => (Number.isNaN(value) ? -1 : shadeAt((value - low) / (high - low || 1)));
  const legend = {
    ramp: look.sequential,
    low: number(low) + (low > least ? " or less" : ""),
    high: number(high) + (high < most ? " or more" : ""),
  };
  return { colors: shadesOf(look.sequential), picks: Int8Array.from(values, shade), legend };
}
