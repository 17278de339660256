// Buttons, menus and keys.
import { shorten } from "./format.js";
import { saveImage } from "./image.js";
import { pressInPicture } from "./keyboard.js";
import { loadingsText } from "./loadings.js";
import { putBack } from "./locking.js";
import { ballsOf } from "./pointer.js";
import { pick, pointAt, useLasso } from "./selection.js";
import { describeBall, showTooltip } from "./tooltip.js";

const ZOOM_STEP = 1.5;

const ACTIONS = {
  first: (player) => player.jumpTo(0),
  previous: (player) => player.jumpTo(player.replay.index - 1),
  play: (player) => (player.playing ? player.pause() : player.play()),
  next: (player) => player.jumpTo(player.replay.index + 1, true),
  last: (player) => player.jumpTo(player.replay.last),
  zoomIn: (player) => player.zoom(ZOOM_STEP),
  zoomOut: (player) => player.zoom(1 / ZOOM_STEP),
  fit: (player) => player.fitView(),
  lasso: (player) => useLasso(player, !player.lassoTool),
  save: saveImage,
  arrows: (player) => player.parts.arrows.offsetParent && player.parts.arrows.click(),
  help: (player) => showHelp(player, player.parts.help.hidden),
  clear: (player) => {
    if (!player.parts.help.hidden) return showHelp(player, false);
    if (player.carried) return putBack(player);
    pointAt(player, null);
    showTooltip(player, null);
    pick(player, null);
  },
  zone: lightNextZone,
};

const KEYS = {
  " ": "play",
  ArrowLeft: "previous",
  ArrowRight: "next",
  Home: "first",
  End: "last",
  "+": "zoomIn",
  "=": "zoomIn",
  "-": "zoomOut",
  0: "fit",
  z: "zone",
  a: "arrows",
  "?": "help",
  Escape: "clear",
};

function showHelp({ parts }, on) {
  parts.help.hidden = !on;
  parts.helpButton.setAttribute("aria-expanded", on);
}

function lightNextZone(player) {
  const zones = ballsOf(player).filter((ball) => "zone" in ball);
  const target = zones[(player.pointed?.zone ?? -1) + 1] ?? null;
  pointAt(player, target);
  if (!target) return showTooltip(player, null);
  const { left, top } = player.parts.scatter.getBoundingClientRect();
  const { px, py } = player.scatter;
  const spot = { clientX: left + px[target.anchor], clientY: top + py[target.anchor] };
  showTooltip(player, describeBall(player, target), spot);
}

function press(player, event) {
  const action = KEYS[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const target = event.composedPath()[0];
  const ownsSpace = target.matches?.("button, [type=checkbox]");
  if (target.matches?.("select") || (event.key === " " && ownsSpace)) return;
  if (pressInPicture(player, event, target)) return event.preventDefault();
  if (!action) return;
  if (player.options.compact && ["play", "previous", "next", "first", "last"].includes(action))
    return;
  event.preventDefault();
  ACTIONS[action](player);
}

/** While nothing on the page has the focus, a player in full view answers to space and arrows. */
function pressAnywhere(player, event) {
  if (!event.target.matches?.("body, section")) return;
  if (![" ", "ArrowLeft", "ArrowRight"].includes(event.key) || event.defaultPrevented) return;
  const { top, bottom, height } = player.root.getBoundingClientRect();
  if (height && top > -height / 2 && bottom < innerHeight + height / 2) press(player, event);
}

export function listenToControls(player, signal) {
  const { root, parts } = player;
  for (const button of root.querySelectorAll("[data-action]")) {
    button.title ||= button.getAttribute("aria-label");
    button.addEventListener("click", () => ACTIONS[button.dataset.action](player));
  }
  root.addEventListener("keydown", (event) => press(player, event));
  document.addEventListener("keydown", (event) => pressAnywhere(player, event), { signal });
  parts.scrubber.addEventListener("input", () => player.jumpTo(+parts.scrubber.value));
  parts.speed.addEventListener("change", () => player.playing && player.wait());
  parts.log.addEventListener("change", () => player.redraw());
  parts.help.addEventListener("click", () => showHelp(player, false));
  parts.tiles.addEventListener("change", () => player.share({ tiles: parts.tiles.checked }));
  parts.arrows.addEventListener("change", () => {
    player.share({ arrows: parts.arrows.checked });
    if (parts.arrows.checked) player.announce(loadingsText(player));
  });
  parts.color.addEventListener("change", () => player.share({ colorBy: parts.color.value }));
  [parts.across, parts.up].forEach((menu, side) => {
    menu.addEventListener("change", () => {
      const chosen = [...player.setup.axes];
      // Choosing the other side's axis swaps the two.
      if (+menu.value === chosen[1 - side]) chosen.reverse();
      else chosen[side] = +menu.value;
      // A disc is a ball's shadow only on axes at right angles, so the kinds are never mixed.
      const { kind } = player.allAxes[chosen[side]];
      if (player.allAxes[chosen[1 - side]].kind !== kind) {
        const suits = (axis, i) => axis.kind === kind && i !== chosen[side];
        chosen[1 - side] = player.allAxes.findIndex(suits);
      }
      player.share({ axes: chosen, box: null });
    });
  });
}

function optionGroup(label, options) {
  const group = Object.assign(document.createElement("optgroup"), { label });
  group.append(...options.map(([name, value]) => new Option(shorten(name, 40), value)));
  return group;
}

export function fillMenus({ parts, allAxes, scene }) {
  const named = (kind) =>
    allAxes.flatMap((axis, i) => (axis.kind === kind ? [[axis.name, i]] : []));
  for (const menu of [parts.across, parts.up]) {
    const groups = [
      ["Principal components", named("component")],
      ["Features", named("feature")],
    ];
    menu.replaceChildren(...groups.map(([label, options]) => optionGroup(label, options)));
    menu.parentElement.hidden = scene.features.length === 1 || Boolean(scene.map);
  }
  parts.color.replaceChildren(
    new Option("Cluster", "cluster"),
    new Option("Fairness ratio", "ratio"),
    ...(scene.map ? [new Option("Trip to its centre", "trip")] : []),
    optionGroup(
      "Columns",
      scene.columns.map((name, i) => [name, i]),
    ),
  );
}
