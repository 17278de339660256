// One player: its state, and what must be redrawn when that changes.
import { ringsOf, withBorders } from "./areas.js";
import { fillBrush, listenToBars, litCounts } from "./brush.js";
import { showCode, showLegend, showNotes, showStep, showTrack } from "./captions.js";
import { coloringFor } from "./colors.js";
import { fillMenus, listenToControls } from "./controls.js";
import { Course } from "./course.js";
import { clamp } from "./format.js";
import { Histogram } from "./histogram.js";
import { fitHeight, lookOf } from "./look.js";
import { listenToCourse, listenToScatter } from "./pointer.js";
import { KEPT, Replay } from "./replay.js";
import { Rows, axesOf } from "./rows.js";
import { Scatter } from "./scatter.js";
import { dropLasso, fillLasso } from "./selection.js";
import { showPicked, showTooltip } from "./tooltip.js";
import { listenToTouch } from "./touch.js";
import { boxAround, boxAroundBulk } from "./view.js";

const STEP_MS = 1400; // at normal speed
const MOVE_MS = 700;
const MOST_ZOOM = 1e4;
const WIDEST_MAP = 720; // degrees
const livePlayers = new Set();

const wantsStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

export class Player {
  picked = null; // the clicked row
  pointed = null; // the row or ball under the pointer
  lasso = null;
  brush = null; // bars of the histogram, and the run and step at which they were chosen
  carried = null; // the centre that is being dragged
  wish = null; // a lock that Python has yet to answer
  arrival = null; // where the last run's centres were, while they glide to this one's
  lightsDisplaced = false; // the legend has lit the rows that are not with their nearest centre
  playing = false;
  movedAt = null; // when the move into the current step began, while it lasts

  constructor(root) {
    this.root = root;
    const named = [...root.querySelectorAll("[data-part]")];
    this.parts = Object.fromEntries(named.map((part) => [part.dataset.part, part]));
    this.scatter = new Scatter(this.parts.scatter, () => this.layOut());
    this.histogram = new Histogram(this.parts.histogram);
    this.course = new Course(this.parts.course);
    this.closing = new AbortController();
    const { signal } = this.closing;
    listenToControls(this, signal);
    listenToScatter(this);
    listenToTouch(this);
    listenToBars(this);
    listenToCourse(this);
    addEventListener("resize", () => this.resize(), { signal });
    this.sizes = new ResizeObserver(() => this.resize());
    for (const part of [this.parts.scatter, this.parts.histogram]) this.sizes.observe(part);
    // A line that comes or goes above the player changes the room that is left for it.
    const page = root.getRootNode().host?.closest("[data-testid=stMainBlockContainer]");
    if (page) this.sizes.observe(page);
    document.fonts.ready.then(() => this.run && this.redraw());
    livePlayers.add(this);
  }

  close() {
    this.pause();
    this.closing.abort();
    this.sizes.disconnect();
    this.scatter.ground.tiles.rest();
    livePlayers.delete(this);
  }

  /** Show a run. The view outlasts a new run, and the step outlasts a rerun of the page. */
  show(scene, run, options, { report, ask }) {
    const former = { scene: this.scene, run: this.run, options: this.options };
    const newScene = scene.id !== former.scene?.id;
    const newRun = run.id !== former.run?.id || options.start !== former.options.start;
    const chosen = this.picked === null || newScene ? null : this.rows.positions[this.picked];
    const index = newRun ? options.start : this.replay.index;
    const arrival = newRun && !newScene && !wantsStillness() ? this.centerPlaces() : null;
    Object.assign(this, { scene, run, options, report, ask, arrival, pointed: null });
    this.movedAt = arrival && performance.now();
    if (newRun || options.answered === this.wish?.id) this.wish = null;
    if (newRun || !options.locking) this.carried = null;
    if (newRun) this.pause();
    if (newScene) this.enterScene();
    else if (options.link !== former.options.link) this.setup = this.twins()[0]?.setup ?? this.setup;

    this.rows = new Rows(scene, run);
    this.rings = ringsOf(this.rows);
    this.replay = new Replay(this.rows, run);
    this.replay.seek(this.replay.last);
    this.finalKinds = this.replay.kinds.slice();
    if (index !== this.replay.last) this.replay.seek(index);
    // A click outranks the page's own choice of row, until the page makes a new one.
    const clicked = !newScene && chosen !== former.options.focus;
    const newFocus = options.focus !== null && options.focus !== former.options?.focus;
    this.picked = this.rows.find(clicked && !newFocus ? chosen : options.focus);
    fillBrush(this);
    if (options.highlight?.label !== former.options?.highlight?.label) this.unlit = false;
    this.highlight = options.highlight && new Uint8Array(this.rows.count);
    for (const row of options.highlight?.rows ?? []) this.highlight[row] = 1;
    this.displaced = new Uint8Array(this.rows.count);
    for (const row of run.displaced) this.displaced[row] = 1;
    if (!run.displacedCount) this.lightsDisplaced = false;

    this.look = lookOf(this);
    showCode(this);
    showTrack(this);
    showTooltip(this, null);
    this.applySetup(Boolean(arrival));
    Object.assign(this.root.dataset, { run: run.id, steps: run.steps.length });
  }

  /** Where the centres are along the present axes, with one that was dragged where it was left. */
  centerPlaces() {
    return Array.from(this.replay.step.centers, (row, slot) =>
      this.wish?.slot === slot ? this.wish.place : [this.xs[row], this.ys[row]],
    );
  }

  enterScene() {
    this.allAxes = axesOf(this.scene);
    this.lasso = this.brush = null;
    this.setup = this.twins()[0]?.setup ?? { axes: [0, 1], colorBy: "cluster", box: null };
    fillMenus(this);
  }

  /** Linked players of the same data keep the same axes, colouring and view. */
  twins() {
    const { link } = this.options;
    const matches = (other) => other.options?.link === link && other.scene.id === this.scene.id;
    return [...livePlayers].filter((other) => link && other !== this && matches(other));
  }

  share(change) {
    for (const player of [this, ...this.twins()]) {
      if (change.axes && player.lasso) dropLasso(player);
      if (change.axes) player.wish = player.carried = player.arrival = null;
      player.setup = { ...player.setup, ...change };
      if (Object.keys(change).join() !== "box") player.applySetup();
      else player.layOut();
    }
  }

  applySetup(keepOld = false) {
    const { rows, setup, parts } = this;
    [parts.across.value, parts.up.value] = setup.axes;
    parts.color.value = this.colorBy = setup.colorBy;
    this.axes = setup.axes.map((choice) => this.allAxes[choice]);
    parts.arrows.checked = setup.arrows;
    parts.arrows.parentElement.hidden = this.axes[0].kind !== "component";
    parts.tiles.checked = setup.tiles;
    parts.tiles.parentElement.hidden = !(this.scene.map && this.options.tiles);
    [this.xs, this.ys] = this.axes.map((axis) => rows.along(axis));
    const common = this.scene.block.positions.length;
    this.homeBox = this.options.link
      ? boxAroundBulk(this.xs.subarray(0, common), this.ys.subarray(0, common))
      : this.boxAround((row) => (this.finalKinds[row] ?? KEPT) === KEPT);
    this.coloring = coloringFor(setup.colorBy, rows, this.replay, this.look);
    if (this.lasso?.bounds) fillLasso(this);
    this.density = devicePixelRatio;
    showLegend(this);
    showStep(this);
    fitHeight(this);
    this.layOut(devicePixelRatio, keepOld);
  }

  boxAround(wanted) {
    const { xs, ys, rings } = this;
    return rings.length ? boxAround(...withBorders(xs, ys, rings, wanted)) : boxAround(xs, ys, wanted);
  }

  get box() {
    return this.setup.box ?? this.homeBox;
  }

  get logCounts() {
    return this.parts.log.checked;
  }

  /** The brush, if it was made on this run: another run's bars hold other rows. */
  get bars() {
    return this.brush?.run === this.run.id ? this.brush : null;
  }

  get highlighted() {
    return this.unlit ? null : this.highlight;
  }

  get lit() {
    const marked = this.lightsDisplaced ? this.displaced : this.highlighted;
    return this.pointed?.members ?? this.lasso?.members ?? this.bars?.members ?? marked;
  }

  /** Tell a screen reader. */
  announce(text) {
    this.parts.status.textContent = text;
  }

  measure() {
    const boxes = [this.parts.scatter, this.parts.histogram];
    return boxes.map((part) => [part.clientWidth, part.clientHeight, devicePixelRatio]).join();
  }

  resize() {
    if (!this.run) return;
    fitHeight(this);
    if (this.measure() !== this.measured) this.layOut();
  }

  layOut(density = devicePixelRatio, keepOld = false) {
    const sameSize = this.measured === this.measure();
    this.density = density;
    this.measured = this.measure();
    this.scatter.arrange(this);
    this.repaint(keepOld && sameSize);
  }

  repaint(keepOld = false) {
    this.scatter.paintRows(this, keepOld);
    this.litCounts = this.options.compact ? null : litCounts(this);
    showPicked(this);
    showNotes(this);
    this.redraw();
    this.root.dataset.step = this.replay.index;
  }

  redraw() {
    cancelAnimationFrame(this.frame);
    const moveMs = Math.min(MOVE_MS, (0.7 * STEP_MS) / this.parts.speed.value);
    const time =
      this.movedAt === null ? 1 : clamp((performance.now() - this.movedAt) / moveMs, 0, 1);
    const share = time * time * (3 - 2 * time);
    this.scatter.draw(this, share);
    if (this.parts.histogram.clientHeight) this.histogram.draw(this, share);
    if (this.parts.course.clientHeight) this.course.draw(this, share);
    if (time < 1) this.frame = requestAnimationFrame(() => this.redraw());
    else this.movedAt = this.arrival = null;
    this.root.dataset.moving = time < 1;
  }

  goTo(wanted, animate) {
    const index = clamp(wanted, 0, this.replay.last);
    if (index === this.replay.index) return;
    const moves = animate && !wantsStillness();
    this.replay.seek(index);
    this.movedAt = moves ? performance.now() : null;
    this.pointed = this.carried = this.arrival = null;
    showTooltip(this, null);
    showStep(this);
    this.repaint(moves);
  }

  jumpTo(index, animate = false) {
    this.pause();
    this.goTo(index, animate);
  }

  play() {
    this.setPlaying(true);
    if (this.replay.index < this.replay.last) return this.advance();
    this.goTo(0, false);
    this.wait();
  }

  advance() {
    this.goTo(this.replay.index + 1, true);
    if (this.replay.index === this.replay.last) this.pause();
    else this.wait();
  }

  wait() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.advance(), STEP_MS / this.parts.speed.value);
  }

  pause() {
    clearTimeout(this.timer);
    this.setPlaying(false);
  }

  setPlaying(playing) {
    this.playing = playing;
    this.root.classList.toggle("playing", playing);
    this.parts.playLabel.textContent = playing ? "Pause" : "Play";
    // A screen reader could not keep up with a sentence a second.
    this.parts.story.setAttribute("aria-live", playing ? "off" : "polite");
  }

  moveView(box) {
    this.share({ box });
  }

  zoom(factor, ...spot) {
    this.zoomTo(this.scatter.view.zoomed(factor, ...spot));
  }

  zoomTo(box) {
    const tooFar = this.scene.map && Math.max(box.width, box.height) > WIDEST_MAP;
    const tooNear = box.width * MOST_ZOOM <= this.homeBox.width;
    if (box.width > this.box.width ? !tooFar : !tooNear) this.moveView(box);
  }

  /** Go back to the first view, or from there out to every row. */
  fitView() {
    this.moveView(this.setup.box ? null : this.boxAround());
  }
}
