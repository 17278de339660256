// The drawn rows: their coordinates, their cells, and the axes they can be seen along.
import { clamp, number, roundTicks, tickText } from "./format.js";
import { MAP_AXES, arcKm, eastOf, kmText, northOf, unitVectors } from "./globe.js";
import { joined } from "./payload.js";

const GOLDEN = 0.6180339887498949;
// A weighted row's mark is one of these times the plain size, so that its area follows its weight.
export const GROWTHS = Array.from({ length: 21 }, (_, i) => 2 ** ((i - 6) / 4));
export const PLAIN_GROWTH = GROWTHS.indexOf(1);
export const grownSize = (dot, growth) => clamp(dot * GROWTHS[growth], Math.min(dot, 1.1), 14);

/**
 * The scene's rows, then those that only this run needs, then sites, then other centres.
 * Everywhere in the player a row is its index here; `positions` leads back to the matrix.
 */
export class Rows {
  constructor(scene, run) {
    const blocks = [scene.block, run.block].filter(Boolean);
    this.scene = scene;
    this.blocks = blocks;
    this.positions = joined(Int32Array, ...blocks.map((block) => block.positions));
    this.numbers = joined(Int32Array, ...blocks.map((block) => block.numbers));
    this.given = joined(Float64Array, ...blocks.map((block) => block.X), scene.sites, run.points);
    this.X = scene.map ? unitVectors(this.given) : this.given; // where distances are measured
    this.d = scene.map ? 3 : scene.features.length;
    this.count = this.positions.length;
    this.siteCount = scene.sites.length / scene.features.length;
    this.radii = run.radii;
    if (scene.weight) this.weigh(joined(Float64Array, ...blocks.map((block) => block.weights)));
  }

  weigh(weights) {
    const growth = (weight) => PLAIN_GROWTH + 2 * Math.log2(weight / this.scene.weight.mean);
    this.weights = weights;
    this.growths = Uint8Array.from(weights, (w) => clamp(Math.round(growth(w)), 0, GROWTHS.length - 1));
    // Large marks go first, or they would hide the small.
    this.order = Int32Array.from(weights.keys()).sort((a, b) => this.growths[b] - this.growths[a]);
  }

  markSize(row, dot) {
    return this.growths && row < this.count ? grownSize(dot, this.growths[row]) : dot;
  }

  /** A row's, a site's or a centre's coordinates as Python has them. */
  pointOf(row) {
    const width = this.scene.features.length;
    return Array.from(this.given.subarray(row * width, (row + 1) * width));
  }

  /** The position among the sites of what is at an index, or null. */
  siteOf(row) {
    return row >= this.count && row < this.count + this.siteCount ? row - this.count : null;
  }

  nameOf(row) {
    if (row >= this.count) return this.scene.siteNames?.[this.siteOf(row)] ?? "";
    const first = this.blocks[0].positions.length;
    return this.blocks[row < first ? 0 : 1].names?.[row < first ? row : row - first] ?? "";
  }

  /** The distance that goes with a value of `squared`; between places, in km. */
  length(squared) {
    return this.scene.map ? arcKm(squared) : Math.sqrt(squared);
  }

  lengthText(length) {
    return this.scene.map ? kmText(length) : number(length, 3);
  }

  /** The drawn row at a position in the matrix, or null. */
  find(position) {
    const row = this.positions.indexOf(position);
    return row < 0 ? null : row;
  }

  squared(a, b) {
    const { X, d } = this;
    let sum = 0;
    for (let j = 0; j < d; j++) {
      const gap = X[a * d + j] - X[b * d + j];
      sum += gap * gap;
    }
    return sum;
  }

  squaredTo(row, point) {
    let sum = 0;
    for (let j = 0; j < this.d; j++) sum += (this.X[row * this.d + j] - point[j]) ** 2;
    return sum;
  }

  /** Flag the rows within `radius` of a row, measured over all features. */
  ball(row, radius) {
    const inside = new Uint8Array(this.count);
    const reach = radius * (1 + (this.scene.map ? 1e-9 : 1e-12)); // the row that sets a radius lies exactly on it
    for (let i = 0; i < this.count; i++) inside[i] = this.length(this.squared(i, row)) <= reach;
    return inside;
  }

  /** A cell in original units: a number (NaN if missing) or a text. */
  cell(column, row) {
    const first = this.blocks[0].positions.length;
    const { values, labels } = this.blocks[row < first ? 0 : 1].columns[column];
    const value = values[row < first ? row : row - first];
    return labels ? labels[value] : value;
  }

  isText(column) {
    return Boolean(this.blocks[0].columns[column].labels);
  }

  cellText(column, row) {
    const cell = this.cell(column, row);
    return typeof cell === "string" ? cell : number(cell, 7);
  }

  /** Every row's place along an axis. Mirrors Projection.coordinates in Python. */
  along(axis) {
    const { X, d } = this;
    const places = new Float64Array(X.length / d);
    if (axis.kind === "east") {
      const { meridian } = this.scene.map;
      for (let i = 0; i < places.length; i++) places[i] = eastOf(this.given[2 * i + 1], meridian);
    } else if (axis.kind === "north") {
      for (let i = 0; i < places.length; i++) places[i] = northOf(this.given[2 * i]);
    } else if (axis.kind === "feature") {
      for (let i = 0; i < places.length; i++) places[i] = X[i * d + axis.index];
    } else if (axis.kind === "component") {
      const { mean, components } = this.scene;
      const weights = components.subarray(axis.index * d, (axis.index + 1) * d);
      for (let i = 0; i < places.length; i++) {
        for (let j = 0; j < d; j++) places[i] += (X[i * d + j] - mean[j]) * weights[j];
      }
    } else {
      for (let i = 0; i < this.count; i++) places[i] = ((this.positions[i] * GOLDEN) % 1) - 0.5;
    }
    return places;
  }
}

/** Every axis on offer. The first two are the ones shown at the start. */
export function axesOf(scene) {
  if (scene.map) return MAP_AXES;
  const features = scene.features.map((feature, index) => ({
    kind: "feature",
    index,
    name: feature.name,
    title: feature.log ? `${feature.name} (log scale)` : feature.name,
    ticks: (low, high, most) => featureTicks(feature, low, high, most),
  }));
  if (features.length === 1) {
    const title = "Rows are spread out to be seen";
    return [features[0], { kind: "spread", index: 0, name: "Spread", title, ticks: () => [] }];
  }
  const components = Array.from(scene.explained, (share, index) => ({
    kind: "component",
    index,
    name: `Component ${index + 1}`,
    title: `Component ${index + 1} (${number(100 * share, 2)}% of variance)`,
    ticks: roundTicks,
  }));
  return features.length === 2 ? [...features, ...components] : [...components, ...features];
}

const same = (x) => x;
const LOGARITHMS = {
  plain: [Math.log, Math.exp],
  signed: [
    (x) => Math.sign(x) * Math.log1p(Math.abs(x)),
    (x) => Math.sign(x) * Math.expm1(Math.abs(x)),
  ],
};

/** Ticks at round original values, placed where scaling and the logarithm put them. */
function featureTicks({ center, scale, log }, low, high, most) {
  const [forward, backward] = LOGARITHMS[log] ?? [same, same];
  const [from, to] = [low * scale + center, high * scale + center];
  let ticks = roundTicks(backward(from), backward(to), most);
  if (log && to - from > 2) {
    const stride = Math.ceil((to - from) / Math.LN10 / most);
    const factors = (to - from) / most < 1.2 ? [1, 3] : [1];
    const exponents = Array.from({ length: 61 }, (_, i) => (i - 30) * stride);
    let values = exponents.flatMap((power) => factors.map((factor) => factor * 10 ** power));
    if (log === "signed") {
      const large = values.filter((value) => value > 2);
      values = [0, ...large, ...large.map((value) => -value)];
    }
    ticks = values.map((value) => ({ value, text: tickText(value, Math.abs(value) || 1) }));
  }
  return ticks
    .map(({ value, text }) => ({ value: (forward(value) - center) / scale, text }))
    .filter(({ value }) => value >= low && value <= high);
}
