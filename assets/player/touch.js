// Fingers. One that goes up or down scrolls the page, unless it holds a centre; two move the view.
import { centerUnder } from "./locking.js";

export const FINGER_REACH = 20; // pixels

export function listenToTouch(player) {
  const canvas = player.parts.scatter;
  const spotsOf = ({ targetTouches }) => {
    const { left, top } = canvas.getBoundingClientRect();
    return Array.from(targetTouches, ({ clientX, clientY }) => [clientX - left, clientY - top]);
  };
  const gripOf = ([[x0, y0], [x1, y1]]) => ({
    middle: [(x0 + x1) / 2, (y0 + y1) / 2],
    gap: Math.max(1, Math.hypot(x1 - x0, y1 - y0)),
  });
  const start = (event) => {
    const spots = spotsOf(event);
    if (spots.length > 1) player.pinch = { view: player.scatter.view, ...gripOf(spots) };
    const ours = player.pinch || centerUnder(player, spots[0], FINGER_REACH) >= 0;
    if (ours && event.cancelable) event.preventDefault();
  };
  const move = (event) => {
    if (!player.pinch || event.targetTouches.length < 2) return;
    if (event.cancelable) event.preventDefault();
    const { view, middle, gap } = player.pinch;
    const now = gripOf(spotsOf(event));
    const factor = now.gap / gap;
    const box = view.zoomed(factor, ...middle);
    box.x -= (now.middle[0] - middle[0]) / (view.scale * factor);
    box.y += (now.middle[1] - middle[1]) / (view.scaleY * factor);
    player.zoomTo(box);
  };
  const end = (event) => {
    if (event.targetTouches.length < 2) player.pinch = null;
  };
  canvas.addEventListener("touchstart", start, { passive: false });
  canvas.addEventListener("touchmove", move, { passive: false });
  canvas.addEventListener("touchend", end);
  canvas.addEventListener("touchcancel", end);
}
