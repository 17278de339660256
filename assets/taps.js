// On a chart, a first tap shows a point's figures, and a second tap on that same point picks it.
// Plotly picks whichever point it last hovered over, which under a finger is the one tapped before.
{
  const labelsOf = (chart) => chart.querySelector(".hoverlayer")?.textContent;

  const hoverFirst = ({ target, touches }) => {
    const chart = target.closest?.(".js-plotly-plot");
    if (!chart || !target.matches(".nsewdrag")) return;
    const { clientX, clientY } = touches[0];
    const send = (type) =>
      target.dispatchEvent(new MouseEvent(type, { clientX, clientY, bubbles: true }));
    const before = labelsOf(chart);
    send("mousemove");
    // With nothing hovered, Plotly picks nothing, and shows the figures when the finger lifts.
    if (labelsOf(chart) !== before) send("mouseout");
  };

  // The script runs again on each page.
  removeEventListener("touchstart", window.lsfoHoverFirst, true);
  window.lsfoHoverFirst = hoverFirst;
  addEventListener("touchstart", hoverFirst, { capture: true, passive: true });
}
