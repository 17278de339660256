// What lies over the rows: zones, centres, the step's move, and what the viewer points at.
import { drawBearings, drawNames } from "./atlas.js";
import { drawHeld, drawTrails, fixedMark, padlockMark } from "./badges.js";
import { clusterColor } from "./colors.js";
import { drawDisplaced } from "./displaced.js";
import { clamp, mix } from "./format.js";
import { capPath } from "./globe.js";
import { drawLoadings } from "./loadings.js";
import { drawCarrying, isLocked, steeredSpot } from "./locking.js";
import { anchorMark, arrow, centerMark, circlePath, cross, diamondPath } from "./marks.js";
import { flood, kindColors, linePath, outline, setType, write } from "./marks.js";

const MOST_ZONES = 300; // more outlines than this would hide the rows, and take seconds
const MOST_PULSES = 400;
const MOST_NUMBERED = 40;
const ANCHORS_ONLY = new Set(["anchor", "set_cover", "refilter"]); // steps before any centre is placed

export function drawOverlay(pen, player, scatter, share) {
  const { look, replay } = player;
  const { step } = replay;
  const before = player.arrival ? step : replay.stepAt(Math.max(0, replay.index - 1));
  const size = centerSize(player);
  const at = (row) => [scatter.px[row], scatter.py[row]];
  const stage = { pen, player, look, step, before, share, size, at, view: scatter.view };
  drawZones(stage);
  drawDisplaced(stage, scatter.dotSize);
  if (share < 1 && !player.arrival) drawLeavers(stage, scatter.dotSize);
  if (player.picked !== null) drawFairBall(stage, player.picked);
  if (step.kind === "refused") drawRefusal(stage);
  const marks = moveCenters(stage);
  if (step.kind === "glide") drawTrails(stage, marks);
  drawHeld(stage, marks, scatter.dotSize);
  drawCarrying(stage);
  if (player.setup.arrows) drawLoadings(stage, marks);
  if (!ANCHORS_ONLY.has(step.kind)) drawCenters(stage, marks);
  drawAnchors(stage);
  if (player.scene.map) {
    drawNames(stage, marks);
    drawBearings(stage);
  }
  drawPointing(stage, scatter.dotSize);
}

export const centerSize = ({ run, look, scatter }) =>
  (run.k > MOST_NUMBERED ? 6 : scatter.size.width < 450 ? 9.5 : 11.5) * look.zoom;

/** The shadow of a ball: a disc, a band where there is one feature, or on a map its true outline. */
function ballPath({ pen, player, view }, row, radius) {
  if (player.scene.map) return capPath(pen, view, player.rows.pointOf(row)[0], player.xs[row], radius);
  const [x, y] = [view.toX(player.xs[row]), view.toY(player.ys[row])];
  const reach = radius * view.scale;
  if (!view.flat) return circlePath(pen, x, y, reach);
  const { left, top, width, height } = view.frame;
  const [from, to] = [x - reach, x + reach].map((px) => clamp(px, left - 9, left + width + 9));
  pen.beginPath();
  pen.rect(from, top - 9, to - from, height + 18);
}

/** A dashed outline of millions of pixels would freeze the page. */
const dashFor = ({ player, view, look }, radius) =>
  (player.scene.map ? radius / 50 : radius) * view.scale < 5000 ? [5 * look.zoom, 4 * look.zoom] : [];

function drawZones(stage) {
  const { pen, player, look, step, before, share } = stage;
  const count = step.anchors.length;
  const former = new Map(Array.from(before.anchors, (row, i) => [row, before.anchorRadii[i]]));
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
  });
}

/** An anchor that a centre stands on is drawn at that centre's corner. */
function drawAnchors({ pen, look, step, size, at }) {
  const anchorsOnly = ANCHORS_ONLY.has(step.kind);
  const centers = new Set(anchorsOnly ? [] : step.centers);
  const radius = (anchorsOnly && step.anchors.length <= MOST_NUMBERED ? 0.6 : 0.4) * size;
  step.anchors.subarray(0, MOST_ZONES).forEach((row, zone) => {
    const [x, y] = at(row);
    const aside = centers.has(row) ? 0.85 * size : 0;
    const refused = step.kind === "refused" && zone === step.zone;
    anchorMark(pen, look, x - aside, y + aside, radius, refused ? look.refused : look.ink);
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

/** Find where each centre is at this moment, and draw the arrows of those that leap. */
function moveCenters({ pen, player, look, step, before, share, size, at, view }) {
  const leaps = step.kind === "swap" || step.kind === "jump";
  const toward = (from, row) => from.map((pixel, side) => mix(pixel, at(row)[side], share));
  const marks = Array.from(step.centers, (row, slot) => {
    const steered = steeredSpot(player, slot);
    if (steered) return { slot, place: steered, growth: 1, moved: true };
    const [x, y] = player.arrival?.[slot] ?? [];
    if (x !== undefined) return { slot, place: toward([view.toX(x), view.toY(y)], row), growth: 1 };
    const former = before.centers[slot];
    if (former === row) return { slot, place: at(row), growth: 1 };
    if (former !== undefined && (step.kind === "glide" || step.kind === "done")) {
      return { slot, place: toward(at(former), row), growth: 1 };
    }
    if (!leaps || former === undefined) return { slot, place: at(row), growth: share };
    diamondPath(pen, ...at(former), size * 0.7);
    flood(pen, look.background, 0.75);
    outline(pen, clusterColor(look, slot), 2 * look.zoom);
    const style = { share, gap: size * 1.15, color: look.ink };
    const place = arrow(pen, look, at(former), at(row), style);
    return { slot, place, growth: 1, moved: true };
  });
  return marks.sort((a, b) => Boolean(a.moved) - Boolean(b.moved));
}

function drawCenters({ pen, player, look, step, size }, marks) {
  const crowded = marks.length > Math.max(player.run.k, MOST_NUMBERED);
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
    const mark = player.run.fixed.includes(step.centers[slot]) ? fixedMark : centerMark;
    mark(pen, look, ...place, size * growth, color, label);
    if (!isLocked(player, slot)) continue;
    padlockMark(pen, look, place[0] + 0.9 * size, place[1] - 0.9 * size, 7 * look.zoom * growth);
  }
}

function drawPointing({ pen, player, look, at, view }, dot) {
  for (const row of [player.picked, player.pointed?.row]) {
    if (row === null || row === undefined) continue;
    const isCenter = player.replay.step.centers.includes(row);
    circlePath(pen, ...at(row), isCenter ? centerSize(player) + 4 : player.rows.markSize(row, dot) + 4);
    outline(pen, look.background, 4.5);
    outline(pen, row === player.picked ? look.accent : look.ink, 2.2);
  }
  if (!player.lasso) return;
  linePath(pen, ...player.lasso.polygon.map(([x, y]) => [view.toX(x), view.toY(y)]));
  pen.closePath();
  flood(pen, look.accent, 0.07);
  outline(pen, look.accent, 1.5, [4, 4]);
}
