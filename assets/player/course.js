// The course of the run: cost and ρ by step, with a cursor at the current one.
import { clamp, costText, extent, mix, ratioText } from "./format.js";
import { circlePath, flood, linePath, outline, setType, surface, write } from "./marks.js";

export class Course {
  constructor(canvas) {
    this.canvas = canvas;
  }

  draw({ run, replay, look, density }, share) {
    const { pen, width, height } = surface(this.canvas, density);
    // Both lines begin once there are k centres; before that, their values dwarf the rest.
    const costs = run.costs;
    const ratios = run.rho.map((rho, i) => (Number.isNaN(costs[i]) ? NaN : rho));
    const series = [
      { name: "Cost", values: costs, now: costs, color: look.accent, text: costText },
      { name: "Worst ratio, ρ", values: ratios, now: run.rho, color: look.ratio, text: ratioText },
    ];
    setType(pen, look, 10);
    const labels = series.flatMap(({ values, text }) => extent(values).map((end) => text(end)));
    const left = Math.max(36 * look.zoom, ...labels.map((text) => pen.measureText(text).width + 8));
    const right = width - 12 * look.zoom;
    const toX = (index) => mix(left, right, index / Math.max(1, replay.last));
    this.stepAt = (x) =>
      clamp(Math.round(((x - left) / (right - left)) * replay.last), 0, replay.last);
    const cursor = toX(Math.max(0, replay.index - 1 + share));
    series.forEach((line, i) => {
      const band = { top: (i * height) / 2, bottom: ((i + 1) * height) / 2, left, right };
      drawSeries(pen, look, line, band, { toX, cursor, index: replay.index });
    });
  }
}

function drawSeries(pen, look, { name, values, now, color, text }, band, { toX, cursor, index }) {
  const headline = band.top + 11 * look.zoom;
  setType(pen, look, 12, 600);
  write(pen, name, 0, headline, look.ink);
  const shown = Number.isNaN(now[index]) ? "–" : text(now[index]);
  write(pen, shown, band.right, headline, color, "right");

  const [top, bottom] = [band.top + 26 * look.zoom, band.bottom - 7 * look.zoom];
  const [low, high] = extent(values);
  const height = (value) => (high > low ? (value - low) / (high - low) : 0.5);
  const toY = (value) => (value === Infinity ? top : mix(bottom, top, height(value)));
  setType(pen, look, 10);
  for (const end of values.some(Number.isFinite) ? new Set([low, high]) : []) {
    pen.fillStyle = look.grid;
    pen.fillRect(band.left, Math.round(toY(end)), band.right - band.left, 1);
    if (end === low || bottom - top > 10 * look.zoom) {
      write(pen, text(end), band.left - 6, toY(end), look.muted, "right");
    }
  }

  const points = Array.from(values, (value, i) => [toX(i), toY(value), i]);
  const known = points.filter(([, , i]) => !Number.isNaN(values[i]));
  linePath(pen, ...known);
  outline(pen, `${color}55`, 1.5);
  const past = known.filter(([, , i]) => i <= index);
  linePath(pen, ...past);
  outline(pen, color, 2 * look.zoom);
  linePath(pen, [cursor, top - 4], [cursor, bottom + 4]);
  outline(pen, look.muted, 1);
  if (!past.length) return;
  const [x, y] = past.at(-1);
  circlePath(pen, x, y, 3.5 * look.zoom);
  outline(pen, look.background, 3);
  flood(pen, color);
}
