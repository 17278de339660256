// The state of the drawn rows at any step of the solver's trace.
import { listAt } from "./payload.js";

export const KEPT = 0;
export const FAIRNESS = 1;
export const COST = 2;

// A tiny γ can leave thousands of anchors for one step. Rows then wait, grey, for the set cover.
const MOST_ASSIGNMENT_WORK = 2e8;

export class Replay {
  constructor(rows, run) {
    this.rows = rows;
    this.run = run;
    this.last = run.steps.length - 1;
    this.index = -1;
    this.kinds = new Int8Array(rows.count);
    this.slots = new Int32Array(rows.count).fill(-1); // each row's centre; until `assigned`, its nearest
    this.squared = new Float64Array(rows.count).fill(Infinity);
    this.assignedTo = [];
  }

  /** What the solver recorded for one step. */
  stepAt(index) {
    const lists = Object.entries(this.run.lists).map(([name, all]) => [name, listAt(all, index)]);
    return { ...this.run.steps[index], ...Object.fromEntries(lists) };
  }

  centersAt(index) {
    return listAt(this.run.lists.centers, index);
  }

  /** Whether rows have the result's own labels: at the last step, and at one that reassigns them. */
  get assigned() {
    return this.index >= this.run.firstAssigned;
  }

  seek(index) {
    if (index < this.index) {
      if (this.assigned) this.forgetResult();
      this.kinds.fill(KEPT);
      this.index = -1;
    }
    const { changed, changedTo } = this.run.lists;
    for (let i = changed.starts[this.index + 1]; i < changed.starts[index + 1]; i++) {
      this.kinds[changed.values[i]] = changedTo.values[i];
    }
    this.index = index;
    this.step = this.stepAt(index);
    const { centers } = this.step;
    const crowded = centers.length > this.run.k && this.workFor(centers) > MOST_ASSIGNMENT_WORK;
    if (this.assigned) this.takeResult(centers);
    else this.assign(crowded ? [] : centers);
  }

  workFor(centers) {
    return centers.length * this.rows.count * this.rows.d;
  }

  distance(row) {
    if (this.assigned) return this.run.distances[row];
    return this.rows.length(this.squared[row]);
  }

  ratio(row) {
    const distance = this.distance(row);
    return distance > 0 ? distance / this.rows.radii[row] : 0;
  }

  /** Whether no centre is nearer to a row than its own, rounding aside. */
  atNearest(row) {
    const { centers } = this.step;
    const own = this.rows.squared(row, centers[this.slots[row]]);
    return centers.every((center) => own <= this.rows.squared(row, center) * (1 + 1e-9));
  }

  /** Show the result's own labels. An outlier has none, and takes the nearest. */
  takeResult(centers) {
    const { labels, kinds } = this.run;
    this.kinds.set(kinds);
    this.slots.set(labels);
    for (let row = 0; row < labels.length; row++) {
      if (labels[row] < 0) this.search(row, centers);
    }
  }

  /** The result's labels need not be the nearest centres, so `assign` cannot build on them. */
  forgetResult() {
    this.slots.fill(-1);
    this.squared.fill(Infinity);
    this.assignedTo = [];
  }

  /** Only a row whose own centre moved needs to look at every centre again. */
  assign(centers) {
    const { rows, slots, squared, assignedTo } = this;
    const moved = [...centers.keys()].filter((slot) => centers[slot] !== assignedTo[slot]);
    for (let row = 0; row < rows.count; row++) {
      const own = slots[row];
      if (own >= 0 && centers[own] !== assignedTo[own]) {
        this.search(row, centers);
        continue;
      }
      for (let i = 0; i < moved.length; i++) {
        const gap = rows.squared(row, centers[moved[i]]);
        if (gap < squared[row] || (gap === squared[row] && moved[i] < slots[row])) {
          squared[row] = gap;
          slots[row] = moved[i];
        }
      }
    }
    this.assignedTo = centers;
  }

  search(row, centers) {
    let best = -1;
    let least = Infinity;
    for (let slot = 0; slot < centers.length; slot++) {
      const gap = this.rows.squared(row, centers[slot]);
      if (gap < least) {
        best = slot;
        least = gap;
      }
    }
    this.slots[row] = best;
    this.squared[row] = least;
  }
}
