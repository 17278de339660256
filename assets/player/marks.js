// The shapes and the lettering that every canvas of the player shares.
import { isDark } from "./colors.js";

export const TURN = 2 * Math.PI;

/** Size a canvas to its box at the screen's density, and return a context that counts CSS pixels. */
export function surface(canvas, density, width = canvas.clientWidth, height = canvas.clientHeight) {
  const size = [width, height].map((side) => Math.max(1, Math.round(side * density)));
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const pen = canvas.getContext("2d");
  pen.setTransform(density, 0, 0, density, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.lineJoin = pen.lineCap = "round";
  return { pen, width, height };
}

export function setType(pen, look, size = 11, weight = 400) {
  pen.font = `${weight} ${size * look.zoom}px ${look.font}`;
}

export function write(pen, text, x, y, color, align = "left", halo = null) {
  pen.textAlign = align;
  pen.textBaseline = "middle";
  if (halo) {
    Object.assign(pen, { strokeStyle: halo, lineWidth: 4 });
    pen.strokeText(text, x, y);
  }
  pen.fillStyle = color;
  pen.fillText(text, x, y);
}

/** Stroke the current path. */
export function outline(pen, color, width = 1, dash = []) {
  Object.assign(pen, { strokeStyle: color, lineWidth: width });
  pen.setLineDash(dash);
  pen.stroke();
  pen.setLineDash([]);
}

/** Fill the current path. */
export function flood(pen, color, opacity = 1) {
  const before = pen.globalAlpha;
  Object.assign(pen, { fillStyle: color, globalAlpha: before * opacity });
  pen.fill();
  pen.globalAlpha = before;
}

export function circlePath(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, Math.max(0, radius), 0, TURN);
}

export function linePath(pen, ...points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
}

function dot(pen, x, y, size, color) {
  circlePath(pen, x, y, size);
  flood(pen, color);
}

function triangle(pen, x, y, size, color) {
  linePath(pen, [x, y - size * 1.1], [x + size, y + size * 0.7], [x - size, y + size * 0.7]);
  pen.closePath();
  outline(pen, color, size / 2.8);
}

export function cross(pen, x, y, size, color) {
  const arm = size * 0.75;
  linePath(pen, [x - arm, y - arm], [x + arm, y + arm]);
  pen.moveTo(x - arm, y + arm);
  pen.lineTo(x + arm, y - arm);
  outline(pen, color, size / 2.8);
}

/** By outlier kind: kept, fairness outlier, cost outlier. */
export const ROW_MARKS = [dot, triangle, cross];
export const kindColors = (look) => [look.kept, look.fairness_outlier, look.cost_outlier];

export function diamondPath(pen, x, y, size) {
  linePath(pen, [x, y - size], [x + size, y], [x, y + size], [x - size, y]);
  pen.closePath();
}

export function centerMark(pen, look, x, y, size, color, label = "") {
  diamondPath(pen, x, y, size);
  outline(pen, look.background, 4.5);
  flood(pen, color);
  outline(pen, look.ink, 1.3);
  if (!label) return;
  pen.font = `700 ${size * (label.length > 1 ? 0.85 : 1)}px ${look.font}`;
  write(pen, label, x, y + size / 16, isDark(color) ? "#ffffff" : "#10141c", "center");
}

export function anchorMark(pen, look, x, y, size, color = look.ink) {
  circlePath(pen, x, y, size);
  outline(pen, look.background, size * 0.8);
  outline(pen, color, size * 0.32);
  dot(pen, x, y, size * 0.34, color);
}

/** A bowed arrow between two marks. Returns the place that is `share` of the way along it. */
export function arrow(pen, look, [x0, y0], [x1, y1], { share, gap, color, dash = [] }) {
  const length = Math.hypot(x1 - x0, y1 - y0);
  const [bendX, bendY] = [(x0 + x1) / 2 + (y1 - y0) * 0.16, (y0 + y1) / 2 - (x1 - x0) * 0.16];
  const at = (t) => [
    (1 - t) ** 2 * x0 + 2 * t * (1 - t) * bendX + t * t * x1,
    (1 - t) ** 2 * y0 + 2 * t * (1 - t) * bendY + t * t * y1,
  ];
  const end = share - gap / length;
  if (end > 0) {
    const start = Math.min((0.7 * gap) / length, end / 2);
    const points = Array.from({ length: 25 }, (_, i) => at(start + ((end - start) * i) / 24));
    const [[backX, backY], [tipX, tipY]] = points.slice(-2);
    const heading = Math.atan2(tipY - backY, tipX - backX);
    const barb = (side) => [
      tipX - 9 * look.zoom * Math.cos(heading + side * 0.5),
      tipY - 9 * look.zoom * Math.sin(heading + side * 0.5),
    ];
    for (const halo of [true, false]) {
      const stroke = halo ? [look.background, 5 * look.zoom] : [color, 2 * look.zoom];
      linePath(pen, ...points);
      outline(pen, ...stroke, halo ? [] : dash);
      linePath(pen, barb(1), [tipX, tipY], barb(-1));
      outline(pen, ...stroke);
    }
  }
  return at(share);
}
