// How the player fits the page round it: theme, type size and height.
import { isDark } from "./colors.js";
import { clamp } from "./format.js";

const PRESENTATION_ZOOM = 1.35;
const NARROW = 600; // pixels; below this, the charts go under the picture
const CSS_COLORS = ["background", "panel", "ink", "muted", "grid", "accent", "refused"];

/** The palette that suits the page's background, also handed to the style sheet. */
export function lookOf({ root, run, options }) {
  const style = getComputedStyle(root);
  const pen = new OffscreenCanvas(1, 1).getContext("2d");
  pen.fillStyle = "#ffffff";
  pen.fillStyle = style.getPropertyValue("--st-background-color").trim(); // read back as #rrggbb
  const background = pen.fillStyle.startsWith("#") ? pen.fillStyle : "#ffffff";
  const theme = isDark(background) ? "dark" : "light";
  const zoom = options.presentation ? PRESENTATION_ZOOM : 1;
  const look = { ...options.palettes[theme], background, zoom, font: style.fontFamily };

  for (const name of CSS_COLORS) root.style.setProperty(`--${name}`, look[name]);
  root.style.setProperty("--zoom", zoom);
  root.style.colorScheme = theme;
  const modes = {
    compact: options.compact,
    presentation: options.presentation,
    "with-code": options.code.length > 0,
    "with-lasso": options.lasso,
    "with-locks": options.locking,
    still: run.steps.length === 1,
    ready: true,
  };
  for (const [name, on] of Object.entries(modes)) root.classList.toggle(name, on);
  return look;
}

/** Unless a height was asked for, fill the window below the player's place on the page. */
export function fitHeight({ root, options }) {
  const stacked = root.clientWidth < NARROW && !options.compact;
  root.classList.toggle("stacked", stacked);
  if (stacked) return root.style.removeProperty("height");
  let top = root.getBoundingClientRect().top;
  for (let node = root; node; node = node.parentNode ?? node.host) top += node.scrollTop ?? 0;
  const room = innerHeight - (top < 0.55 * innerHeight ? top + 12 : 140);
  const height = options.height ?? (options.compact ? 420 : clamp(room, 440, 900));
  root.style.height = `${Math.round(height)}px`;
}
