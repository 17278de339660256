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
    this.slots = new Int32Array(rows.count).fill(-1); // each row's nearest centre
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

  seek(index) {
    if (index < this.index) {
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
    if (index === this.last) this.takeResult(centers);
    else this.assign(crowded ? [] : centers);
  }

  workFor(centers) {
    return centers.length * this.rows.count * this.rows.d;
  }

  distance(row) {
    return this.rows.length(this.squared[row]);
  }

  ratio(row) {
    return this.squared[row] > 0 ? this.distance(row) / this.rows.radii[row] : 0;
  }

  /** The last step shows the result's own labels. */
  takeResult(centers) {
    const { rows, slots, squared } = this;
    const { labels } = this.run;
    for (let row = 0; row < rows.count; row++) {
      slots[row] = labels[row];
      if (labels[row] >= 0) squared[row] = rows.squared(row, centers[labels[row]]);
      else this.search(row, centers);
    }
    this.assignedTo = centers;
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
