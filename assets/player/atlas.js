// What makes the picture a map: names beside the centres, a scale bar and a pointer to the north.
import { shorten } from "./format.js";
import { degreesText, kmPerPixel, kmText, latitudeAt } from "./globe.js";
import { Labels, spotsAround } from "./labels.js";
import { flood, linePath, outline, setType, write } from "./marks.js";

const LONGEST_BAR = 130; // pixels
const MOST_NAMED = 120;

/** What a centre is called: by its row or site, or in the result by a place nearby. */
export function centerName({ rows, run, replay }, slot) {
  const center = replay.step.centers[slot];
  const settled = center === replay.stepAt(replay.last).centers[slot];
  return rows.nameOf(center) || (settled && run.names?.[slot]) || "";
}

export function drawNames({ pen, player, look, view, size }, marks) {
  const seen = marks.filter(({ place }) => view.shows(place));
  if (seen.length > MOST_NAMED) return;
  const labels = new Labels(pen, look, view);
  for (const { place } of seen) labels.avoid(place, 0.8 * size);
  setType(pen, look, 11, 600);
  const longest = view.frame.width < 450 ? 16 : 26;
  for (const { slot, place } of seen) {
    const name = shorten(centerName(player, slot), longest);
    if (name) labels.put(name, spotsAround(place, size + 4, look), look.ink);
  }
}

/** A round distance and its length in pixels, true halfway up the view. */
export function scaleBarOf(view) {
  const perPixel = kmPerPixel(view, view.originY);
  const most = Math.min(LONGEST_BAR, view.frame.width / 4) * perPixel;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
  return { km, length: km / perPixel };
}

export function drawBearings({ pen, look, view }) {
  const { left, right, top, bottom } = view.inner;
  const { km, length } = scaleBarOf(view);
  const [x, y, tick] = [left + 6, bottom - 6, 5 * look.zoom];
  linePath(pen, [x, y - tick], [x, y], [x + length, y], [x + length, y - tick]);
  outline(pen, look.background, 4.5);
  outline(pen, look.ink, 1.4);
  // Mercator's scale grows toward the poles: over a tall view, say where the bar holds.
  const stretch = (edge) => kmPerPixel(view, edge) / kmPerPixel(view, view.originY);
  const uneven = [top, bottom].some((edge) => Math.abs(stretch(edge) - 1) > 0.05);
  const where = ` at ${degreesText(Math.round(latitudeAt(view.box.y)), "SN")}`;
  setType(pen, look);
  const text = kmText(km) + (uneven ? where : "");
  write(pen, text, x + 5, y - 10 * look.zoom, look.ink, "left", look.background);

  const [tipX, tipY, unit] = [right - 10 * look.zoom, top + 18 * look.zoom, 4.5 * look.zoom];
  const base = tipY + 3 * unit;
  linePath(pen, [tipX, tipY], [tipX + unit, base], [tipX, base - unit], [tipX - unit, base]);
  pen.closePath();
  outline(pen, look.background, 3);
  flood(pen, look.muted);
  setType(pen, look, 11, 700);
  write(pen, "N", tipX, tipY - 8 * look.zoom, look.muted, "center", look.background);
}
