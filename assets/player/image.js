// Save what the player shows as one PNG, without its controls.
import { surface, write } from "./marks.js";

const MARGIN = 16;

export function saveImage(player) {
  const { root, parts, look, replay, options } = player;
  const density = Math.max(2, devicePixelRatio);
  const boxes = [parts.picture, parts.notes, parts.side, parts.story]
    .map((part) => part.getBoundingClientRect())
    .filter(({ height }) => height);
  const stage = { ...root.getBoundingClientRect().toJSON(), top: boxes[0].top };
  const bottom = Math.max(...boxes.map((box) => box.bottom));
  const canvas = document.createElement("canvas");
  const size = [stage.width, bottom - stage.top].map((side) => side + 2 * MARGIN);
  const { pen } = surface(canvas, density, ...size);
  pen.fillStyle = look.background;
  pen.fillRect(0, 0, ...size);
  pen.translate(MARGIN - stage.left, MARGIN - stage.top);

  player.layOut(density);
  for (const part of root.querySelectorAll("canvas")) {
    const { left, top, width, height } = part.getBoundingClientRect();
    if (width) pen.drawImage(part, left, top, width, height);
  }
  for (const part of root.querySelectorAll(".printed, .code li")) copyWords(pen, part);
  player.layOut();

  canvas.toBlob((blob) => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(blob);
    link.download = `${options.filename}${replay.last ? `-step-${replay.index + 1}` : ""}.png`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}

/** Write each word of an element where the browser has put it. */
function copyWords(pen, part) {
  const text = part.firstChild;
  if (!text) return;
  const { fontWeight, fontSize, fontFamily, color } = getComputedStyle(part);
  pen.font = `${fontWeight} ${fontSize} ${fontFamily}`;
  const range = document.createRange();
  for (const word of text.data.matchAll(/\S+/g)) {
    range.setStart(text, word.index);
    range.setEnd(text, word.index + word[0].length);
    const { left, top, width, height } = range.getBoundingClientRect();
    if (width) write(pen, word[0], left, top + height / 2, color);
  }
}
