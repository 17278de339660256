// Words inside the picture, each put where it covers no other.
import { write } from "./marks.js";

export class Labels {
  taken = [];

  constructor(pen, look, view) {
    Object.assign(this, { pen, look, inner: view.inner });
  }

  /** Keep labels off a mark. */
  avoid([x, y], reach) {
    this.taken.push([x - reach, y - reach, x + reach, y + reach]);
  }

  /** Write at the first of `spots`, each [x, y, align], that is free. Returns whether one was. */
  put(text, spots, color) {
    const { pen, look, inner, taken } = this;
    const [width, half] = [pen.measureText(text).width, 7 * look.zoom];
    for (const [x, y, align] of spots) {
      const left = x - width * { left: 0, center: 0.5, right: 1 }[align];
      const box = [left, y - half, left + width, y + half];
      if (box[0] < inner.left || box[2] > inner.right) continue;
      if (box[1] < inner.top || box[3] > inner.bottom) continue;
      if (taken.some(([l, t, r, b]) => l < box[2] && box[0] < r && t < box[3] && box[1] < b)) {
        continue;
      }
      taken.push(box);
      write(pen, text, x, y, color, align, `${look.background}d8`);
      return true;
    }
    return false;
  }
}

/** Places for a label round a mark: right, left, above and below. */
export const spotsAround = ([x, y], gap, look) => [
  [x + gap, y, "left"],
  [x - gap, y, "right"],
  [x, y - gap - 6 * look.zoom, "center"],
  [x, y + gap + 6 * look.zoom, "center"],
];
