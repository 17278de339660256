// The words round the picture: legend, tallies, notes, the step's sentence and the pseudocode.
// A user's text only ever goes in through textContent.
import { fixedMark, heldMark, padlockMark, ringMark, ringsHighlight, siteMark } from "./badges.js";
import { displacedMark } from "./displaced.js";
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

function weightIcon(player) {
  return icon(player, (pen) => {
    ROW_MARKS[KEPT](pen, 2.5, 10, 2, player.look.unassigned);
    ROW_MARKS[KEPT](pen, 10.5, 8, 5, player.look.unassigned);
  });
}

/** The page's highlight, as a button that turns it off and on. */
function highlightEntry(player) {
  const mark = ringsHighlight(player.options)
    ? icon(player, (pen) => ringMark(pen, 8, 8, 5.5, player.look.accent))
    : rowIcon(player, KEPT, player.look.ink);
  const button = element("button", "switch", entry(mark, player.options.highlight.label));
  button.title = "Light these rows up, or show all rows alike";
  button.setAttribute("aria-pressed", !player.unlit);
  button.addEventListener("click", () => {
    player.unlit = !player.unlit;
    button.setAttribute("aria-pressed", !player.unlit);
    player.repaint();
  });
  return button;
}

/** The rows that are not with their nearest centre, as a button that lights them up. */
function displacedEntry(player) {
  const { look, run } = player;
  const mark = icon(player, (pen) => displacedMark(pen, look));
  const words = `Not with nearest centre: ${countText(run.displacedCount, "row")}`;
  const button = element("button", "switch", entry(mark, words));
  button.title = "In the result, each has a tail that points to its own centre. Click to light them up";
  button.setAttribute("aria-pressed", player.lightsDisplaced);
  button.addEventListener("click", () => {
    player.lightsDisplaced = !player.lightsDisplaced;
    button.setAttribute("aria-pressed", player.lightsDisplaced);
    player.repaint();
  });
  return button;
}

function steeringEntries(player) {
  const { look, run, rows, scene } = player;
  const fixedName = scene.map || rows.siteCount ? "Fixed site" : "Fixed centre";
  return [
    [run.fixed.length, fixedName, (pen) => fixedMark(pen, look, 8, 8, 6, look.background)],
    [rows.siteCount, "Candidate site", (pen) => siteMark(pen, 8, 8, 3.2, look.zone)],
    [run.locked.length, "Locked", (pen) => padlockMark(pen, look, 8, 8, 7)],
    [run.protected.length, "Protected", (pen) => ringMark(pen, 8, 8, 4.5, look.ink)],
    [run.lists.held.values.length, "Holds a centre back", (pen) => heldMark(pen, look, 8, 8, 5)],
  ].flatMap(([occurs, name, draw]) => (occurs ? [entry(icon(player, draw), name)] : []));
}

/** The same entries at every step, so that the picture keeps its size while it plays. */
export function showLegend(player) {
  const { look, run, rows, scene, options, coloring, parts } = player;
  const { groups = [], ramp, low, high } = coloring.legend;
  const entries = groups.map(([name, color]) => entry(rowIcon(player, KEPT, color), name));
  if (ramp) {
    entries.push(entry(rampIcon(player, ramp), high));
    entries.at(-1).prepend(element("span", "printed", low));
  }
  const center = icon(player, (pen) => centerMark(pen, look, 8, 8, 5.5, look.background));
  if (options.highlight) entries.unshift(highlightEntry(player));
  if (scene.weight) entries.push(entry(weightIcon(player), `${player.rings.length ? "Dot size" : "Area"}: ${scene.weight.noun}`));
  entries.push(entry(center, rows.siteCount ? "Chosen site" : "Centre"), ...steeringEntries(player));
  if (run.displacedCount) entries.push(displacedEntry(player));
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
  parts.barsTitle.textContent = `${scene.weight?.title ?? "Rows"} by fairness ratio`;
  parts.legend.replaceChildren(...entries);
  const swatches = kindColors(look).map((color, kind) => rowIcon(player, kind, color));
  parts.tally.replaceChildren(...swatches.map((swatch) => entry(swatch, "")));
}

export function showNotes({ rows, scene, run, scatter, parts, picked, options, setup, lit, bars }) {
  const notes = [];
  const tiled = scene.map && options.tiles && setup.tiles;
  const { failed } = scatter.ground.tiles;
  if (tiled && failed) notes.push("The background could not be loaded.");
  parts.credit.hidden = !tiled || failed;
  parts.credit.textContent = options.tiles?.credit ?? "";
  if (options.tiles?.link) parts.credit.href = options.tiles.link;
  else parts.credit.removeAttribute("href");
  if (rows.count < scene.n) {
    notes.push(
      `${number(rows.count)} of ${number(scene.n)} rows drawn, with every outlier and centre; ` +
        "numbers cover all.",
    );
    if (lit && lit !== bars?.members && !options.compact) notes.push("Lit bars are estimates.");
  }
  const beyond = scatter.pins ? "pinned to the edge" : "out of view";
  if (scatter.pinned) notes.push(`${countText(scatter.pinned, "row")} ${beyond}.`);
  if (!scene.map && rows.d > 2 && (run.lists.anchors.values.length || picked !== null)) {
    notes.push(
      "A row inside a disc may lie outside its ball: point at the rim to see the members.",
    );
  }
  const text = notes.join(" ");
  if (text !== parts.notes.title) parts.notes.textContent = parts.notes.title = text;
}

export function showStep({ scene, run, replay, parts, options }) {
  const { step, index, last } = replay;
  parts.phase.textContent = step.title;
  parts.phase.dataset.kind = step.kind;
  parts.sentence.textContent = step.sentence;
  parts.counter.textContent = `Step ${index + 1} of ${last + 1}`;
  parts.scrubber.value = index;
  parts.scrubber.setAttribute("aria-valuetext", `${parts.counter.textContent}: ${step.title}`);
  const picture = scene.map ? "Map" : "Scatter plot";
  parts.scatter.setAttribute("aria-label", `${picture} of the rows. ${step.sentence}`);

  const [kept, fairness, cost] = run.tallies.subarray(3 * index, 3 * index + 3);
  const dropped = (amount, noun) =>
    scene.weight ? `${number(amount)} in ${noun}s` : countText(amount, noun);
  const tallies = [
    `${number(kept)} kept`,
    dropped(fairness, "fairness outlier"),
    dropped(cost, "cost outlier"),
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
    glide: look.ratio,
    reassign: look.ink,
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
