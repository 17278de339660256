// What the viewer points at, clicks or lassoes, and what Python is told of it.
import { clamp } from "./format.js";

const NO_EDGES = { left: -1e12, right: 1e12, top: -1e12, bottom: 1e12 };

/** `target` has a `row`, a ball's `anchor` and `radius`, or both. A ball lights its members. */
export function pointAt(player, target) {
  const former = player.pointed;
  const sameBall = former?.anchor === target?.anchor && former?.zone === target?.zone;
  if (sameBall && former?.row === target?.row) return;
  player.pointed = target && { ...target };
  if (target && "anchor" in target) {
    player.pointed.members = sameBall
      ? former.members
      : player.rows.ball(target.anchor, target.radius);
  }
  if (sameBall) player.redraw();
  else player.repaint();
}

/** Choose a row, here and in any twin. Choosing none also clears the lasso and the brush. */
export function pick(player, row) {
  const position = player.rows.positions[row];
  const selected = player.lasso || player.bars;
  if (position === player.rows.positions[player.picked] && (row !== null || !selected)) return;
  if (position === undefined) player.lasso = player.brush = null;
  for (const each of [player, ...player.twins()]) {
    each.picked = each.rows.find(position);
    each.repaint();
  }
  sendSelection(player);
}

export function useLasso(player, on) {
  player.lassoTool = on;
  player.parts.lasso.setAttribute("aria-pressed", on);
}

export function traceLasso(player, polygon) {
  const wasLit = player.lit;
  player.lasso = { polygon };
  player.brush = null;
  if (wasLit) player.repaint();
  else player.redraw();
}

export function closeLasso(player) {
  const { view, pins } = player.scatter;
  const { left, right, top, bottom } = pins ? view.inner : NO_EDGES;
  player.lasso.bounds = [view.fromX(left), view.fromX(right), view.fromY(bottom), view.fromY(top)];
  player.lasso.axes = player.axes.map(({ kind, index }) => [kind, index]);
  fillLasso(player);
  useLasso(player, false);
  player.repaint();
  sendSelection(player);
}

export function fillLasso(player) {
  player.lasso.members = rowsInside(player, player.lasso);
}

export function dropLasso(player) {
  player.lasso = null;
  sendSelection(player);
}

/** Python gets the outline or the bars, not the rows, so that it can find the undrawn ones too. */
export function sendSelection({ report, scene, rows, picked, lasso, bars }) {
  const { polygon, bounds, axes } = lasso ?? {};
  const row = rows.positions[picked] ?? null;
  report({
    scene: scene.id,
    row,
    lasso: bounds ? { polygon, bounds, axes } : null,
    bars: bars && { run: bars.run, step: bars.step, from: bars.from, to: bars.to },
  });
}

/** Flag the rows inside a lasso, by the even-odd rule; a pinned row counts where it was drawn. */
function rowsInside({ xs, ys, rows }, { polygon, bounds: [left, right, bottom, top] }) {
  const across = xs.map((x) => clamp(x, left, right));
  const up = ys.map((y) => clamp(y, bottom, top));
  const inside = new Uint8Array(rows.count);
  polygon.forEach(([x0, y0], i) => {
    const [x1, y1] = polygon[(i + 1) % polygon.length];
    const slope = (x1 - x0) / (y1 - y0);
    for (let row = 0; row < inside.length; row++) {
      if (y0 > up[row] !== y1 > up[row] && across[row] < x0 + (up[row] - y0) * slope)
        inside[row] ^= 1;
    }
  });
  return inside;
}
