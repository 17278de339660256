// The entry point, called by Streamlit whenever the data or the theme changes, and by the report.
import { unpack } from "./payload.js";
import { Player } from "./player.js";

const KEPT_SCENES = 4;
const scenes = new Map(); // a large scene is sent once, not with every run
const mounted = new WeakMap();

function sceneFor({ sceneId, scene: bytes }) {
  const scene = scenes.get(sceneId) ?? (bytes && unpack(bytes));
  if (!scene) return null;
  scenes.delete(sceneId);
  scenes.set(sceneId, scene);
  if (scenes.size > KEPT_SCENES) scenes.delete(scenes.keys().next().value);
  return scene;
}

export default function mount({ data, parentElement, setStateValue, setTriggerValue }) {
  const root = parentElement.querySelector(".lsfo-player");
  const message = unpack(data);
  const scene = sceneFor(message);
  if (!mounted.has(root)) mounted.set(root, new Player(root));
  const player = mounted.get(root);
  const report = (selection) => setStateValue?.("selection", selection);
  const ask = (lock) => setTriggerValue?.("lock", lock);
  if (scene) player.show(scene, message.run, message.options, { report, ask });
  else setTriggerValue("missing", message.sceneId);
  // Streamlit may also call this for a render that it has overtaken, with the player still up.
  return () => setTimeout(() => root.isConnected || player.close());
}
