// Rows that are areas: their borders on the map, filled with each row's colour.
import { eastOf, northOf } from "./globe.js";
import { listAt } from "./payload.js";
import { marginAt } from "./raster.js";
import { KEPT } from "./replay.js";

const SMALLEST = 2; // pixels; a smaller area is hidden by its own dot
// A cluster's fill is pale, so that its dots show. A shade must be read against the legend.
const OPACITY = { group: 0.38, ramp: 0.8, grey: 0.12, dimmed: 0.06 };

/** A ring's corners along the map's axes, in one piece and within half a turn of `east`. */
function onMap(ring, east) {
  const count = ring.length / 2;
  const [xs, ys] = [new Float64Array(count), new Float64Array(count)];
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  let turns = 0;
  for (let i = 0; i < count; i++) {
    const jump = i ? ring[2 * i + 1] - ring[2 * i - 1] : 0;
    // A jump of a whole turn is the edge of a cap round a pole.
    if (Math.abs(jump) > 180 && Math.abs(jump) < 359.99) turns -= Math.sign(jump);
    xs[i] = ring[2 * i + 1] + 360 * turns;
    ys[i] = northOf(ring[2 * i]);
    box[0] = Math.min(box[0], xs[i]);
    box[1] = Math.min(box[1], ys[i]);
    box[2] = Math.max(box[2], xs[i]);
    box[3] = Math.max(box[3], ys[i]);
  }
  const middle = (box[0] + box[2]) / 2;
  const shift = eastOf(middle, east) - middle;
  box[0] += shift;
  box[2] += shift;
  return { xs: xs.map((x) => x + shift), ys, box };
}

/** Every ring of the drawn rows, with its row. */
export function ringsOf({ blocks, scene, given }) {
  const rings = [];
  let first = 0;
  for (const { areas, positions } of blocks) {
    for (let i = 0; i < (areas?.rows.length ?? 0); i++) {
      const row = first + areas.rows[i];
      const east = eastOf(given[2 * row + 1], scene.map.meridian);
      rings.push({ row, ...onMap(listAt(areas, i), east) });
    }
    first += positions.length;
  }
  return rings;
}

/** The rows' places and the corners of their rings' boxes, for a view that cuts no area off. */
export function withBorders(xs, ys, rings, wanted = () => true) {
  const rows = [...xs.keys()].filter(wanted);
  const boxes = rings.filter(({ row }) => wanted(row)).map(({ box }) => box);
  const along = (places, axis) =>
    rows.map((row) => places[row]).concat(boxes.flatMap((box) => [box[axis], box[axis + 2]]));
  return [along(xs, 0), along(ys, 1)];
}

export class Areas {
  canvas = new OffscreenCanvas(1, 1);
  paths = new Map(); // by row

  /** Trace the areas that the view shows. */
  arrange(rings, view) {
    const { left, top, width, height } = view.frame;
    this.paths = new Map();
    this.painted = [];
    for (const { row, xs, ys, box } of rings) {
      const [west, east] = [view.toX(box[0]), view.toX(box[2])];
      const [south, north] = [view.toY(box[1]), view.toY(box[3])];
      const outside = east < left || west > left + width || south < top || north > top + height;
      if (outside || Math.max(east - west, south - north) < SMALLEST) continue;
      if (!this.paths.has(row)) this.paths.set(row, new Path2D());
      const path = this.paths.get(row);
      let [lastX, lastY] = [view.toX(xs[0]), view.toY(ys[0])];
      path.moveTo(lastX, lastY);
      for (let i = 1; i < xs.length; i++) {
        const [x, y] = [view.toX(xs[i]), view.toY(ys[i])];
        if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1) continue;
        path.lineTo(x, y);
        [lastX, lastY] = [x, y];
      }
      path.closePath();
    }
  }

  /** The pixels of the `ground`, if there is one, with the areas on them. */
  paint({ replay, coloring, lit, look, density }, ground, { width, height }) {
    if (!this.paths.size) return ground;
    const state = [replay.index, coloring, lit];
    if (state.every((part, i) => part === this.painted[i])) return this.pixels;
    this.painted = state;
    const margin = marginAt(density);
    const size = [width + 2 * margin, height + 2 * margin];
    [this.canvas.width, this.canvas.height] = size;
    const pen = this.canvas.getContext("2d", { willReadFrequently: true });
    pen.fillStyle = look.background;
    pen.fillRect(0, 0, ...size);
    if (ground)
      pen.putImageData(new ImageData(new Uint8ClampedArray(ground.buffer), size[0]), 0, 0);
    pen.setTransform(density, 0, 0, density, margin, margin);
    Object.assign(pen, { strokeStyle: look.muted, lineWidth: 0.6, lineJoin: "bevel" });
    const plain = coloring.legend.ramp ? OPACITY.ramp : OPACITY.group;
    for (const [row, path] of this.paths) {
      const shown = replay.kinds[row] === KEPT || coloring.paintsOutliers;
      const color = shown && coloring.colors[coloring.pick(row)];
      pen.fillStyle = color || look.unassigned;
      pen.globalAlpha = color ? plain : OPACITY.grey;
      if (lit && !lit[row]) pen.globalAlpha = OPACITY.dimmed;
      pen.fill(path, "evenodd");
      pen.globalAlpha = 0.45;
      pen.stroke(path);
    }
    this.pixels = new Int32Array(pen.getImageData(0, 0, ...size).data.buffer);
    return this.pixels;
  }
}
