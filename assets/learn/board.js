// A flat map of rows and centres that answers the pointer in the browser, with no rerun.
import { clamp } from "../player/format.js";
import { lookOf } from "../player/look.js";
import { surface } from "../player/marks.js";
import { View } from "../player/view.js";
import { describeRow, drawPicture, legendOf } from "./picture.js";
import { FINGERS_ONLY, Sketch, nearestOf } from "./sketch.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_STEPS = 60; // presses of an arrow key that cross the map
const LEAST_HEIGHT = 300;
const POINT_HINT = FINGERS_ONLY
  ? "Tap any row to see its fair ball."
  : "Point at any row to see its fair ball, or click the map and use the arrow keys.";

class Board {
  cursor = null; // a place on the map, in its own units
  byKeyboard = false;

  constructor(root) {
    this.root = root;
    const named = [...root.querySelectorAll("[data-part]")];
    this.parts = Object.fromEntries(named.map((part) => [part.dataset.part, part]));
    this.listen();
    // The page above the board settles after the board is first drawn, so watch both.
    this.watcher = new ResizeObserver(() => this.request());
    this.watcher.observe(this.parts.canvas);
    this.onResize = () => this.request();
    addEventListener("resize", this.onResize);
  }

  close() {
    this.watcher.disconnect();
    removeEventListener("resize", this.onResize);
  }

  show(data, send) {
    this.data = data;
    const options = { ...data, code: [], compact: false, lasso: false };
    this.look = lookOf({ root: this.root, run: { steps: [] }, options });
    if (data.sandbox) {
      this.sketch ??= new Sketch(data);
      this.sketch.follow(data, send);
    }
    this.parts.toolbar.hidden = !data.sandbox;
    const [first, second] = data.groupTitles.map((title) => `Paint ${title.toLowerCase()}`);
    this.parts.paint.textContent = data.groups ? first : "Paint";
    Object.assign(this.parts.paintOthers, { textContent: second, hidden: !data.groups });
    this.parts.canvas.setAttribute("aria-label", data.description);
    this.parts.legend.replaceChildren(...legendOf(data, this.look));
    this.draw();
  }

  listen() {
    const { canvas, toolbar } = this.parts;
    const on = (target, type, act) =>
      target.addEventListener(type, (event) => {
        act(event);
        this.request();
      });
    on(canvas, "pointerdown", (event) => {
      this.point(event);
      if (!this.sketch || event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.sketch.press(this.cursor);
    });
    on(canvas, "pointermove", (event) => {
      this.point(event);
      this.sketch?.drag(this.cursor);
    });
    for (const type of ["pointerup", "pointercancel"]) on(canvas, type, () => this.sketch?.release());
    on(canvas, "pointerleave", (event) => {
      if (event.pointerType !== "touch") this.cursor = null;
    });
    on(canvas, "focus", () => {
      this.byKeyboard = canvas.matches(":focus-visible");
      this.cursor ??= [this.data.box.x, this.data.box.y];
    });
    on(canvas, "blur", () => {
      if (this.byKeyboard) this.cursor = null;
    });
    on(canvas, "keydown", (event) => this.type(event));
    on(toolbar, "click", ({ target: { dataset } }) => {
      if (dataset.tool) this.sketch.tool = dataset.tool;
      if (dataset.action) this.sketch[dataset.action]();
    });
  }

  point({ clientX, clientY }) {
    const { left, top } = this.parts.canvas.getBoundingClientRect();
    this.cursor = [this.view.fromX(clientX - left), this.view.fromY(clientY - top)];
    this.byKeyboard = false;
  }

  type(event) {
    const { box } = this.data;
    const key = event.key.toLowerCase();
    if (event.altKey || ((event.ctrlKey || event.metaKey) && key !== "z")) return;
    const [x, y] = this.cursor ?? [box.x, box.y];
    const [right, up] = ARROWS[event.key] ?? [0, 0];
    if (!(right || up || this.sketch?.type(key, [x, y]))) return;
    const step = (box.width / KEY_STEPS) * (event.shiftKey ? 5 : 1);
    this.cursor = [
      clamp(x + right * step, box.x - box.width / 2, box.x + box.width / 2),
      clamp(y + up * step, box.y - box.height / 2, box.y + box.height / 2),
    ];
    this.byKeyboard = true;
    event.preventDefault();
  }

  request() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  /** Fill the window below the board's place on the page, but for the room that the page asks for. */
  fit() {
    let top = this.root.getBoundingClientRect().top;
    for (let node = this.root; node; node = node.parentNode ?? node.host) top += node.scrollTop ?? 0;
    const room = innerHeight - (top < innerHeight / 2 ? top : 100) - 16 - this.data.reserve;
    const least = LEAST_HEIGHT + this.parts.toolbar.offsetHeight;
    const height = clamp(room, least, Math.max(least, 0.9 * this.root.clientWidth));
    this.root.style.height = `${Math.round(height)}px`;
  }

  draw() {
    const { data, look, parts, sketch, cursor } = this;
    this.fit();
    const { pen, width, height } = surface(parts.canvas, devicePixelRatio);
    if (!width || !height) return;
    this.view = new View(data.box, { left: 0, top: 0, width, height }, false);
    const map = sketch?.map() ?? data;
    const pointing = cursor && map.radii && (sketch?.tool ?? "centers") === "centers";
    const pointed = pointing ? nearestOf(map.points, cursor) : -1;
    const brush = sketch?.brush ?? 0;
    const marker = brush || this.byKeyboard ? cursor : null;
    drawPicture({ pen, look, view: this.view, map, pointed, marker, brush });

    const told = pointed >= 0 ? describeRow(map, pointed) : (sketch?.hint() ?? POINT_HINT);
    if (parts.readout.textContent !== told) parts.readout.textContent = told;
    if (!sketch) return;
    for (const button of parts.toolbar.querySelectorAll("[data-tool]")) {
      button.setAttribute("aria-pressed", button.dataset.tool === sketch.tool);
    }
    parts.undo.disabled = !sketch.history.length;
    parts.adopt.hidden = !map.answer.length;
  }
}

const boards = new WeakMap();

export default function mountBoard({ data, parentElement, setStateValue }) {
  const root = parentElement.querySelector(".lsfo-board");
  if (!boards.has(root)) boards.set(root, new Board(root));
  const board = boards.get(root);
  board.show(data, (drawing) => setStateValue("drawing", drawing));
  return () => setTimeout(() => root.isConnected || board.close());
}
