// The histogram and the picture, linked: bars light up their rows, and lit rows their bars.
import { clamp } from "./format.js";
import { countsAt } from "./histogram.js";
import { KEPT, Replay } from "./replay.js";
import { sendSelection } from "./selection.js";
import { binRange, describeBin, showTooltip } from "./tooltip.js";

const TIE_BREAKER = 1e-9;

/** Mirrors bins_of in Python. An arc's rounding must not push a ratio of 1 past the line. */
const binOf = (ratio, { bins, topRatio }, { map }) =>
  clamp(Math.ceil(ratio * (map ? 1 - 1e-10 : 1) * (bins / topRatio)) - 1, 0, bins);

/** Flag the rows under the brush. They stay the same at other steps, so they can be followed. */
export function fillBrush({ brush, rows, run, replay, scene }) {
  if (brush?.run !== run.id) return;
  const then = brush.step === replay.index ? replay : new Replay(rows, run);
  if (then !== replay) then.seek(brush.step);
  brush.members = new Uint8Array(rows.count);
  for (let row = 0; row < rows.count; row++) {
    const bin = binOf(then.ratio(row), run, scene);
    brush.members[row] = bin >= brush.from && bin <= brush.to;
  }
}

function brushBars(player, start, end) {
  const [from, to] = [Math.min(start, end), Math.max(start, end)];
  const { bars, run, replay } = player;
  if (bars?.from === from && bars.to === to && bars.step === replay.index) return;
  player.lasso = null;
  player.brush = { run: run.id, step: replay.index, from, to };
  fillBrush(player);
  player.repaint();
}

/**
 * How much of each bar is lit, by kind and bin. Where kept rows are sampled it is an estimate,
 * in which those drawn for a special reason count only if a bar has no others.
 */
export function litCounts({ lit, bars, rows, run, replay, scene }) {
  if (!lit || !replay.step.centers.length) return null;
  const counts = countsAt(run, replay.index);
  if (lit === bars?.members && bars.step === replay.index) {
    return counts.map((all) => all.map((n, bin) => (bin >= bars.from && bin <= bars.to ? n : 0)));
  }
  const size = run.bins + 1;
  const [drawn, shining] = [new Float64Array(3 * size), new Float64Array(3 * size)];
  const sampled = scene.block.positions.length;
  for (let row = 0; row < rows.count; row++) {
    const kind = replay.kinds[row];
    const cell = kind * size + binOf(replay.ratio(row), run, scene);
    const say = kind === KEPT && row >= sampled ? TIE_BREAKER : 1;
    const weight = say * (rows.weights ? rows.weights[row] : 1);
    drawn[cell] += weight;
    shining[cell] += weight * lit[row];
  }
  const share = (cell) => shining[cell] / (drawn[cell] || 1);
  return counts.map((all, kind) => Array.from(all, (n, bin) => n * share(kind * size + bin)));
}

export function listenToBars(player) {
  const canvas = player.parts.histogram;
  const binUnder = (event) =>
    player.histogram.binAt(event.clientX - canvas.getBoundingClientRect().left);
  const hasBars = () => player.replay.step.centers.length > 0;
  let drag = null;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button || !hasBars()) return;
    canvas.setPointerCapture(event.pointerId);
    drag = { start: binUnder(event) ?? 0 };
  });
  canvas.addEventListener("pointermove", (event) => {
    const bin = binUnder(event);
    if (drag) drag.moved ||= (bin ?? 0) !== drag.start;
    if (drag?.moved) brushBars(player, drag.start, bin ?? 0);
    const { from, to } = drag?.moved ? player.brush : { from: bin, to: bin };
    showTooltip(player, from === null ? null : describeBin(player, from, to), event);
  });
  canvas.addEventListener("pointerup", () => {
    if (!drag) return;
    if (!drag.moved) clickBar(player, drag.start);
    drag = null;
    sendSelection(player);
  });
  canvas.addEventListener("pointercancel", () => {
    if (drag?.moved) sendSelection(player);
    drag = null;
  });
  canvas.addEventListener("pointerleave", () => showTooltip(player, null));
  listenToBarKeys(player, hasBars);
}

/** A click takes one bar. On the brush or on an empty bar, it clears the brush. */
function clickBar(player, bin) {
  const { bars, run, replay } = player;
  const onBrush = bars && bin >= bars.from && bin <= bars.to;
  if (!onBrush && countsAt(run, replay.index).some((counts) => counts[bin])) {
    return brushBars(player, bin, bin);
  }
  player.brush = null;
  player.repaint();
}

/** Arrows move the brush and Shift widens it. Enter, or leaving the histogram, lists its rows. */
function listenToBarKeys(player, hasBars) {
  const canvas = player.parts.histogram;
  let [start, end, unsent] = [0, 0, false];
  const send = () => {
    if (unsent) sendSelection(player);
    unsent = false;
  };
  canvas.addEventListener("blur", send);
  canvas.addEventListener("keydown", (event) => {
    if (event.key === "Enter") return send();
    const { bars, run } = player;
    const move = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (!move || !hasBars() || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    if (!bars) {
      start = run.bins / run.topRatio - (move > 0 ? 0 : 1); // beside the line at 1
      end = Number.isFinite(move) ? start : start + move;
    } else {
      if (Math.min(start, end) !== bars.from || Math.max(start, end) !== bars.to) {
        [start, end] = [bars.from, bars.to];
      }
      end += move;
    }
    end = clamp(end, 0, run.bins);
    if (!event.shiftKey) start = end;
    brushBars(player, start, end);
    unsent = true;
    const { from, to } = player.brush;
    player.announce(`Fairness ratio ${binRange(run, from, to)}. Enter lists these rows.`);
  });
}
