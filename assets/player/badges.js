// The marks of steering and of free centres: locks, fixed centres, held rows and trails.
import { clusterColor, isDark } from "./colors.js";
import { circlePath, flood, linePath, outline, write } from "./marks.js";

const MOST_TETHERS = 150;
const MOST_RINGED = 1500; // more rings than this would only blacken the picture
const MOST_LIT_RINGED = 30;
const LONGEST_TRAIL = 40; // steps

export function ringMark(pen, x, y, size, color) {
  circlePath(pen, x, y, size);
  outline(pen, color, Math.min(2.2, size / 3.6));
}

export function siteMark(pen, x, y, size, color) {
  pen.beginPath();
  pen.rect(x - size, y - size, 2 * size, 2 * size);
  outline(pen, color, size / 2.8);
}

export function heldMark(pen, look, x, y, size) {
  circlePath(pen, x, y, size);
  outline(pen, look.background, 4 * look.zoom);
  outline(pen, look.ratio, 2 * look.zoom);
}

/** A centre that the data fixes is a square, where one that the solver chose is a diamond. */
export function fixedMark(pen, look, x, y, size, color, label = "") {
  const half = 0.75 * size;
  pen.beginPath();
  pen.rect(x - half, y - half, 2 * half, 2 * half);
  outline(pen, look.background, 6);
  flood(pen, color);
  outline(pen, look.ink, 2.2);
  pen.font = `700 ${size * (label.length > 1 ? 0.85 : 1)}px ${look.font}`;
  write(pen, label, x, y + size / 16, isDark(color) ? "#ffffff" : "#10141c", "center");
}

export function padlockMark(pen, look, x, y, size) {
  circlePath(pen, x, y, size);
  outline(pen, look.background, 2);
  flood(pen, look.ink);
  pen.beginPath();
  pen.roundRect(x - 0.48 * size, y - 0.1 * size, 0.96 * size, 0.66 * size, 0.1 * size);
  flood(pen, look.background);
  pen.beginPath();
  pen.arc(x, y - 0.24 * size, 0.29 * size, 0.8 * Math.PI, 2.2 * Math.PI);
  outline(pen, look.background, 0.17 * size);
}

/** A few lit rows need rings to be found. On many, rings would hide the colours. */
export const ringsHighlight = ({ highlight }) => highlight.rows.length <= MOST_LIT_RINGED;

/** What is stamped over the rows: candidate sites, and rings for protected and highlighted rows. */
export function stampedBadges({ rows, run, options, look, highlighted }, dot) {
  const sites = Array.from({ length: rows.siteCount }, (_, site) => rows.count + site);
  const siteSize = (sites.length > 2000 ? 1.5 : sites.length > 200 ? 2.5 : 3.75) * look.zoom;
  const few = (list) => list.length <= MOST_RINGED;
  const ring = (list, color, gap) => ({ list, color, gap, mark: ringMark, size: dot });
  return [
    { list: sites, mark: siteMark, color: look.zone, size: siteSize, opacity: 0.85 },
    few(run.protected)
      ? { ...ring(run.protected, look.ink, 2), opacity: 0.85 }
      : { ...ring(run.protected, look.ink, 1), opacity: 0.3 },
    highlighted &&
      ringsHighlight(options) && {
        ...ring(options.highlight.rows, look.accent, 3),
        opacity: 1,
      },
  ].filter((badge) => badge?.list?.length);
}

/** Ring each row whose limit holds a centre back from its mean, and tie it to that centre. */
export function drawHeld({ pen, player, look, step, before, share, at }, marks, dot) {
  const earlier = new Set(before.held);
  const places = new Map(marks.map(({ slot, place }) => [slot, place]));
  for (const row of step.held.subarray(0, MOST_RINGED)) {
    const center = places.get(player.replay.slots[row]);
    const strength = earlier.has(row) ? 1 : share;
    if (center && step.held.length <= MOST_TETHERS) {
      pen.globalAlpha = 0.7 * strength;
      linePath(pen, at(row), center);
      outline(pen, look.ratio, 1.1 * look.zoom, [2 * look.zoom, 3 * look.zoom]);
    }
    pen.globalAlpha = strength;
    heldMark(pen, look, ...at(row), player.rows.markSize(row, dot) + 3 * look.zoom);
  }
  pen.globalAlpha = 1;
}

/** The way that each centre has come since this stretch of gliding began. */
export function drawTrails({ pen, player: { replay, run }, look, at }, marks) {
  let first = replay.index;
  const earliest = Math.max(1, replay.index - LONGEST_TRAIL);
  while (first >= earliest && run.steps[first].kind === "glide") first--;
  const past = Array.from({ length: replay.index - first }, (_, i) => replay.centersAt(first + i));
  for (const { slot, place } of marks) {
    const way = past.filter((centers) => slot < centers.length).map((centers) => at(centers[slot]));
    if (!way.length) continue;
    linePath(pen, ...way, place);
    outline(pen, look.background, 5 * look.zoom);
    outline(pen, look.ink, 1.8 * look.zoom);
    circlePath(pen, ...way[0], 3.2 * look.zoom);
    flood(pen, clusterColor(look, slot));
    outline(pen, look.ink, 1.2);
  }
}
