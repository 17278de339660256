// The card that describes what is pointed at, and the one for the chosen row.
import { centerName } from "./atlas.js";
import { KIND_NAMES, element } from "./captions.js";
import { clamp, countText, number, ratioText, shorten } from "./format.js";
import { placeText } from "./globe.js";
import { countsAt } from "./histogram.js";
import { isLocked, steerable } from "./locking.js";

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

function centerRole(player, slot) {
  const fixed = player.run.fixed.includes(player.replay.step.centers[slot]);
  return `${fixed ? "fixed " : isLocked(player, slot) ? "locked " : ""}centre of cluster ${slot}`;
}

function roleOf(player, row) {
  const { replay } = player;
  if (replay.kinds[row]) return KIND_NAMES[replay.kinds[row]].toLowerCase();
  const slot = replay.step.centers.indexOf(row);
  if (slot >= 0) return centerRole(player, slot);
  if (row >= player.rows.count) return "candidate site";
  return replay.slots[row] < 0 ? "no centre yet" : `cluster ${replay.slots[row]}`;
}

const rowName = (rows, row) => shorten(rows.nameOf(row), 40) || `row ${number(rows.numbers[row])}`;
const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

/** What a row, a site or a centre is called, and its part in this step. */
export function titleOf(player, row) {
  const { rows, replay } = player;
  const [slot, site] = [replay.step.centers.indexOf(row), rows.siteOf(row)];
  let name = slot < 0 ? rows.nameOf(row) : centerName(player, slot);
  if (row < rows.count) name = rowName(rows, row);
  else if (site !== null) name ||= `site ${number(site + 1)}`;
  return capitalized([shorten(name, 44), roleOf(player, row)].filter(Boolean).join(": "));
}

function service(player, row) {
  const { rows, replay, scene } = player;
  const pairs = [["Fair radius", rows.lengthText(rows.radii[row])]];
  if (scene.weight) pairs.unshift([scene.weight.title, number(rows.weights[row])]);
  if (replay.slots[row] >= 0) {
    const name = scene.map && centerName(player, replay.slots[row]);
    const center = replay.atNearest(row) ? "Nearest centre" : "Its centre";
    if (name) pairs.push([center, name]);
    pairs.push([scene.map ? "Trip" : `${center} at`, rows.lengthText(replay.distance(row))]);
    pairs.push(["Fairness ratio", ratioText(replay.ratio(row))]);
  }
  return facts(pairs);
}

function remarksOn(player, row, keys) {
  const { run, replay } = player;
  const slot = replay.step.centers.indexOf(row);
  const [press, move] = keys ? ["Press Enter", "Shift and arrows move it"] : ["Click", "drag to move it"];
  const remarks = [
    run.protected.includes(row) && "Protected: it is never dropped.",
    replay.step.held.includes(row) && "Its limit holds its centre back from the cluster's mean.",
    steerable(player, slot) &&
      `${press} to ${isLocked(player, slot) ? "release it" : "lock it here"}; ${move}.`,
  ];
  return remarks.filter(Boolean).map(remark);
}

/** What a centre of the result serves. */
function loadOf({ scene, run, replay }, row) {
  const slot = replay.step.centers.indexOf(row);
  if (slot < 0 || !replay.assigned) return [];
  return [facts([[`${scene.weight?.title ?? "Rows"} served`, number(run.loads[slot])]])];
}

export function describeRow(player, row, { keys = false } = {}) {
  const { rows, scene, axes, colorBy } = player;
  const opening = [heading(titleOf(player, row)), ...remarksOn(player, row, keys), ...loadOf(player, row)];
  if (row >= rows.count) {
    if (scene.map) return [...opening, remark(placeText(rows.pointOf(row)))];
    return [...opening, remark("A point of its own, not a row of the table.")];
  }
  // Features come first among the columns, so a feature's index is its column's too.
  const inUse = axes.filter(({ kind }) => kind === "feature").map(({ index }) => index);
  if (/^\d/.test(colorBy)) inUse.push(+colorBy);
  const columns = [...new Set([...inUse, ...scene.columns.keys()])].slice(0, MOST_CELLS);
  const unseen = scene.columns.length - columns.length;
  return [
    ...opening,
    service(player, row),
    facts(columns.map((column) => [scene.columns[column], rows.cellText(column, row)])),
    unseen ? remark(`and ${countText(unseen, "more column")}`) : "",
  ];
}

export function describeBall({ rows, scene, replay, lit }, { zone, anchor, radius }) {
  const members = lit.reduce((sum, flag) => sum + flag, 0);
  const name = zone === undefined ? "Fair ball" : "Zone";
  const reach = radius * (1 + 1e-9);
  const inside = (row) => rows.length(rows.squared(row, anchor)) <= reach;
  return [
    heading(`${name} of ${rowName(rows, anchor)}`),
    facts([
      ["Radius", rows.lengthText(radius)],
      [rows.count < scene.n ? "Drawn rows inside" : "Rows inside", number(members)],
      ["Centres inside", number(replay.step.centers.filter(inside).length)],
    ]),
  ];
}

export function binRange(run, from, to) {
  const edge = (i) => number((i * run.topRatio) / run.bins);
  return to < run.bins ? `from ${edge(from)} to ${edge(to + 1)}` : `above ${edge(from)}`;
}

export function describeBin({ run, replay }, from, to) {
  const total = (counts) => counts.subarray(from, to + 1).reduce((sum, count) => sum + count);
  const totals = countsAt(run, replay.index).map(total);
  return [
    heading(`Fairness ratio ${binRange(run, from, to)}`),
    facts(KIND_NAMES.map((name, kind) => [name, number(totals[kind])])),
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
  const { parts, picked } = player;
  parts.picked.hidden = picked === null;
  if (picked === null) return;
  // The card takes the top corner that is farther from its row; in a narrow picture, any corner.
  const { view, px, py } = player.scatter;
  const onLeft = px[picked] > view.originX;
  const below = view.frame.width < 450 && py[picked] < view.originY;
  parts.picked.style.top = below ? "auto" : "8px";
  parts.picked.style.bottom = below ? `${player.scatter.size.height - view.inner.bottom}px` : "auto";
  parts.picked.style.left = onLeft ? `${view.frame.left + 8}px` : "auto";
  parts.picked.style.right = onLeft ? "auto" : "9px";
  parts.picked.replaceChildren(heading(titleOf(player, picked)), service(player, picked));
}
