// A presenter's clicker sends Page Up and Page Down, which a focused slider would take for itself.
const BUTTONS = { PageUp: "back", PageDown: "next" };

export default function () {
  const turn = (event) => {
    if (!(event.key in BUTTONS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    document.querySelector(`.st-key-learn-${BUTTONS[event.key]} button`)?.click();
  };
  addEventListener("keydown", turn, true);
  return () => removeEventListener("keydown", turn, true);
}
