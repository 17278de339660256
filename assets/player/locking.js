// Locking a centre where it stands, or carrying it somewhere first. Python does the rest.
import { clamp } from "./format.js";
import { eastOf, northOf, placeAt, unitVectors } from "./globe.js";
import { circlePath, diamondPath, flood, linePath, outline } from "./marks.js";

const SNAP_REACH = 8; // pixels: rows this much farther than the nearest are as good on screen
const DOUBLE_CLICK_MS = 400;

/** Only the result's centres can be steered, and never one that the data fixes. */
export function steerable({ options, replay, run }, slot) {
  const center = replay.step.centers[slot];
  const atResult = options.locking && replay.index === replay.last;
  return atResult && center !== undefined && !run.fixed.includes(center);
}

/** Whether a centre is locked, counting a wish that Python has yet to answer. */
export function isLocked({ run, replay, wish }, slot) {
  if (wish?.slot === slot && replay.index === replay.last) return !wish.release;
  return run.locked.includes(replay.step.centers[slot]);
}

/** The slot of the steerable centre nearest to a pixel, if one is within reach; else -1. */
export function centerUnder(player, [x, y], reach) {
  const { px, py } = player.scatter;
  const gaps = Array.from(player.replay.step.centers, (row, slot) =>
    steerable(player, slot) ? Math.hypot(px[row] - x, py[row] - y) : Infinity,
  );
  const least = Math.min(...gaps);
  return least <= reach ? gaps.indexOf(least) : -1;
}

/** A centre moved to a pixel. What the picture does not show of it stays as it was. */
function pointUnder({ scene, rows, axes, xs, ys, scatter: { view } }, center, spot) {
  if (scene.map) return placeAt(view, spot);
  const point = rows.pointOf(center);
  const shifts = [view.fromX(spot[0]) - xs[center], view.fromY(spot[1]) - ys[center]];
  axes.forEach(({ kind, index }, side) => {
    if (kind === "feature") point[index] += shifts[side];
    if (kind !== "component") return;
    for (const j of point.keys()) {
      point[j] += shifts[side] * scene.components[index * point.length + j];
    }
  });
  return point;
}

/**
 * The row or site that a carried centre lands on. Rows that overlap in the picture may lie far
 * apart, so of those under the pointer it takes the one nearest over all features.
 */
function snapped({ scene, rows, replay, scatter: { px, py } }, slot, spot, point) {
  const [first, count] = rows.siteCount ? [rows.count, rows.siteCount] : [0, rows.count];
  const gaps = new Float32Array(count);
  for (let i = 0; i < count; i++) {
    gaps[i] = Math.sqrt((px[first + i] - spot[0]) ** 2 + (py[first + i] - spot[1]) ** 2);
  }
  replay.step.centers.forEach((row, other) => {
    if (other !== slot && row >= first && row < first + count) gaps[row - first] = Infinity;
  });
  const reach = gaps.reduce((a, b) => Math.min(a, b)) + SNAP_REACH;
  const target = scene.map ? unitVectors(point) : point;
  let [best, least] = [replay.step.centers[slot], Infinity];
  for (let i = 0; i < count; i++) {
    const gap = gaps[i] < reach ? rows.squaredTo(first + i, target) : Infinity;
    if (gap < least) [best, least] = [first + i, gap];
  }
  return best;
}

/** Hold a centre over a pixel, and work out where it would land. */
export function carry(player, slot, [x, y]) {
  const { scene, run, rows, replay, xs, ys } = player;
  const { view } = player.scatter;
  const { left, right, top, bottom } = view.inner;
  const spot = [clamp(x, left, right), clamp(y, top, bottom)];
  const point = pointUnder(player, replay.step.centers[slot], spot);
  const row = run.free ? null : snapped(player, slot, spot, point);
  let place = [view.fromX(spot[0]), view.fromY(spot[1])];
  if (row !== null) place = [xs[row], ys[row]];
  else if (scene.map) place = [eastOf(point[1], scene.map.meridian), northOf(point[0])];
  player.carried = { slot, spot, row, place, point: row === null ? point : rows.pointOf(row) };
  player.redraw();
}

export function putBack(player) {
  if (!player.carried) return;
  player.carried = null;
  player.redraw();
}

/** Lock the carried centre where it is held. */
export function putDown(player) {
  const { slot, row, place, point } = player.carried;
  player.carried = null;
  askForLock(player, { slot, row, place, point, release: false });
}

/** Lock a centre where it stands, or release it if it is locked. */
export function toggleLock(player, slot) {
  if (performance.now() - player.askedAt < DOUBLE_CLICK_MS || player.wish?.slot === slot) return;
  const row = player.replay.step.centers[slot];
  const place = [player.xs[row], player.ys[row]];
  const release = isLocked(player, slot);
  askForLock(player, { slot, row, place, point: player.rows.pointOf(row), release });
}

function askForLock(player, { slot, row, place, point, release }) {
  const { rows, replay } = player;
  const id = `${Date.now()}`;
  player.askedAt = performance.now();
  player.wish = { id, slot, place, release };
  player.redraw();
  player.announce(`${release ? "Releasing" : "Locking"} centre ${slot}.`);
  player.ask({
    id,
    slot,
    point,
    release,
    former: rows.pointOf(replay.step.centers[slot]),
    row: rows.positions[row] ?? null,
    site: rows.siteOf(row),
  });
}

/** Where the viewer has put a centre, in pixels; null if it stands where the solver put it. */
export function steeredSpot({ carried, wish, replay, scatter: { view } }, slot) {
  if (carried?.slot === slot) return carried.spot;
  if (wish?.slot !== slot || replay.index < replay.last) return null;
  return [view.toX(wish.place[0]), view.toY(wish.place[1])];
}

/** The place that a steered centre has left, and the row or site that it would land on. */
export function drawCarrying({ pen, player, look, step, size, at }) {
  for (const { slot } of [player.carried, player.wish].filter(Boolean)) {
    const spot = steeredSpot(player, slot);
    if (!spot) continue;
    const origin = at(step.centers[slot]);
    linePath(pen, origin, spot);
    outline(pen, look.background, 4 * look.zoom);
    outline(pen, look.ink, 1.5 * look.zoom, [4, 4]);
    diamondPath(pen, ...origin, 0.7 * size);
    flood(pen, look.background, 0.8);
    outline(pen, look.muted, 1.5 * look.zoom);
  }
  const landing = player.carried?.row ?? null;
  if (landing === null) return;
  circlePath(pen, ...at(landing), size + 5);
  flood(pen, look.accent, 0.15);
  outline(pen, look.accent, 2 * look.zoom);
}
