// The drawn rows: their coordinates, their cells, and the axes they can be seen along.
import { number, roundTicks, tickText } from "./format.js";
import { joined } from "./payload.js";

const GOLDEN = 0.6180339887498949;

/**
 * The scene's rows, then those that only this run needs, then any centres that are not rows.
 * Everywhere in the player a row is its index here; `positions` leads back to the matrix.
 */
export class Rows {
  constructor(scene, run) {
    const blocks = [scene.block, run.block].filter(Boolean);
    this.scene = scene;
    this.blocks = blocks;
    this.d = scene.features.length;
    this.positions = joined(Int32Array, ...blocks.map((block) => block.positions));
    this.numbers = joined(Int32Array, ...blocks.map((block) => block.numbers));
    this.X = joined(Float64Array, ...blocks.map((block) => block.X), run.points);
    this.count = this.positions.length;
    this.radii = run.radii;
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

  /** Flag the rows within `radius` of a row, measured over all features. */
  ball(row, radius) {
    const inside = new Uint8Array(this.count);
    const reach = radius * (1 + 1e-12); // the row that sets a radius lies exactly on it
    for (let i = 0; i < this.count; i++) inside[i] = Math.sqrt(this.squared(i, row)) <= reach;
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
    if (axis.kind === "feature") {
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
