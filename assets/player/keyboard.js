// What the pointer does in the picture, by keys: choose, carry and lock a centre; pan; lasso.
import { carry, putBack, putDown, steerable, toggleLock } from "./locking.js";
import { closeLasso, pointAt, traceLasso } from "./selection.js";
import { describeRow, showTooltip, titleOf } from "./tooltip.js";

const CARRY_PIXELS = 12;
const PAN_PIXELS = 40;
const HEADINGS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** The slot of the centre that is pointed at, by the mouse or by keys; else -1. */
const pointedSlot = ({ replay, pointed }) => replay.step.centers.indexOf(pointed?.row);

function pointAtNextCenter(player, direction) {
  const { centers } = player.replay.step;
  const now = pointedSlot(player);
  const slot = now < 0 && direction < 0 ? centers.length - 1 : now + direction;
  const row = centers[slot];
  putBack(player);
  pointAt(player, row === undefined ? null : { row });
  if (row === undefined) return showTooltip(player, null);
  const { left, top } = player.parts.scatter.getBoundingClientRect();
  const { px, py } = player.scatter;
  showTooltip(player, describeRow(player, row, { keys: true }), {
    clientX: left + px[row],
    clientY: top + py[row],
  });
  player.announce(titleOf(player, row));
}

function nudge(player, [dx, dy]) {
  const { view, px, py } = player.scatter;
  const slot = player.carried?.slot ?? pointedSlot(player);
  showTooltip(player, null);
  if (!steerable(player, slot)) {
    return player.moveView(view.dragged(-dx * PAN_PIXELS, -dy * PAN_PIXELS));
  }
  const center = player.replay.step.centers[slot];
  const [x, y] = player.carried?.spot ?? [px[center], py[center]];
  carry(player, slot, [x + dx * CARRY_PIXELS, y + dy * CARRY_PIXELS]);
  const { row } = player.carried;
  player.announce(`${row === null ? "Moved" : titleOf(player, row)}. Enter locks the centre here.`);
}

/** Select every row in view, which leaves out those pinned to the edge. */
function lassoView(player) {
  const { view } = player.scatter;
  const [left, right] = [view.inner.left + 0.5, view.inner.right - 0.5].map((x) => view.fromX(x));
  const [top, bottom] = [view.inner.top + 0.5, view.inner.bottom - 0.5].map((y) => view.fromY(y));
  traceLasso(player, [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ]);
  closeLasso(player);
}

/** Act on a key, if it is one of these. Returns whether it was. */
export function pressInPicture(player, { key, shiftKey }, target) {
  const slot = pointedSlot(player);
  const enter = key === "Enter" && !target.matches?.("button, .histogram");
  if (key.toLowerCase() === "c") {
    pointAtNextCenter(player, shiftKey ? -1 : 1);
    player.root.focus({ preventScroll: true }); // so that Enter goes to no button
  } else if (key.toLowerCase() === "l" && player.options.lasso) lassoView(player);
  else if (key in HEADINGS && shiftKey) nudge(player, HEADINGS[key]);
  else if (enter && player.carried) putDown(player);
  else if (enter && steerable(player, slot)) toggleLock(player, slot);
  else return false;
  if (enter) showTooltip(player, null);
  return true;
}
