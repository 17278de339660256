// Pointing, clicking, dragging, lassoing and zooming.
import { clamp } from "./format.js";
import { kmPerPixel, placeAt, unitVectors } from "./globe.js";
import { carry, centerUnder, putBack, putDown, toggleLock } from "./locking.js";
import { centerSize } from "./overlay.js";
import { closeLasso, pick, pointAt, traceLasso } from "./selection.js";
import { describeBall, describeRow, showTooltip } from "./tooltip.js";
import { FINGER_REACH } from "./touch.js";

const ROW_REACH = 12; // pixels
const RIM_REACH = 4;
const LEAST_DRAG = 4;

function spotOf(event) {
  const box = event.currentTarget.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

function nearestRow({ scatter: { px, py } }, candidates, [x, y], reach) {
  let best = null;
  let least = reach * reach;
  for (const row of candidates) {
    const gap = (px[row] - x) ** 2 + (py[row] - y) ** 2;
    if (gap < least) [best, least] = [row, gap];
  }
  return best;
}

/** The zones of the current step and the chosen row's fair ball. */
export function ballsOf({ replay: { step }, picked, rows }) {
  const zones = Array.from(step.anchors, (anchor, zone) => {
    return { zone, anchor, radius: step.anchorRadii[zone] };
  });
  return picked === null ? zones : [{ anchor: picked, radius: rows.radii[picked] }, ...zones];
}

function rowAt(player, spot, reach = ROW_REACH) {
  const { rows } = player;
  const { centers, anchors } = player.replay.step;
  const size = centerSize(player);
  const marked =
    nearestRow(player, centers, spot, size) ?? nearestRow(player, anchors, spot, 0.6 * size);
  const rowsAndSites = player.xs.subarray(0, rows.count + rows.siteCount).keys();
  return { marked, row: marked ?? nearestRow(player, rowsAndSites, spot, reach) };
}

/** Centres and anchors come first, then the rim of a ball, then the nearest row. */
function targetAt(player, spot) {
  const { view } = player.scatter;
  const [x, y] = spot;
  if (!view.shows(spot)) return null;
  const { marked, row } = rowAt(player, spot);
  const balls = ballsOf(player);
  if (marked !== null) return { ...balls.find((b) => b.anchor === marked && "zone" in b), row };
  const rim = balls.find(({ anchor, radius }) => {
    if (player.scene.map) {
      const km = player.rows.length(player.rows.squaredTo(anchor, unitVectors(placeAt(view, spot))));
      return Math.abs(km - radius) < RIM_REACH * kmPerPixel(view, y);
    }
    const rise = view.flat ? 0 : view.toY(player.ys[anchor]) - y;
    const gap = Math.hypot(view.toX(player.xs[anchor]) - x, rise);
    return Math.abs(gap - radius * view.scale) < RIM_REACH;
  });
  return rim ?? (row === null ? null : { row });
}

function hover(player, event) {
  const target = targetAt(player, spotOf(event));
  pointAt(player, target);
  const grabs = centerUnder(player, spotOf(event), centerSize(player)) >= 0;
  player.root.classList.toggle("grabbing", grabs);
  const content = target && [
    ...("row" in target ? describeRow(player, target.row) : []),
    ...("anchor" in target ? describeBall(player, target) : []),
  ];
  showTooltip(player, content, event);
}

function click(player, { start, finger, slot }) {
  if (slot >= 0) {
    showTooltip(player, null);
    return toggleLock(player, slot);
  }
  const { row } = rowAt(player, start, finger ? FINGER_REACH : ROW_REACH);
  pick(player, row);
  // A finger cannot hover, so its tap on an anchor lights the zone too.
  if (finger) pointAt(player, ballsOf(player).find((b) => b.anchor === row && "zone" in b) ?? null);
}

export function listenToScatter(player) {
  const canvas = player.parts.scatter;
  let drag = null;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    const lasso = player.lassoTool || (event.shiftKey && player.options.lasso);
    const finger = event.pointerType === "touch";
    const start = spotOf(event);
    const slot = lasso ? -1 : centerUnder(player, start, finger ? FINGER_REACH : centerSize(player));
    putBack(player);
    drag = { start, finger, slot, view: player.scatter.view, path: lasso ? [] : null };
    if (!event.isPrimary) drag = null; // a second finger makes it a pinch
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!drag) return event.pointerType === "touch" || player.carried || hover(player, event);
    const [x, y] = spotOf(event);
    const [dx, dy] = [x - drag.start[0], y - drag.start[1]];
    drag.moved ||= Math.hypot(dx, dy) > LEAST_DRAG * (drag.finger ? 2 : 1);
    if (!drag.moved) return;
    showTooltip(player, null);
    pointAt(player, null);
    if (drag.slot >= 0) {
      if (drag.carries && !player.carried) return; // Escape has put it back
      drag.carries = true;
      return carry(player, drag.slot, [x, y]);
    }
    if (!drag.path) return player.moveView(drag.view.dragged(dx, dy));
    if (!drag.path.length) drag.path.push(drag.start);
    drag.path.push([x, y]);
    traceLasso(
      player,
      drag.path.map(([px, py]) => [drag.view.fromX(px), drag.view.fromY(py)]),
    );
  });
  canvas.addEventListener("pointerup", (event) => {
    if (drag?.moved && drag.path) closeLasso(player);
    else if (drag?.moved && player.carried) putDown(player);
    else if (drag && !drag.moved) click(player, drag);
    drag = null;
  });
  canvas.addEventListener("pointercancel", () => {
    drag = null;
    putBack(player);
  });
  canvas.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "touch") return; // what a tap lit stays lit
    pointAt(player, null);
    showTooltip(player, null);
  });
  canvas.addEventListener("dblclick", () => player.moveView(null));
  const zoom = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page
    event.preventDefault();
    const factor = Math.exp(-clamp(event.deltaY, -40, 40) / 150);
    player.zoom(factor, ...spotOf(event));
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
}

export function listenToCourse(player) {
  const { course } = player.parts;
  for (const name of ["pointerdown", "pointermove"]) {
    course.addEventListener(name, (event) => {
      if (event.buttons === 1) player.jumpTo(player.course.stepAt(spotOf(event)[0]));
    });
  }
}
