// Background tiles. A server learns from them where the data lies, so none is fetched unasked.
import { clamp } from "./format.js";

const TILE_PIXELS = 256;
const KEPT_TILES = 256;
const MOST_IN_VIEW = 120;
const COARSER_LEVELS = 4; // how far to look for a stand-in while a tile is on its way
const CALM_MS = 150; // nothing is fetched while the view is still moving

export class Tiles {
  images = new Map(); // by address: an image, whether loading, loaded or broken
  failed = false; // whether no tile of the present view could be had

  constructor(onChange) {
    this.onChange = onChange;
  }

  /** Stop fetching, and let tiles that failed be tried again. */
  rest() {
    clearTimeout(this.timer);
    this.failed = false;
    for (const [address, image] of this.images) {
      if (image.complete && !image.naturalWidth) this.images.delete(address);
    }
  }

  /** Draw the tiles that have arrived and send for the others. Returns whether any was drawn. */
  draw(pen, view, { url, deepest }, density) {
    const level = clamp(Math.round(Math.log2((360 * view.scale) / TILE_PIXELS)), 0, deepest);
    const addressOf = (z, x, y) => url.replace("{z}", z).replace("{x}", x).replace("{y}", y);
    const snap = (pixel) => Math.round(pixel * density) / density; // or hairlines show between
    const wanted = [];
    let drawn = false;
    for (const { x, y, corners } of tilesInView(view, level)) {
      const [left, top, right, bottom] = corners.map(snap);
      wanted.push(addressOf(level, x, y));
      for (let up = 0; up <= Math.min(level, COARSER_LEVELS); up++) {
        const image = this.images.get(addressOf(level - up, x >> up, y >> up));
        if (!image?.complete || !image.naturalWidth) continue;
        const side = image.naturalWidth / 2 ** up;
        const part = [(x % 2 ** up) * side, (y % 2 ** up) * side, side, side];
        pen.drawImage(image, ...part, left, top, right - left, bottom - top);
        drawn = true;
        break;
      }
    }
    this.failed = !drawn && wanted.every((address) => this.images.get(address)?.complete);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.fetch(wanted), CALM_MS);
    return drawn;
  }

  fetch(addresses) {
    for (const address of addresses) {
      const image = this.images.get(address) ?? this.request(address);
      this.images.delete(address);
      this.images.set(address, image);
      if (this.images.size > KEPT_TILES) this.images.delete(this.images.keys().next().value);
    }
  }

  request(address) {
    const image = new Image();
    image.crossOrigin = "anonymous"; // no cookies, and the picture can still be saved
    image.referrerPolicy = "origin"; // the page's address may name the data
    image.onload = image.onerror = () => {
      cancelAnimationFrame(this.frame);
      this.frame = requestAnimationFrame(this.onChange);
    };
    image.src = address;
    return image;
  }
}

/** Each tile's column and row, and its corners in pixels. The world repeats east and west. */
function tilesInView(view, level) {
  const count = 2 ** level;
  const span = 360 / count;
  const { left, top, width, height } = view.frame;
  const columnAt = (x) => Math.floor((view.fromX(x) + 180) / span);
  const rowAt = (y) => clamp(Math.floor((180 - view.fromY(y)) / span), 0, count - 1);
  const cornerOf = (column, row) => [view.toX(column * span - 180), view.toY(180 - row * span)];
  const tiles = [];
  for (let y = rowAt(top); y <= rowAt(top + height); y++) {
    for (let x = columnAt(left); x <= columnAt(left + width); x++) {
      if (tiles.length === MOST_IN_VIEW) return tiles;
      const corners = [...cornerOf(x, y), ...cornerOf(x + 1, y + 1)];
      tiles.push({ x: ((x % count) + count) % count, y, corners });
    }
  }
  return tiles;
}
