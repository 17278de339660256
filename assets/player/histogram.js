// The fairness ratios of all rows at the current step, kept rows below and outliers on top.
import { mix, roundTicks, tickText } from "./format.js";
import { kindColors, linePath, outline, setType, surface, write } from "./marks.js";

const LEAST_BAR = 2; // pixels: a single badly served row must not vanish
const UNLIT_BAR = 0.25;

/** Counts by kind and bin; the last bin holds every ratio past `run.topRatio`. */
export function countsAt(run, index) {
  const size = run.bins + 1;
  const from = (kind) => (3 * index + kind) * size;
  return [0, 1, 2].map((kind) => run.counts.subarray(from(kind), from(kind) + size));
}

const tallest = ([kept, fairness, cost]) =>
  Math.max(Number.MIN_VALUE, ...kept.map((count, bin) => count + fairness[bin] + cost[bin]));

export class Histogram {
  constructor(canvas) {
    this.canvas = canvas;
  }

  draw({ scene, run, replay, look, density, logCounts, bars, litCounts }, share) {
    // What counts as one: a row, a person, or where weights are tiny, about a row's weight.
    const unit = Math.min(1, 10 ** Math.floor(Math.log10(scene.weight?.mean ?? 1)));
    const { pen, width, height } = surface(this.canvas, density);
    const [left, right] = [36 * look.zoom, width - 12 * look.zoom];
    const [top, bottom] = [20 * look.zoom, height - 19 * look.zoom];
    const barWidth = (right - left) / (run.bins + 3);
    const barLeft = (bin) => left + (bin < run.bins ? bin : bin + 2) * barWidth;
    const overflowX = barLeft(run.bins) + barWidth / 2;
    const toX = (x) =>
      x > run.topRatio ? overflowX : left + (x / run.topRatio) * run.bins * barWidth;
    this.binAt = (x) => {
      const bin = Math.floor((x - left) / barWidth);
      return bin < 0 ? null : Math.min(bin, run.bins);
    };

    const previous = Math.max(0, replay.index - 1);
    const [before, now, last] = [previous, replay.index, replay.last].map((i) => countsAt(run, i));
    const peak = Math.max(tallest(last) * 1.1, mix(tallest(before), tallest(now), share));
    const scale = logCounts ? (count) => Math.log1p((2 * count) / unit) : (count) => count;
    const toY = (count) => bottom - (scale(count) / scale(peak)) * (bottom - top);

    setType(pen, look);
    const mostTicks = (bottom - top) / (30 * look.zoom);
    for (const { value, text } of countTicks(peak, mostTicks, logCounts, unit)) {
      pen.fillStyle = look.grid;
      pen.fillRect(left, Math.round(toY(value)), right - left, 1);
      write(pen, text, left - 5, toY(value), look.muted, "right");
    }
    for (const { value, text } of roundTicks(0, run.topRatio * 0.8, 4)) {
      write(pen, text, toX(value), bottom + 11 * look.zoom, look.muted, "center");
    }
    write(pen, `>${run.topRatio}`, overflowX, bottom + 11 * look.zoom, look.muted, "center");

    const snap = (x) => Math.round(x * density) / density;
    const drawBars = (countOf) => {
      for (let bin = 0; bin <= run.bins; bin++) {
        let [sum, floor] = [0, bottom];
        kindColors(look).forEach((color, kind) => {
          const count = countOf(kind, bin);
          if (!count) return;
          sum += count;
          const ceiling = snap(Math.min(toY(sum), floor - LEAST_BAR * Math.min(1, count / unit)));
          const x = snap(barLeft(bin));
          pen.fillStyle = color;
          pen.fillRect(x, ceiling, snap(barLeft(bin) + barWidth) - x - 1, floor - ceiling);
          floor = ceiling;
        });
      }
    };
    if (bars?.step === replay.index) {
      const [from, to] = [snap(barLeft(bars.from)) - 1, snap(barLeft(bars.to) + barWidth)];
      pen.fillStyle = `${look.accent}22`;
      pen.fillRect(from, top, to - from, bottom - top);
      pen.fillStyle = look.accent;
      pen.fillRect(from, bottom + 1, to - from, 2);
    }
    pen.globalAlpha = litCounts ? UNLIT_BAR : 1;
    drawBars((kind, bin) => mix(before[kind][bin], now[kind][bin], share));
    pen.globalAlpha = share;
    if (litCounts) drawBars((kind, bin) => litCounts[kind][bin]);
    pen.globalAlpha = 1;

    if (!replay.step.centers.length) {
      setType(pen, look, 12);
      const middle = [(left + right) / 2, (top + bottom) / 2];
      write(pen, "No centres yet, so no ratios", ...middle, look.muted, "center", look.background);
      return;
    }
    const rho = run.rho[replay.index];
    const from = Number.isNaN(run.rho[previous]) ? rho : run.rho[previous];
    const lines = { one: toX(1), rho: mix(toX(from), toX(rho), share) };
    drawLimits(pen, look, lines, `ρ = ${run.rhoTexts[replay.index]}`, { top, bottom, left, width });
  }
}

function countTicks(peak, most, log, unit) {
  if (!log) return roundTicks(0, peak, most, unit);
  const powers = Math.max(0, Math.floor(Math.log10(peak / unit))) + 1;
  const stride = Math.ceil(powers / (1.6 * most));
  return Array.from({ length: Math.ceil(powers / stride) }, (_, i) => {
    const value = unit * 10 ** (i * stride);
    return { value, text: tickText(value, value) };
  });
}

/** The lines at 1 and at ρ. Their labels face away from each other wherever there is room. */
function drawLimits(pen, look, lines, rhoText, { top, bottom, width }) {
  const labelY = top - 11 * look.zoom;
  linePath(pen, [lines.one, labelY - 4], [lines.one, bottom]);
  outline(pen, look.ink, 1, [3, 3]);
  linePath(pen, [lines.rho, labelY - 4], [lines.rho, bottom]);
  outline(pen, look.ratio, 1.8);

  setType(pen, look, 12, 700);
  const room = pen.measureText(rhoText).width + 6;
  const faces = lines.rho >= lines.one ? lines.rho + room < width : lines.rho < room;
  write(pen, rhoText, lines.rho + (faces ? 5 : -5), labelY, look.ratio, faces ? "left" : "right");
  setType(pen, look);
  const oneFaces = lines.rho < lines.one || lines.one < 70 * look.zoom;
  const text = oneFaces && lines.rho >= lines.one ? "" : "fair radius";
  write(
    pen,
    text,
    lines.one + (oneFaces ? 5 : -5),
    labelY,
    look.muted,
    oneFaces ? "left" : "right",
  );
}
