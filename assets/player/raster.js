// Stamp rows straight into pixels: tens of thousands of canvas paths would take a tenth of a second.
import { channels } from "./colors.js";
import { clamp } from "./format.js";
import { ROW_MARKS, kindColors } from "./marks.js";
import { KEPT } from "./replay.js";

const DIMMED = 0.13;
const stampCache = new Map();

/** The pixels that a row's mark covers, as offsets in an image `stride` wide, and how fully. */
function stampFor(kind, size, opacity, stride) {
  const key = [kind, size, opacity, stride].join();
  if (!stampCache.has(key)) {
    if (stampCache.size > 200) stampCache.clear();
    const reach = Math.ceil(size * 1.4) + 1;
    const side = 2 * reach + 1;
    const pen = new OffscreenCanvas(side, side).getContext("2d", { willReadFrequently: true });
    pen.lineJoin = pen.lineCap = "round";
    ROW_MARKS[kind](pen, reach + 0.5, reach + 0.5, size, "#000");
    const { data } = pen.getImageData(0, 0, side, side);
    const covered = [...Array(side * side).keys()].filter((i) => data[4 * i + 3] > 12);
    const offset = (i) => (Math.floor(i / side) - reach) * stride + (i % side) - reach;
    stampCache.set(key, {
      offsets: Int32Array.from(covered, offset),
      weights: Int32Array.from(covered, (i) => Math.ceil(data[4 * i + 3] * opacity)),
    });
  }
  return stampCache.get(key);
}

function packed(hex) {
  const [red, green, blue] = channels(hex);
  return (255 << 24) | (blue << 16) | (green << 8) | red;
}

/** Blend a colour in, red and blue with one multiplication and green with another. */
function stamp(pixels, at, { offsets, weights }, color) {
  const redBlue = color & 0xff00ff;
  const green = color & 0xff00;
  for (let i = 0; i < offsets.length; i++) {
    const under = pixels[at + offsets[i]];
    const weight = weights[i];
    const rest = 256 - weight;
    pixels[at + offsets[i]] =
      0xff000000 |
      (((Math.imul(under & 0xff00ff, rest) + Math.imul(redBlue, weight)) >>> 8) & 0xff00ff) |
      (((Math.imul(under & 0xff00, rest) + Math.imul(green, weight)) >>> 8) & 0xff00);
  }
}

/** The radius of a kept row's dot in CSS pixels: the more rows, the smaller. */
export const dotSize = (count, look) => clamp(13 / count ** 0.22, 1.25, 4.5) * look.zoom;

export class Raster {
  canvas = new OffscreenCanvas(1, 1);

  /** Draw every row. Those not flagged in `lit`, if it is given, fade away. */
  paint({ width, height, density, size, px, py, kinds, coloring, lit, look }) {
    // A margin as wide as the largest mark saves a test at every pixel.
    this.margin = Math.ceil(24 * density);
    const pixels = this.blank(width + 2 * this.margin, height + 2 * this.margin, look.background);
    const stride = this.canvas.width;
    const corner = this.margin * stride + this.margin;
    const colors = Int32Array.from([look.unassigned, ...coloring.colors], packed);
    const outlierColors = kindColors(look).map(packed);
    const opacity = clamp(0.3 + 0.2 * size, 0.5, 0.85);
    const sizes = [size, size + 1.6, size + 1.6].map((side) => Math.round(4 * side * density) / 4);

    const pass = (outliers, wantedLit, strength) => {
      const stamps = sizes.map((side, kind) => stampFor(kind, side, strength, stride));
      const ownColor = outliers && !coloring.paintsOutliers;
      for (let row = 0; row < kinds.length; row++) {
        if ((kinds[row] !== KEPT) !== outliers || (lit && lit[row] !== wantedLit)) continue;
        const color = ownColor ? outlierColors[kinds[row]] : colors[coloring.pick(row) + 1];
        const at = corner + ((py[row] * density) | 0) * stride + ((px[row] * density) | 0);
        stamp(pixels, at, stamps[kinds[row]], color);
      }
    };
    if (lit) {
      pass(false, 0, 1);
      pass(true, 0, 1);
      this.fade(pixels, packed(look.background));
    }
    pass(false, 1, lit ? 0.95 : Math.round(20 * opacity) / 20);
    pass(true, 1, 0.9);
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
  }

  blank(width, height, background) {
    if (this.image?.width !== width || this.image.height !== height) {
      Object.assign(this.canvas, { width, height });
      this.image = new ImageData(width, height);
    }
    return new Int32Array(this.image.data.buffer).fill(packed(background));
  }

  /** Wash out what is drawn so far. Faint marks would not do: in a crowd they add up. */
  fade(pixels, background) {
    const veil = { offsets: Int32Array.of(0), weights: Int32Array.of(256 * (1 - DIMMED)) };
    for (let at = 0; at < pixels.length; at++) {
      if (pixels[at] !== background) stamp(pixels, at, veil, background);
    }
  }

  copyTo(pen, opacity) {
    pen.save();
    pen.resetTransform();
    pen.globalAlpha = opacity;
    pen.drawImage(this.canvas, -this.margin, -this.margin);
    pen.restore();
  }
}
