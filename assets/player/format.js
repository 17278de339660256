// Numbers as text, and round numbers for axes.

export const clamp = (x, low, high) => Math.min(high, Math.max(low, x));
export const mix = (a, b, t) => a + (b - a) * t;

const grouping = new Intl.NumberFormat("en", { maximumFractionDigits: 20 });
const withMinus = (text) => text.replace(/^-/, "−");

/** About `digits` significant digits, never rounding a whole part. */
export function number(x, digits = 4) {
  if (Number.isNaN(x)) return "–";
  if (!Number.isFinite(x)) return x > 0 ? "∞" : "−∞";
  if (x === 0) return "0";
  const size = Math.abs(x);
  if (size < 1e-4 || size >= 1e15) return withMinus((+x.toPrecision(digits)).toExponential());
  const decimals = Math.max(0, digits - 1 - Math.floor(Math.log10(size)));
  return withMinus(grouping.format(+x.toFixed(decimals)));
}

export const ratioText = (x) => (x < 1000 ? x.toFixed(2) : number(x));
export function costText(x) {
  if (!(x >= 1e7 && x < 1e15)) return number(x);
  if (x >= 1e12) return `${number(x / 1e12)}tn`;
  return x < 1e9 ? `${number(x / 1e6)}M` : `${number(x / 1e9)}bn`;
}
export const countText = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** The label of a tick, with as many digits as set it apart from its neighbours. */
export function tickText(x, step) {
  if (Math.abs(x) < step / 1e6) return "0";
  for (const [unit, suffix] of [
    [1e9, "bn"],
    [1e6, "M"],
    [1e3, "k"],
  ]) {
    const suits = step >= unit / 2 && Math.abs(x) >= unit && Math.abs(x) < 1e12;
    if (suits) return number(x / unit) + suffix;
  }
  const digits = Math.floor(Math.log10(Math.abs(x))) - Math.floor(Math.log10(step)) + 2;
  return number(x, clamp(digits, 1, 15));
}

/** Up to about `most` round numbers from `low` to `high`, as {value, text}. */
export function roundTicks(low, high, most, leastStep = 0) {
  const rough = Math.max((high - low) / Math.max(1, most), leastStep);
  if (!(rough > 0 && Number.isFinite(rough))) return [];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const count = clamp(Math.floor(high / step) - first + 1, 0, 50);
  return Array.from({ length: count }, (_, i) => {
    const value = (first + i) * step;
    return { value, text: tickText(value, step) };
  });
}

/** The least and greatest finite value among those that `wanted(i)` accepts. */
export function extent(values, wanted = () => true) {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i]) || !wanted(i)) continue;
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return low <= high ? [low, high] : [0, 0];
}

/** The values below which `share` of the finite ones lie, and above which as many do. */
export function trimmedExtent(values, share) {
  const sorted = values.filter(Number.isFinite).sort();
  const cut = Math.floor(share * sorted.length);
  return sorted.length ? [sorted[cut], sorted[sorted.length - 1 - cut]] : [0, 0];
}

export const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
