// What lies under the rows of a map: background tiles and district outlines.
import { isDark } from "./colors.js";
import { eastOf, northOf } from "./globe.js";
import { flood, outline } from "./marks.js";
import { listAt } from "./payload.js";
import { marginAt } from "./raster.js";
import { Tiles } from "./tiles.js";

export class Ground {
  canvas = new OffscreenCanvas(1, 1);

  constructor(onChange) {
    this.tiles = new Tiles(onChange);
  }

  /** The pixels that the rows are stamped on, or null where the page's background will do. */
  paint({ scene, run, options, setup, look, density }, view, { width, height }) {
    const tiled = scene.map && options.tiles && setup.tiles;
    if (!tiled) this.tiles.rest();
    if (!tiled && !run.outlines) return null;
    const margin = marginAt(density);
    const size = [width + 2 * margin, height + 2 * margin];
    [this.canvas.width, this.canvas.height] = size;
    const pen = this.canvas.getContext("2d", { willReadFrequently: true });
    const cover = (color, opacity = 1, blend = "source-over") => {
      pen.save();
      pen.resetTransform();
      Object.assign(pen, { fillStyle: color, globalAlpha: opacity });
      pen.globalCompositeOperation = blend;
      pen.fillRect(0, 0, ...size);
      pen.restore();
    };
    pen.setTransform(density, 0, 0, density, margin, margin);
    cover("#ffffff");
    const covered = tiled && this.tiles.draw(pen, view, options.tiles, density);
    if (covered) {
      // Nearly grey and washed out, so that colour still means cluster.
      const dark = isDark(look.background);
      cover("#808080", dark ? 1 : 0.7, "saturation");
      if (dark) cover("#ffffff", 1, "difference");
    }
    cover(look.background, covered ? 0.35 : 1);
    if (run.outlines) drawOutlines(pen, look, view, run.outlines, scene.map, !covered);
    return new Int32Array(pen.getImageData(0, 0, ...size).data.buffer);
  }
}

function drawOutlines(pen, look, view, outlines, { meridian }, filled) {
  pen.beginPath();
  for (let i = 0; i + 1 < outlines.starts.length; i++) {
    const ring = listAt(outlines, i);
    for (let j = 0; j < ring.length; j += 2) {
      const corner = [view.toX(eastOf(ring[j + 1], meridian)), view.toY(northOf(ring[j]))];
      if (j) pen.lineTo(...corner);
      else pen.moveTo(...corner);
    }
  }
  pen.lineJoin = "round";
  if (filled) flood(pen, look.panel);
  outline(pen, `${look.unassigned}80`, 0.8);
}
