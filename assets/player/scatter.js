// The main picture: axes, rows, and over them whatever the current step has to show.
import { Areas } from "./areas.js";
import { stampedBadges } from "./badges.js";
import { clamp, shorten } from "./format.js";
import { Ground } from "./ground.js";
import { linePath, outline, setType, surface, write } from "./marks.js";
import { drawOverlay } from "./overlay.js";
import { Raster, dotSize } from "./raster.js";
import { View } from "./view.js";

export class Scatter {
  rasters = [new Raster(), new Raster()]; // this step's rows, and the step before's
  areas = new Areas();

  constructor(canvas, onNewGround) {
    this.canvas = canvas;
    this.ground = new Ground(onNewGround);
  }

  /** Lay the view over the canvas, leaving room for the widest tick label. */
  arrange(player) {
    const { scene, look, density, box, homeBox, axes, xs, ys, rows } = player;
    const titleRoom = scene.map ? 0 : 19 * look.zoom;
    const { pen, width, height } = surface(this.canvas, density);
    const frameFrom = (left) => ({
      left,
      top: 1,
      width: Math.max(20, width - left - 1),
      height: Math.max(20, height - 19 * look.zoom - titleRoom),
    });
    const flat = axes[1].kind === "spread";
    const widest = (ticks) => Math.max(0, ...ticks.map(({ text }) => pen.measureText(text).width));
    setType(pen, look);
    let view = new View(box, frameFrom(50 * look.zoom), flat);
    const room = Math.max(flat ? 0 : 22 * look.zoom, widest(ticksUp(view, axes[1], look)));
    view = new View(box, frameFrom(Math.ceil(room + 9 * look.zoom + titleRoom)), flat);
    const spacing = Math.max(70 * look.zoom, 1.4 * widest(ticksAcross(view, axes[0], 70)));
    this.ticks = [ticksAcross(view, axes[0], spacing), ticksUp(view, axes[1], look)];
    this.view = view;
    this.size = { width, height };
    this.dotSize = dotSize(rows.count, look) * clamp((homeBox.width / box.width) ** 0.3, 1, 1.8);
    // On a map that the viewer has moved, a mark at the edge would be taken for a place there.
    Object.assign(this, view.place(xs, ys, rows.count, !scene.map || box === homeBox));
    this.groundPixels = this.ground.paint(player, view, this.canvas);
    this.areas.arrange(player.rings, view);
  }

  /** Redraw the rows. With `keepOld`, the former picture stays to fade from. */
  paintRows(player, keepOld) {
    const { look, density, rows, replay, coloring, lit } = player;
    if (keepOld) this.rasters.reverse();
    this.fading = keepOld;
    const { width, height } = this.canvas;
    const { px, py, dotSize: size } = this;
    const { kinds } = replay;
    const marks = { size, px, py, rows, kinds, coloring, lit, badges: stampedBadges(player, size) };
    const ground = this.areas.paint(player, this.groundPixels, this.canvas);
    this.rasters[0].paint({ width, height, density, look, ground, ...marks });
  }

  /** `share` is how far the move into the current step has come, from 0 to 1. */
  draw(player, share) {
    const { pen } = surface(this.canvas, player.density, this.size.width, this.size.height);
    const { left, top, width, height } = this.view.frame;
    const fading = this.fading && share < 1;
    pen.save();
    pen.beginPath();
    pen.rect(left, top, width, height);
    pen.clip();
    if (fading) this.rasters[1].copyTo(pen, 1);
    this.rasters[0].copyTo(pen, fading ? share : 1);
    this.drawGrid(pen, player.look);
    drawOverlay(pen, player, this, share);
    pen.restore();
    this.drawAxes(pen, player);
  }

  drawGrid(pen, look) {
    const { view } = this;
    const { left, top, width, height } = view.frame;
    pen.fillStyle = `${look.ink}0d`;
    for (const { value } of this.ticks[0])
      pen.fillRect(Math.round(view.toX(value)), top, 1, height);
    for (const { value } of this.ticks[1])
      pen.fillRect(left, Math.round(view.toY(value)), width, 1);
  }

  drawAxes(pen, { look, axes }) {
    const { view } = this;
    const { left, top, width, height } = view.frame;
    const [right, bottom] = [left + width - 0.5, top + height - 0.5];
    const corners = [
      [left + 0.5, top],
      [right, top],
      [right, bottom],
      [left + 0.5, bottom],
    ];
    linePath(pen, ...corners.map(([x, y]) => [x, Math.floor(y) + 0.5]));
    pen.closePath();
    outline(pen, look.grid);

    setType(pen, look);
    for (const { value, text } of this.ticks[0]) {
      const x = view.toX(value);
      const fits = x + pen.measureText(text).width / 2 < this.size.width;
      if (fits) write(pen, text, x, bottom + 11 * look.zoom, look.muted, "center");
    }
    for (const { value, text } of this.ticks[1]) {
      const y = view.toY(value);
      if (y > 6 * look.zoom) write(pen, text, left - 6, y, look.muted, "right");
    }
    setType(pen, look, 12, 500);
    const titleFor = (axis, room) => shorten(axis.title, Math.floor(room / (6 * look.zoom)));
    write(pen, titleFor(axes[0], width), view.originX, bottom + 28 * look.zoom, look.ink, "center");
    pen.save();
    pen.translate(8 * look.zoom, view.originY);
    pen.rotate(-Math.PI / 2);
    write(pen, titleFor(axes[1], height), 0, 0, look.ink, "center");
    pen.restore();
  }
}

function ticksAcross(view, axis, spacing) {
  const { left, width } = view.frame;
  return axis.ticks(view.fromX(left), view.fromX(left + width), width / spacing);
}

function ticksUp(view, axis, look) {
  const { top, height } = view.frame;
  return axis.ticks(view.fromY(top + height), view.fromY(top), height / (45 * look.zoom));
}
