// What the axes mean: arrows for the features that weigh most on the two components.
import { shorten } from "./format.js";
import { Labels, spotsAround } from "./labels.js";
import { linePath, outline, setType } from "./marks.js";

const MOST_ARROWS = 6;
const LEAST_SHARE = 0.2; // of the longest arrow; a shorter one says little

/** The heaviest features, each with where one more unit of it moves a row. */
export function loadingsOf({ scene: { features, components }, axes }, most = MOST_ARROWS) {
  if (axes[0].kind !== "component") return [];
  const all = features.map(({ name }, j) => {
    const [x, y] = axes.map(({ index }) => components[index * features.length + j]);
    return { name, x, y, length: Math.hypot(x, y) };
  });
  all.sort((a, b) => b.length - a.length);
  // Each axis keeps its own heaviest feature, even where the other's fill the list.
  const heaviest = (side) => all.reduce((a, b) => (Math.abs(b[side]) > Math.abs(a[side]) ? b : a));
  const chosen = new Set([all[0], heaviest("x"), heaviest("y"), ...all]);
  return [...chosen].slice(0, most).filter(({ length }) => length >= LEAST_SHARE * all[0].length);
}

/** The same in words, for those who do not see the arrows. */
export function loadingsText(player) {
  const way = ({ x, y }) => {
    const sides = [
      Math.abs(x) > 0.4 * Math.abs(y) && (x > 0 ? "to the right" : "to the left"),
      Math.abs(y) > 0.4 * Math.abs(x) && (y > 0 ? "upward" : "downward"),
    ];
    return sides.filter(Boolean).join(" and ");
  };
  const phrases = loadingsOf(player).map((arrow) => `${arrow.name} grows ${way(arrow)}`);
  return `${phrases.join("; ")}.`;
}

export function drawLoadings({ pen, player, look, view, size }, marks) {
  const { left, right, top, bottom } = view.inner;
  const arrows = loadingsOf(player, right - left < 450 ? 4 : MOST_ARROWS);
  if (!arrows.length) return;
  // They start at the mean of the rows, unless that leaves them too little room.
  const room = 0.36 * Math.min(right - left, bottom - top);
  const mean = [view.toX(0), view.toY(0)];
  const free = Math.min(mean[0] - left, right - mean[0], mean[1] - top, bottom - mean[1]) - 20;
  const start = free > 0.7 * room ? mean : [view.originX, view.originY];
  const scale = (start === mean ? Math.min(room, free) : room) / arrows[0].length;
  const tips = arrows.map(({ x, y }) => [start[0] + x * scale, start[1] - y * scale]);
  const labels = new Labels(pen, look, view);
  for (const { place } of marks) labels.avoid(place, 0.7 * size);
  for (const stroke of [
    [`${look.background}c0`, 4.5 * look.zoom],
    [look.ink, 1.5 * look.zoom],
  ]) {
    for (const [x, y] of tips) {
      const heading = Math.atan2(y - start[1], x - start[0]);
      const barb = (turn) => [
        x - 8 * look.zoom * Math.cos(heading + turn),
        y - 8 * look.zoom * Math.sin(heading + turn),
      ];
      linePath(pen, start, [x, y], barb(0.45), [x, y], barb(-0.45));
      outline(pen, ...stroke);
    }
  }
  for (const tip of tips) labels.avoid(tip, 3);
  setType(pen, look, 12, 600);
  arrows.forEach(({ name, x, y, length }, i) => {
    const align = x > 0.3 * length ? "left" : x < -0.3 * length ? "right" : "center";
    const beyond = (gap, rise = 0) => [
      tips[i][0] + (x / length) * gap * look.zoom,
      tips[i][1] - ((y / length) * gap + rise) * look.zoom,
      align,
    ];
    const near = [beyond(11), beyond(11, 8), beyond(11, -8), ...spotsAround(tips[i], 7, look)];
    const far = [24, 38, 52].flatMap((gap) => [beyond(gap), beyond(gap, 14), beyond(gap, -14)]);
    labels.put(shorten(name, 26), [...near, ...far], look.ink);
  });
}
