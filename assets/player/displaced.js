// Rows that a balance or sizes send past their nearest centre.
import { clusterColor } from "./colors.js";
import { clamp } from "./format.js";
import { circlePath, flood, linePath, outline } from "./marks.js";

const MOST_WAYS = 200; // more lines across the picture would hide the rows
const TAILS_PER_PATH = 100; // one path of thousands of strokes is slow to draw

/** The legend's picture of such a row. */
export function displacedMark(pen, look) {
  circlePath(pen, 4.5, 11.5, 3.5);
  flood(pen, look.unassigned);
  linePath(pen, [4.5, 11.5], [14, 2]);
  outline(pen, look.ink, 1.4);
}

/** Give each a tail that points to its own centre. In the step that sends them, draw the whole way. */
export function drawDisplaced(stage, dot) {
  const { run, replay, lit } = stage.player;
  if (!replay.assigned) return;
  const rows = lit ? run.displaced.filter((row) => lit[row]) : run.displaced;
  if (stage.step.kind === "reassign") drawWays(stage, rows);
  drawTails(stage, rows, dot);
  stage.pen.globalAlpha = 1;
}

function drawWays({ pen, player, look, step, share, at }, rows) {
  const stride = Math.ceil(rows.length / MOST_WAYS);
  pen.globalAlpha = rows.length > 50 ? 0.4 : 0.7;
  for (let i = 0; i < rows.length; i += stride) {
    const slot = player.replay.slots[rows[i]];
    const [[x, y], [toX, toY]] = [at(rows[i]), at(step.centers[slot])];
    linePath(pen, [x, y], [x + share * (toX - x), y + share * (toY - y)]);
    outline(pen, clusterColor(look, slot), 1.2 * look.zoom);
  }
}

function drawTails({ pen, player, look, step, at }, rows, dot) {
  pen.globalAlpha = clamp(20 / Math.sqrt(rows.length), 0.35, 0.9);
  for (let first = 0; first < rows.length; first += TAILS_PER_PATH) {
    pen.beginPath();
    for (const row of rows.subarray(first, first + TAILS_PER_PATH)) {
      const [[x, y], [toX, toY]] = [at(row), at(step.centers[player.replay.slots[row]])];
      const length = player.rows.markSize(row, dot) + 2 * dot;
      const part = Math.min(1, length / Math.hypot(toX - x, toY - y));
      pen.moveTo(x, y);
      pen.lineTo(x + part * (toX - x), y + part * (toY - y));
    }
    outline(pen, look.ink, clamp(dot / 3, 0.7, 1.5));
  }
}
