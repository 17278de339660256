// Stamp rows straight into pixels: tens of thousands of canvas paths would take a tenth of a second.
import { channels } from "./colors.js";
import { clamp } from "./format.js";
import { ROW_MARKS, kindColors } from "./marks.js";
import { KEPT } from "./replay.js";
import { GROWTHS, PLAIN_GROWTH, grownSize } from "./rows.js";

const DIMMED = 0.13;
const stampCache = new Map();

/** The pixels that a row's mark covers, as offsets in an image `stride` wide, and how fully. */
function stampFor(mark, size, opacity, stride) {
  const key = [mark.name, size, opacity, stride].join();
  if (!stampCache.has(key)) {
    if (stampCache.size > 600) stampCache.clear();
    const reach = Math.ceil(size * 1.4) + 1;
    const side = 2 * reach + 1;
    const pen = new OffscreenCanvas(side, side).getContext("2d", { willReadFrequently: true });
    pen.lineJoin = pen.lineCap = "round";
    mark(pen, reach + 0.5, reach + 0.5, size, "#000");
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

/** A margin as wide as the largest mark saves a test at every pixel. */
export const marginAt = (density) => Math.ceil(28 * density);

export class Raster {
  canvas = new OffscreenCanvas(1, 1);

  /** Draw every row on the `ground`, if any. Those not flagged in `lit`, if given, fade away. */
  paint({ width, height, density, size, px, py, rows, kinds, coloring, lit, look, ground, badges }) {
    this.margin = marginAt(density);
    const pixels = this.blank(width + 2 * this.margin, height + 2 * this.margin);
    if (ground) pixels.set(ground);
    else pixels.fill(packed(look.background));
    const stride = this.canvas.width;
    const corner = this.margin * stride + this.margin;
    const colors = Int32Array.from([look.unassigned, ...coloring.colors], packed);
    const outlierColors = kindColors(look).map(packed);
    const opacity = clamp(0.3 + 0.2 * size, rows.growths ? 0.7 : 0.5, rows.growths ? 0.75 : 0.85);
    const { growths, order } = rows;
    const stampOf = (mark, side, strength) =>
      stampFor(mark, Math.round(4 * side * density) / 4, strength, stride);
    const put = (row, shape, color) => {
      const x = px[row] * density;
      const y = py[row] * density;
      if (x < 0 || y < 0 || x >= width || y >= height) return;
      stamp(pixels, corner + (y | 0) * stride + (x | 0), shape, color);
    };

    const pass = (outliers, wantedLit, strength) => {
      const stamps = new Array(3 * GROWTHS.length);
      const ownColor = outliers && !coloring.paintsOutliers;
      for (let i = 0; i < kinds.length; i++) {
        const row = order ? order[i] : i;
        const kind = kinds[row];
        if ((kind !== KEPT) !== outliers || (lit && lit[row] !== wantedLit)) continue;
        const growth = growths ? growths[row] : PLAIN_GROWTH;
        const shape = (stamps[3 * growth + kind] ??= stampOf(
          ROW_MARKS[kind],
          grownSize(size, growth) + (outliers ? 1.6 : 0),
          strength,
        ));
        put(row, shape, ownColor ? outlierColors[kind] : colors[coloring.pick(row) + 1]);
      }
    };
    const addBadges = (wantedLit) => {
      for (const { list, mark, color, size: plain, gap = 0, opacity: strength } of badges) {
        const [stamps, ink] = [[], packed(color)];
        for (const row of list) {
          if (lit && (lit[row] ?? 1) !== wantedLit) continue;
          const growth = growths?.[row] ?? PLAIN_GROWTH;
          put(row, (stamps[growth] ??= stampOf(mark, grownSize(plain, growth) + gap, strength)), ink);
        }
      }
    };
    if (lit) {
      pass(false, 0, 1);
      pass(true, 0, 1);
      addBadges(0);
      this.fade(pixels, ground, packed(look.background));
    }
    pass(false, 1, lit ? 0.95 : Math.round(20 * opacity) / 20);
    pass(true, 1, 0.9);
    addBadges(1);
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
  }

  blank(width, height) {
    if (this.image?.width !== width || this.image.height !== height) {
      Object.assign(this.canvas, { width, height });
      this.image = new ImageData(width, height);
    }
    return new Int32Array(this.image.data.buffer);
  }

  /** Wash out what is drawn so far. Faint marks would not do: in a crowd they add up. */
  fade(pixels, ground, background) {
    const veil = { offsets: Int32Array.of(0), weights: Int32Array.of(256 * (1 - DIMMED)) };
    for (let at = 0; at < pixels.length; at++) {
      const under = ground ? ground[at] : background;
      if (pixels[at] !== under) stamp(pixels, at, veil, under);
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
