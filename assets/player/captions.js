// The words round the picture: legend, tallies, notes, the step's sentence and the pseudocode.
// A user's text only ever goes in through textContent.
import { countText, number } from "./format.js";
import { ROW_MARKS, anchorMark, centerMark, circlePath, flood } from "./marks.js";
import { kindColors, outline, surface } from "./marks.js";
import { COST, FAIRNESS, KEPT } from "./replay.js";

export const KIND_NAMES = ["Kept", "Fairness outlier", "Cost outlier"];

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function icon({ look, density }, draw, width = 16) {
  const canvas = element("canvas", "icon");
  Object.assign(canvas.style, { width: `${width * look.zoom}px`, height: `${16 * look.zoom}px` });
  const { pen } = surface(canvas, Math.max(2, density) * look.zoom, width, 16);
  draw(pen);
  return canvas;
}

const entry = (mark, text) => element("span", "entry", mark, element("span", "printed", text));
const rowIcon = (player, kind, color) =>
  icon(player, (pen) => ROW_MARKS[kind](pen, 8, 8, 4.5, color));

function ballIcon(player, color, dash) {
  return icon(player, (pen) => {
    circlePath(pen, 8, 8, 6.5);
    flood(pen, color, 0.1);
    outline(pen, color, 1.2, dash);
  });
}

function rampIcon(player, stops) {
  const draw = (pen) => {
    const gradient = pen.createLinearGradient(0, 0, 72, 0);
    stops.forEach((color, i) => gradient.addColorStop(i / (stops.length - 1), color));
    pen.beginPath();
    pen.roundRect(0, 4, 72, 8, 4);
    flood(pen, gradient);
  };
  return icon(player, draw, 72);
}

/** The same entries at every step, so that the picture keeps its size while it plays. */
export function showLegend(player) {
  const { look, run, coloring, parts } = player;
  const { groups = [], ramp, low, high } = coloring.legend;
  const entries = groups.map(([name, color]) => entry(rowIcon(player, KEPT, color), name));
  if (ramp) {
    entries.push(entry(rampIcon(player, ramp), high));
    entries.at(-1).prepend(element("span", "printed", low));
  }
  const center = icon(player, (pen) => centerMark(pen, look, 8, 8, 5.5, look.background));
  entries.push(entry(center, "Centre"));
  if (run.lists.anchors.values.length) {
    entries.push(
      entry(
        icon(player, (pen) => anchorMark(pen, look, 8, 8, 4.5)),
        "Anchor",
      ),
    );
    entries.push(entry(ballIcon(player, look.zone, [2, 3]), "Zone"));
  }
  for (const kind of [FAIRNESS, COST]) {
    const color = coloring.paintsOutliers ? look.ink : kindColors(look)[kind];
    const occurs = run.lists.changedTo.values.includes(kind);
    if (occurs) entries.push(entry(rowIcon(player, kind, color), KIND_NAMES[kind]));
  }
  parts.legend.replaceChildren(...entries);
  const swatches = kindColors(look).map((color, kind) => rowIcon(player, kind, color));
  parts.tally.replaceChildren(...swatches.map((swatch) => entry(swatch, "")));
}

export function showNotes({ rows, scene, run, scatter, parts, picked }) {
  const notes = [];
  if (rows.count < scene.n) {
    notes.push(
      `${number(rows.count)} of ${number(scene.n)} rows drawn, with every outlier and centre; ` +
        "numbers cover all.",
    );
  }
  if (scatter.pinned) notes.push(`${countText(scatter.pinned, "row")} pinned to the edge.`);
  if (rows.d > 2 && (run.lists.anchors.values.length || picked !== null)) {
    notes.push(
      "A row inside a disc may lie outside its ball: point at the rim to see the members.",
    );
  }
  const text = notes.join(" ");
  if (text !== parts.notes.title) parts.notes.textContent = parts.notes.title = text;
}

export function showStep({ run, replay, parts, options }) {
  const { step, index, last } = replay;
  parts.phase.textContent = step.title;
  parts.phase.dataset.kind = step.kind;
  parts.sentence.textContent = step.sentence;
  parts.counter.textContent = `Step ${index + 1} of ${last + 1}`;
  parts.scrubber.value = index;
  parts.scrubber.setAttribute("aria-valuetext", `${parts.counter.textContent}: ${step.title}`);
  parts.scatter.setAttribute("aria-label", `Scatter plot of the rows. ${step.sentence}`);

  const [kept, fairness, cost] = run.tallies.subarray(3 * index, 3 * index + 3);
  const tallies = [
    `${number(kept)} kept`,
    countText(fairness, "fairness outlier"),
    countText(cost, "cost outlier"),
  ];
  tallies.forEach((text, kind) => (parts.tally.children[kind].lastChild.textContent = text));
  parts.histogram.setAttribute("aria-label", `Histogram of fairness ratios: ${tallies.join(", ")}`);

  options.code.forEach(({ kinds, stages }, i) => {
    const line = parts.code.children[i];
    const lit = kinds.includes(step.kind) && (!stages.length || stages.includes(step.stage));
    line.classList.toggle("lit", lit);
    line.setAttribute("aria-current", lit ? "step" : "false");
  });
  const lit = parts.code.querySelector(".lit");
  if (lit) parts.code.scrollTop = lit.offsetTop - (parts.code.clientHeight - lit.offsetHeight) / 2;
}

export function showCode({ parts, options }) {
  const lines = options.code.map(({ text, indent }) => {
    const line = element("li", "", text);
    line.style.setProperty("--indent", indent);
    return line;
  });
  parts.code.replaceChildren(...lines);
}

/** Colour the scrubber's track by what happens at each step. */
export function showTrack({ run, look, parts }) {
  const colors = {
    fairness_outliers: look.fairness_outlier,
    anchor: look.zone,
    set_cover: look.zone,
    refilter: look.zone,
    swap: look.accent,
    jump: look.accent,
    refused: look.refused,
    discard: look.cost_outlier,
  };
  const last = Math.max(1, run.steps.length - 1);
  const stops = run.steps.map(({ kind }, i) => {
    const [from, to] = [i - 0.5, i + 0.5].map((edge) => (100 * edge) / last);
    const gap = last < 80 ? 0.15 : 0;
    const color = colors[kind] ?? look.unassigned;
    return `${color} ${from}% ${to - gap}%, transparent ${to - gap}% ${to}%`;
  });
  parts.scrubber.max = run.steps.length - 1;
  parts.scrubber.style.setProperty("--track", `linear-gradient(to right, ${stops.join()})`);
}
