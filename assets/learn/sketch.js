// The sandbox's drawing and its tools. The browser owns the drawing; Python scores each version.

export const FINGERS_ONLY = matchMedia("(hover: none)").matches;
const BRUSHES = { centers: 0, paint: 0.8, paintOthers: 0.8, erase: 1.1 }; // radii, in the map's units
const TOOL_KEYS = { c: "centers", p: "paint", r: "paintOthers", e: "erase" };
const GRIP = 0.45; // a press this near a centre takes hold of it
const LEAST_GAP = 0.07; // between two rows, so that no two are the same
const DROPS_PER_PRESS = 8;
const DROPS_PER_STRIDE = 2;
const STRIDE = 0.25;
const MOST_UNDOS = 50;

export const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The position of the point nearest to a place, or -1 if `wanted` accepts none. */
export function nearestOf(points, place, wanted = () => true) {
  let [best, least] = [-1, Infinity];
  points.forEach((point, position) => {
    const distance = apart(point, place);
    if (distance < least && wanted(position)) [best, least] = [position, distance];
  });
  return best;
}

const withGroups = (places, groups) => places.map(([x, y], row) => [x, y, groups[row]]);
const placeOf = ([x, y]) => [x, y];
const groupOf = (point) => point[2];

/**
 * A point is x, y and its group. `points` and `centers` (positions in `points`) are replaced, never
 * changed, so history is cheap.
 */
export class Sketch {
  tool = "centers";
  history = [];
  stroke = null;

  constructor({ points, sandbox }) {
    Object.assign(this, { centers: sandbox.centers, revision: sandbox.revision });
    this.points = withGroups(points, sandbox.groups);
    if (!points.length) this.tool = "paint";
  }

  /** Take in what Python made of some version of the drawing, maybe not the latest. */
  follow(data, send) {
    Object.assign(this, { data, send, terms: data.sandbox });
    this.centers = this.centers.slice(0, this.terms.k);
    if (this.terms.revision === this.revision && !this.stroke) this.scored = this.points;
    else if (String(withGroups(data.points, this.terms.groups)) !== String(this.scored)) this.scored = null;
    if (!data.groups && this.tool === "paintOthers") this.tool = "paint";
  }

  /** What to draw: radii, outliers and the solver's answer only while they belong to these rows. */
  map() {
    const { data, points } = this;
    const centers = this.centers.map((row) => placeOf(points[row]));
    const groups = data.groups && points.map(groupOf);
    const unscored = points === this.scored ? {} : { radii: null, kinds: [], answer: [] };
    const current = points === this.scored && String(centers) === String(data.centers);
    const unlabeled = current ? {} : { clusters: [], distances: [], ringed: [], displaced: [] };
    return { ...data, points, centers, groups, ...unscored, ...unlabeled };
  }

  get brush() {
    return BRUSHES[this.tool];
  }

  get paints() {
    return this.tool === "paint" || this.tool === "paintOthers";
  }

  hint() {
    const keys = (does) => (FINGERS_ONLY ? "" : ` Keyboard: arrows move, Enter ${does}.`);
    if (this.tool === "erase") return `Drag to rub rows out.${keys("erases")}`;
    if (this.tool === "centers" && !this.points.length) return "Paint some rows first.";
    const press = FINGERS_ONLY ? "Tap" : "Click";
    if (this.tool === "centers") return `${press} to place a centre, drag to move it.${keys("places")}`;
    if (this.points.length >= this.terms.mostRows) return "The map is full. Erase rows to paint more.";
    return `Drag to spray rows; go over a place again to crowd it.${keys("paints")}`;
  }

  /** Act on a key, and say whether it meant anything. */
  type(key, place) {
    if (key === "enter" || key === " ") {
      this.press(place);
      this.release();
    } else if (key === "z") this.undo();
    else if (TOOL_KEYS[key] && (key !== "r" || this.data.groups)) this.tool = TOOL_KEYS[key];
    else return false;
    return true;
  }

  press(place) {
    const { points, centers } = this;
    this.stroke = { before: { points, centers }, last: place };
    if (this.paints) this.spray(place, DROPS_PER_PRESS);
    else if (this.tool === "erase") this.rub(place);
    else this.grab(place);
  }

  drag(place) {
    const { stroke } = this;
    if (!stroke) return;
    if (this.tool === "centers") {
      if (apart(place, stroke.last) > GRIP / 3) stroke.lifts = false;
      if (stroke.slot >= 0 && !stroke.lifts) this.put(stroke.slot, place);
      return;
    }
    // Even strides, so that a fast hand leaves the same trail as a slow one.
    while (apart(stroke.last, place) >= STRIDE) {
      const share = STRIDE / apart(stroke.last, place);
      stroke.last = stroke.last.map((from, axis) => from + (place[axis] - from) * share);
      if (this.paints) this.spray(stroke.last, DROPS_PER_STRIDE);
      else this.rub(stroke.last);
    }
  }

  release() {
    if (!this.stroke) return;
    const { before, lifts, slot } = this.stroke;
    this.stroke = null;
    if (lifts) this.centers = this.centers.toSpliced(slot, 1);
    this.commit(before);
  }

  /** Take hold of the centre under the pointer; else add one; with all k placed, fetch the nearest. */
  grab(place) {
    const spots = this.centers.map((row) => this.points[row]);
    const near = nearestOf(spots, place);
    const lifts = near >= 0 && apart(spots[near], place) <= GRIP;
    const full = spots.length >= Math.min(this.terms.k, this.points.length);
    const slot = lifts || full ? near : spots.length;
    Object.assign(this.stroke, { slot, lifts });
    if (slot >= 0 && !lifts) this.put(slot, place);
  }

  /** A centre is a row, so it goes to the nearest row that is not another centre. */
  put(slot, place) {
    const free = (row) => row === this.centers[slot] || !this.centers.includes(row);
    this.centers = this.centers.toSpliced(slot, 1, nearestOf(this.points, place, free));
  }

  spray([x, y], drops) {
    const { box } = this.data;
    for (let drop = 0; drop < drops && this.points.length < this.terms.mostRows; drop++) {
      const [turn, reach] = [2 * Math.PI * Math.random(), this.brush * Math.sqrt(Math.random())];
      const point = [x + reach * Math.cos(turn), y + reach * Math.sin(turn)].map((v) => +v.toFixed(2));
      const inside =
        Math.abs(point[0] - box.x) < box.width / 2 && Math.abs(point[1] - box.y) < box.height / 2;
      if (inside && this.points.every((other) => apart(other, point) >= LEAST_GAP)) {
        this.points = [...this.points, [...point, this.tool === "paintOthers" ? 1 : 0]];
      }
    }
  }

  rub(place) {
    const old = this.points;
    const left = old.filter((point) => apart(point, place) > this.brush);
    if (left.length === old.length) return;
    this.points = left;
    this.centers = this.centers.map((row) => left.indexOf(old[row])).filter((row) => row >= 0);
  }

  adopt() {
    this.change(this.points, this.map().answer);
  }

  clear() {
    this.change([], []);
    this.tool = "paint";
  }

  reset() {
    this.change(withGroups(this.terms.first, this.terms.firstGroups), []);
    this.tool = "centers";
  }

  undo() {
    if (!this.history.length) return;
    const { points, centers } = this.history.pop();
    Object.assign(this, { points, centers: centers.slice(0, this.terms.k) });
    this.publish();
  }

  change(points, centers) {
    const before = { points: this.points, centers: this.centers };
    Object.assign(this, { points, centers });
    this.commit(before);
  }

  commit(before) {
    if (before.points === this.points && before.centers === this.centers) return;
    this.history = [...this.history.slice(1 - MOST_UNDOS), before];
    this.publish();
  }

  publish() {
    const [points, groups] = [this.points.map(placeOf), this.points.map(groupOf)];
    this.send({ points, groups, centers: this.centers, revision: ++this.revision });
  }
}
