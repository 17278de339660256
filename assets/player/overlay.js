// What lies over the rows: zones, centres, the step's move, and what the viewer points at.
import { clusterColor } from "./colors.js";
import { clamp, mix } from "./format.js";
import { anchorMark, arrow, centerMark, circlePath, cross, diamondPath } from "./marks.js";
import { flood, kindColors, linePath, outline, setType, write } from "./marks.js";

const MOST_ZONES = 300; // more outlines than this would hide the rows, and take seconds
const MOST_PULSES = 400;
const MOST_NUMBERED = 40;

export function drawOverlay(pen, player, scatter, share) {
  const { look, replay } = player;
  const { step } = replay;
  const before = replay.stepAt(Math.max(0, replay.index - 1));
  const size = centerSize(player);
  const at = (row) => [scatter.px[row], scatter.py[row]];
  const stage = { pen, player, look, step, before, share, size, at, view: scatter.view };
  drawZones(stage);
  if (share < 1) drawLeavers(stage, scatter.dotSize);
  if (player.picked !== null) drawFairBall(stage, player.picked);
  if (step.kind === "refused") drawRefusal(stage);
  drawCenters(stage);
  drawPointing(stage, scatter.dotSize);
}

export const centerSize = ({ run, look }) => (run.k > MOST_NUMBERED ? 6 : 11.5) * look.zoom;

/** The shadow of a ball: a disc, or a band where there is one feature. */
function ballPath({ pen, player, view }, row, radius) {
  const [x, y] = [view.toX(player.xs[row]), view.toY(player.ys[row])];
  const reach = radius * view.scale;
  if (!view.flat) return circlePath(pen, x, y, reach);
  const { left, top, width, height } = view.frame;
  const [from, to] = [x - reach, x + reach].map((px) => clamp(px, left - 9, left + width + 9));
  pen.beginPath();
  pen.rect(from, top - 9, to - from, height + 18);
}

/** A dashed outline of millions of pixels would freeze the page. */
const dashFor = ({ view, look }, radius) =>
  radius * view.scale < 5000 ? [5 * look.zoom, 4 * look.zoom] : [];

function drawZones(stage) {
  const { pen, player, look, step, before, share, size, at } = stage;
  const count = step.anchors.length;
  const former = new Map(Array.from(before.anchors, (row, i) => [row, before.anchorRadii[i]]));
  const centers = new Set(step.centers);
  step.anchors.subarray(0, MOST_ZONES).forEach((row, zone) => {
    const radius = mix(former.get(row) ?? 0, step.anchorRadii[zone], share);
    const refused = step.kind === "refused" && zone === step.zone;
    const stressed = refused || !former.has(row) || player.pointed?.zone === zone;
    const color = refused ? look.refused : look.zone;
    const loud = stressed && (count <= 30 || player.pointed?.zone === zone);
    ballPath(stage, row, radius);
    if (loud || count <= 30) flood(pen, color, loud ? 0.11 : 0.035);
    pen.globalAlpha = loud ? 1 : clamp(8 / count, 0.25, 0.7);
    outline(pen, color, (loud ? 2 : 1.1) * look.zoom, count > 60 ? [] : dashFor(stage, radius));
    pen.globalAlpha = 1;
    if (!centers.has(row))
      anchorMark(pen, look, ...at(row), 0.4 * size, refused ? color : look.ink);
  });
}

/** A ripple round each row that leaves in this step. */
function drawLeavers({ pen, look, step, share, at }, dot) {
  const stride = Math.ceil(step.changed.length / MOST_PULSES);
  pen.globalAlpha = 0.8 * (1 - share);
  for (let i = 0; i < step.changed.length; i += stride) {
    circlePath(pen, ...at(step.changed[i]), dot * (1.5 + 4 * share));
    outline(pen, kindColors(look)[step.changedTo[i]], 1.5);
  }
  pen.globalAlpha = 1;
}

function drawFairBall(stage, row) {
  const { pen, player, look, step, at } = stage;
  ballPath(stage, row, player.rows.radii[row]);
  flood(pen, look.accent, 0.1);
  outline(pen, look.accent, 2 * look.zoom);
  const slot = player.replay.slots[row];
  if (slot < 0) return;
  linePath(pen, at(row), at(step.centers[slot]));
  outline(pen, look.background, 4 * look.zoom);
  outline(pen, look.ink, 1.6 * look.zoom);
}

function drawRefusal({ pen, look, step, share, size, at, view }) {
  const dash = [6 * look.zoom, 6 * look.zoom];
  const style = { share, gap: size, color: look.refused, dash };
  const [x, y] = arrow(pen, look, at(step.rowOut), at(step.rowIn), style);
  diamondPath(pen, x, y, size);
  flood(pen, look.background, 0.9);
  outline(pen, look.refused, 1.6 * look.zoom);
  cross(pen, x, y, size * 0.45, look.refused);
  if (share < 1) return;
  setType(pen, look, 12, 700);
  const side = y < at(step.rowOut)[1] === y > view.inner.top + 3 * size ? -1 : 1;
  const labelX = clamp(x, view.inner.left + 25 * look.zoom, view.inner.right - 25 * look.zoom);
  const labelY = Math.min(y + side * (size + 9 * look.zoom), view.inner.bottom - 4);
  write(pen, "Refused", labelX, labelY, look.refused, "center", look.background);
}

function drawCenters({ pen, player, look, step, before, share, size, at }) {
  const { centers } = step;
  const crowded = centers.length > Math.max(player.run.k, MOST_NUMBERED);
  const moves = step.kind === "swap" || step.kind === "jump";
  const marks = Array.from(centers, (row, slot) => {
    const former = before.centers[slot];
    if (former === row) return { slot, place: at(row), growth: 1 };
    if (!moves || former === undefined) return { slot, place: at(row), growth: share };
    diamondPath(pen, ...at(former), size * 0.7);
    flood(pen, look.background, 0.75);
    outline(pen, clusterColor(look, slot), 2 * look.zoom);
    const style = { share, gap: size * 1.15, color: look.ink };
    const place = arrow(pen, look, at(former), at(row), style);
    return { slot, place, growth: 1, moved: true };
  });
  marks.sort((a, b) => Boolean(a.moved) - Boolean(b.moved));
  for (const { slot, place, growth, moved } of marks) {
    const color = player.colorBy === "cluster" ? clusterColor(look, slot) : look.background;
    if (crowded) {
      diamondPath(pen, ...place, 3 * look.zoom);
      flood(pen, look.ink, 0.7 * growth);
      continue;
    }
    if (moved && step.kind === "swap") {
      circlePath(pen, ...place, size * 1.75);
      flood(pen, clusterColor(look, slot), 0.3);
    }
    const label = player.run.k > MOST_NUMBERED ? "" : String(slot);
    centerMark(pen, look, ...place, size * growth, color, label);
  }
}

function drawPointing({ pen, player, look, at, view }, dot) {
  for (const row of [player.picked, player.pointed?.row]) {
    if (row === null || row === undefined) continue;
    const isCenter = player.replay.step.centers.includes(row);
    circlePath(pen, ...at(row), isCenter ? centerSize(player) + 4 : dot + 4);
    outline(pen, look.background, 4.5);
    outline(pen, row === player.picked ? look.accent : look.ink, 2.2);
  }
  if (!player.lasso) return;
  linePath(pen, ...player.lasso.polygon.map(([x, y]) => [view.toX(x), view.toY(y)]));
  pen.closePath();
  flood(pen, look.accent, 0.07);
  outline(pen, look.accent, 1.5, [4, 4]);
}
