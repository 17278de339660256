// Draws a board's map in the player's marks, and puts the row under the pointer into words.
import { ringMark } from "../player/badges.js";
import { clusterColor } from "../player/colors.js";
import { clamp, number, ratioText } from "../player/format.js";
import { ROW_MARKS, centerMark, circlePath, diamondPath, flood, kindColors } from "../player/marks.js";
import { linePath, outline, setType, surface, write } from "../player/marks.js";
import { apart, nearestOf } from "./sketch.js";

/** Rounding must not push the row that sets a radius out of its own ball. */
const inBall = ({ points, radii }, row, point) => apart(points[row], point) <= radii[row] * (1 + 1e-12);

/** The result's label. An outlier, or a row of a drawing not yet scored, takes the nearest centre. */
const centerOf = ({ clusters, centers, points }, row) =>
  clusters[row] >= 0 ? clusters[row] : nearestOf(centers, points[row]);

function square(pen, x, y, size, color) {
  pen.beginPath();
  pen.rect(x - 0.85 * size, y - 0.85 * size, 1.7 * size, 1.7 * size);
  outline(pen, color, size / 2);
}

const GROUP_MARKS = [ROW_MARKS[0], square];
const FEW_ROWS = 50; // on a map of so few, each is drawn large

export function drawPicture(picture) {
  const { look, view, map, pointed } = picture;
  const at = ([x, y]) => [view.toX(x), view.toY(y)];
  const dot = clamp(view.scale * map.box.width * 0.003, 2, 3.6) * (map.points.length > 600 ? 0.85 : 1);
  const growth = map.points.length <= FEW_ROWS && !map.sandbox ? 1.8 : 1;
  const stage = { ...picture, at, dot: dot * growth * look.zoom, size: 11.5 * look.zoom };
  const balls = pointed >= 0 ? [pointed] : map.pinned;
  if (map.sandbox) drawField(stage);
  for (const row of balls) drawBall(stage, row);
  drawDisplaced(stage);
  drawRows(stage, balls);
  if (pointed >= 0 && map.centers.length) drawWalk(stage, pointed);
  drawLabels(stage);
  drawCenters(stage);
  for (const row of balls) drawOwner(stage, row);
  if (picture.marker) drawMarker(stage);
}

/** The part of the canvas that can be painted on. */
function drawField({ pen, look, view, map: { box }, at }) {
  const corner = at([box.x - box.width / 2, box.y + box.height / 2]);
  pen.beginPath();
  pen.roundRect(...corner, box.width * view.scale, box.height * view.scale, 10);
  flood(pen, look.panel, 0.6);
}

function drawBall({ pen, look, view, map, at }, row) {
  circlePath(pen, ...at(map.points[row]), map.radii[row] * view.scale);
  flood(pen, look.accent, 0.08);
  outline(pen, look.accent, 2 * look.zoom);
}

/** A line from each row that is not with its nearest centre to its own. */
function drawDisplaced({ pen, look, map, at }) {
  pen.globalAlpha = map.displaced.length > 20 ? 0.45 : 0.9;
  for (const row of map.displaced) {
    linePath(pen, at(map.points[row]), at(map.centers[map.clusters[row]]));
    outline(pen, clusterColor(look, map.clusters[row]), 1.4 * look.zoom);
  }
  pen.globalAlpha = 1;
}

function drawRows({ pen, look, map, at, dot }, balls) {
  const colorOf = (point, row) => {
    if (map.beyond) return map.beyond[row] ? look.ratio : look.accent;
    if (map.centers.length) return clusterColor(look, centerOf(map, row));
    return balls.some((owner) => inBall(map, owner, point)) ? look.accent : look.unassigned;
  };
  map.points.forEach((point, row) => {
    if (!map.kinds[row]) GROUP_MARKS[map.groups?.[row] ?? 0](pen, ...at(point), dot, colorOf(point, row));
  });
  map.kinds.forEach((kind, row) => {
    if (kind) ROW_MARKS[kind](pen, ...at(map.points[row]), 6 * look.zoom, kindColors(look)[kind]);
  });
  for (const row of map.ringed) ringMark(pen, ...at(map.points[row]), dot + 3 * look.zoom, look.ink);
}

function drawWalk({ pen, look, map, at }, row) {
  const point = map.points[row];
  linePath(pen, at(point), at(map.centers[centerOf(map, row)]));
  outline(pen, look.background, 4 * look.zoom);
  outline(pen, look.ink, 1.6 * look.zoom);
}

function drawLabels({ pen, look, map, at }) {
  setType(pen, look, 13, 600);
  for (const [name, place] of Object.entries(map.labels)) {
    write(pen, name, ...at(place), look.muted, "center", look.background);
  }
}

function drawCenters({ pen, look, map, at, size }) {
  for (const row of map.answer) {
    diamondPath(pen, ...at(map.points[row]), size * 1.45);
    outline(pen, look.background, 5 * look.zoom);
    outline(pen, look.ink, 2.2 * look.zoom);
  }
  map.centers.forEach((center, slot) => {
    if (map.beyond) centerMark(pen, look, ...at(center), size * 0.75, look.background);
    else centerMark(pen, look, ...at(center), size, clusterColor(look, slot), String(slot));
  });
}

/** Ring the row whose ball is shown. Where there is no centre to look at, write the radius too. */
function drawOwner({ pen, look, view, map, at, dot }, row) {
  const [x, y] = at(map.points[row]);
  circlePath(pen, x, y, dot + 3);
  outline(pen, look.background, 4.5);
  outline(pen, look.ink, 2.2);
  if (map.centers.length || map.sandbox) return;
  const reach = map.radii[row] * view.scale + 13 * look.zoom;
  const side = y - reach > 12 * look.zoom ? -1 : 1;
  const words = `Fair radius ${number(map.radii[row], 3)}`;
  setType(pen, look, 13, 700);
  const half = pen.measureText(words).width / 2 + 6;
  const left = clamp(x, half, view.frame.width - half);
  const top = Math.min(y + side * reach, view.frame.height - 12 * look.zoom);
  pen.beginPath();
  pen.roundRect(left - half, top - 10 * look.zoom, 2 * half, 20 * look.zoom, 5);
  flood(pen, look.accent);
  write(pen, words, left, top, look.background, "center");
}

function drawMarker({ pen, look, view, marker, brush, at, size }) {
  const [x, y] = at(marker);
  if (brush) {
    circlePath(pen, x, y, brush * view.scale);
    outline(pen, look.ink, 1.2, [4, 4]);
  }
  linePath(pen, [x - size, y], [x + size, y]);
  pen.moveTo(x, y - size);
  pen.lineTo(x, y + size);
  outline(pen, look.background, 4);
  outline(pen, look.ink, 1.5);
}

export function describeRow(map, row) {
  const point = map.points[row];
  const radius = map.radii[row];
  const who = map.places ? `Row ${number(row + 1)}, ${map.places[row]}` : `Row ${number(row + 1)}`;
  const start = `${who}: fair radius ${number(radius, 3)}`;
  if (!map.centers.length) {
    const inside = map.points.filter((other) => inBall(map, row, other)).length;
    return `${start}, which holds ${number(inside)} of the ${number(map.points.length)} rows.`;
  }
  const gaps = map.centers.map((center) => apart(point, center));
  const gap = gaps[centerOf(map, row)];
  const walk = map.distances[row] ?? gap;
  const which = gap <= Math.min(...gaps) * (1 + 1e-9) ? "nearest" : "its";
  const ratio = ratioText(walk && walk / radius);
  const dropped = map.kinds[row] ? ` ${map.kindTitles[map.kinds[row]]}.` : "";
  return `${start}, ${which} centre ${number(walk, 3)} away, fairness ratio ${ratio}.${dropped}`;
}

export function legendOf(map, look) {
  const entries = [];
  const add = (words, draw) => {
    const [entry, icon] = ["span", "canvas"].map((tag) => document.createElement(tag));
    draw(surface(icon, 2 * devicePixelRatio, 16, 16).pen);
    entry.className = "entry";
    entry.append(icon, words);
    entries.push(entry);
  };
  const addRow = (words, kind, color) => add(words, (pen) => ROW_MARKS[kind](pen, 8, 8, 4.5, color));
  if (map.beyond) {
    addRow("Within fair radius", 0, look.accent);
    addRow("Stranded: beyond it", 0, look.ratio);
  } else if (map.pinned.length) {
    addRow("In the ball", 0, look.accent);
    addRow("Other rows", 0, look.unassigned);
  }
  for (const [group, title] of map.groups ? map.groupTitles.entries() : []) {
    add(title, (pen) => GROUP_MARKS[group](pen, 8, 8, 4.5, look.muted));
  }
  if (map.displaced.length) {
    add("Not with nearest centre", (pen) => {
      linePath(pen, [1, 12], [15, 4]);
      outline(pen, look.muted, 1.6);
    });
  }
  if (map.centers.length) {
    const words = map.sandbox ? "Your centre" : "Centre";
    add(words, (pen) => centerMark(pen, look, 8, 8, 5.5, map.sandbox ? look.accent : look.background));
  }
  if (map.ringed.length) add("Worst served: past γ", (pen) => ringMark(pen, 8, 8, 6, look.ink));
  if (map.answer.length) {
    add("The solver’s centre", (pen) => {
      diamondPath(pen, 8, 8, 6.5);
      outline(pen, look.ink, 1.6);
    });
  }
  for (const kind of [1, 2]) {
    if (map.kinds.includes(kind)) addRow(map.kindTitles[kind], kind, kindColors(look)[kind]);
  }
  return entries;
}
