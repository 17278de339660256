// Which part of the projection is on screen. One unit is as long across as it is up.
import { clamp, extent, trimmedExtent } from "./format.js";

const PADDING = 1.1;
const EDGE = 5; // pixels between a pinned row and the frame

/** A box {x, y, width, height} around the rows that `wanted(row)` accepts. */
export function boxAround(xs, ys, wanted) {
  return boxOf(extent(xs, wanted), extent(ys, wanted));
}

/** A box that leaves out only the extreme rows, and so depends on no result. */
export function boxAroundBulk(xs, ys) {
  const bulk = (places) => {
    const [least, most] = extent(places);
    const [low, high] = trimmedExtent(places, 0.02);
    const reach = (high - low) / 2 || Infinity;
    return [Math.max(least, low - reach), Math.min(most, high + reach)];
  };
  return boxOf(bulk(xs), bulk(ys));
}

function boxOf([left, right], [bottom, top]) {
  const fallback = Math.max(right - left, top - bottom) / 100 || Math.abs(left) || 1;
  return {
    x: (left + right) / 2,
    y: (bottom + top) / 2,
    width: (right - left || fallback) * PADDING,
    height: (top - bottom || fallback) * PADDING,
  };
}

/** A box laid over a rectangle of the canvas. With one feature the height means nothing. */
export class View {
  constructor(box, frame, flat) {
    Object.assign(this, { box, frame, flat });
    const across = frame.width / box.width;
    this.scale = flat ? across : Math.min(across, frame.height / box.height);
    this.scaleY = flat ? frame.height * 0.7 : this.scale;
    this.middleY = flat ? 0 : box.y;
    this.originX = frame.left + frame.width / 2;
    this.originY = frame.top + frame.height / 2;
    this.inner = {
      left: frame.left + EDGE,
      right: frame.left + frame.width - EDGE,
      top: frame.top + EDGE,
      bottom: frame.top + frame.height - EDGE,
    };
  }

  toX(x) {
    return this.originX + (x - this.box.x) * this.scale;
  }

  toY(y) {
    return this.originY - (y - this.middleY) * this.scaleY;
  }

  fromX(px) {
    return this.box.x + (px - this.originX) / this.scale;
  }

  fromY(py) {
    return this.middleY - (py - this.originY) / this.scaleY;
  }

  shows([x, y]) {
    const { left, top, width, height } = this.frame;
    return x >= left && x <= left + width && y >= top && y <= top + height;
  }

  /** Every row's pixel. With `pins`, the rows outside the view are pinned to its edge. */
  place(xs, ys, count, pins) {
    const { left, right, top, bottom } = this.inner;
    const [px, py] = [new Float32Array(xs.length), new Float32Array(xs.length)];
    let pinned = 0;
    for (let row = 0; row < xs.length; row++) {
      const x = this.toX(xs[row]);
      const y = this.toY(ys[row]);
      px[row] = pins ? clamp(x, left, right) : x;
      py[row] = pins ? clamp(y, top, bottom) : y;
      if (row < count && (x < left || x > right || y < top || y > bottom)) pinned++;
    }
    return { px, py, pins, pinned };
  }

  /** The box after zooming in by `factor` about a pixel, which stays where it is. */
  zoomed(factor, px = this.originX, py = this.originY) {
    const [x, y] = [this.fromX(px), this.fromY(py)];
    return {
      x: x + (this.box.x - x) / factor,
      y: y + (this.box.y - y) / factor,
      width: this.box.width / factor,
      height: this.box.height / factor,
    };
  }

  dragged(dx, dy) {
    return { ...this.box, x: this.box.x - dx / this.scale, y: this.box.y + dy / this.scaleY };
  }
}
