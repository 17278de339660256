// The card that describes what is pointed at, and the one for the chosen row.
import { KIND_NAMES, element } from "./captions.js";
import { clamp, countText, number, ratioText, shorten } from "./format.js";
import { countsAt } from "./histogram.js";
import { KEPT } from "./replay.js";

const MOST_CELLS = 10;

const heading = (text) => element("strong", "", text);
const remark = (text) => element("p", "", text);

function facts(pairs) {
  const cells = pairs.flatMap(([name, value]) => [
    element("dt", "", shorten(name, 28)),
    element("dd", "", shorten(value, 32)),
  ]);
  return element("dl", "", ...cells);
}

function roleOf({ replay }, row) {
  if (replay.kinds[row] !== KEPT) return KIND_NAMES[replay.kinds[row]].toLowerCase();
  const slot = replay.step.centers.indexOf(row);
  if (slot >= 0) return `centre of cluster ${slot}`;
  return replay.slots[row] < 0 ? "no centre yet" : `cluster ${replay.slots[row]}`;
}

function service({ rows, replay }, row) {
  const pairs = [["Fair radius", number(rows.radii[row], 3)]];
  if (replay.slots[row] >= 0) {
    pairs.push(["Nearest centre at", number(replay.distance(row), 3)]);
    pairs.push(["Fairness ratio", ratioText(replay.ratio(row))]);
  }
  return facts(pairs);
}

export function describeRow(player, row) {
  const { rows, scene, axes, replay, colorBy } = player;
  if (row >= rows.count) {
    const title = `Centre of cluster ${replay.step.centers.indexOf(row)}`;
    return [heading(title), remark("A point of its own, not a row of the table.")];
  }
  // Features come first among the columns, so a feature's index is its column's too.
  const inUse = axes.filter(({ kind }) => kind === "feature").map(({ index }) => index);
  if (/^\d/.test(colorBy)) inUse.push(+colorBy);
  const columns = [...new Set([...inUse, ...scene.columns.keys()])].slice(0, MOST_CELLS);
  const unseen = scene.columns.length - columns.length;
  return [
    heading(`Row ${number(rows.numbers[row])}: ${roleOf(player, row)}`),
    service(player, row),
    facts(columns.map((column) => [scene.columns[column], rows.cellText(column, row)])),
    unseen ? remark(`and ${countText(unseen, "more column")}`) : "",
  ];
}

export function describeBall({ rows, scene, replay, lit }, { zone, anchor, radius }) {
  const members = lit.reduce((sum, flag) => sum + flag, 0);
  const name = zone === undefined ? "Fair ball" : "Zone";
  const centers = replay.step.centers.filter((row) => lit[row]).length;
  return [
    heading(`${name} of row ${number(rows.numbers[anchor])}`),
    facts([
      ["Radius", number(radius, 3)],
      [rows.count < scene.n ? "Drawn rows inside" : "Rows inside", number(members)],
      ["Centres inside", number(centers)],
    ]),
  ];
}

export function describeBin({ run, replay }, bin) {
  const edge = (i) => number((i * run.topRatio) / run.bins);
  const range = bin < run.bins ? `from ${edge(bin)} to ${edge(bin + 1)}` : `above ${run.topRatio}`;
  const counts = countsAt(run, replay.index);
  return [
    heading(`Fairness ratio ${range}`),
    facts(KIND_NAMES.map((name, kind) => [name, number(counts[kind][bin])])),
  ];
}

/** Show `content` beside the pointer, inside the player; hide the card if there is none. */
export function showTooltip({ root, parts: { tooltip } }, content, event) {
  tooltip.hidden = !content;
  if (!content) return;
  tooltip.replaceChildren(...content);
  const box = root.getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top];
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  tooltip.style.left = `${x + width + 18 > box.width ? Math.max(0, x - width - 18) : x + 18}px`;
  tooltip.style.top = `${clamp(y - 20, 0, Math.max(0, box.height - height))}px`;
}

export function showPicked(player) {
  const { parts, picked, rows } = player;
  parts.picked.hidden = picked === null;
  if (picked === null) return;
  // The card takes the top corner that is farther from its row.
  const { view, px } = player.scatter;
  const onLeft = px[picked] > view.originX;
  parts.picked.style.left = onLeft ? `${view.frame.left + 8}px` : "auto";
  parts.picked.style.right = onLeft ? "auto" : "9px";
  parts.picked.replaceChildren(
    heading(`Row ${number(rows.numbers[picked])}: ${roleOf(player, picked)}`),
    service(player, picked),
  );
}
