// The Plotly settings and event handlers that all four plots share.
//
// An antenna's name is never given to Plotly, which would read it as markup.

import { byId, cssVariable, shortName } from "./dom.js";
import { attachReadout } from "./readout.js";
import { notifyChange, saveView, setValue, view } from "./view.js";

const CONFIG = {
  displayModeBar: false,
  doubleClick: false,
  showTips: false,
  showAxisRangeEntryBoxes: false,
  scrollZoom: false,
};
// Axis settings that stop Plotly from measuring each tick label, which is slow.
export const FAST_TICK_LABELS = { ticklabeloverflow: "allow", tickangle: 0 };

// What the plots show now: the server's `Plots` record, the antennas' `names`, and the
// `plottedView` that the record was computed for.
export const displayed = {};

const DEFAULT_CAMERAS = {
  balloon: { eye: { x: 1.15, y: 0.7, z: 0.6 }, center: { x: 0, y: 0, z: -0.04 } },
  relief: { eye: { x: 0.75, y: -1.3, z: 0.5 }, center: { x: 0, y: 0, z: -0.16 } },
};
export const savedCamera = () =>
  structuredClone({ ...DEFAULT_CAMERAS, ...view.camera }[displayed.surface.shape]);

export const captionName = () => shortName(displayed.names[displayed.plottedView.selected]);

// Draw or update the plot in the element `id`. The first call also attaches its event handlers.
export async function drawChart(id, caption, traces, layout) {
  const node = byId(id),
    isNew = !node.data;
  Object.assign(node.previousElementSibling.children[1], { textContent: caption, title: caption });
  await Plotly.react(
    node,
    traces.map((trace) => ({ hoverinfo: "none", ...trace })),
    {
      margin: { l: 52, r: 14, t: 8, b: 44 },
      showlegend: false,
      hoverdistance: -1,
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      font: { family: cssVariable("font"), size: 11, color: cssVariable("muted") },
      ...layout,
    },
    CONFIG,
  );
  if (!isNew) return;
  attachReadout(node, displayed);
  node.on("plotly_relayout", (change) => onRelayout(id, change));
  node.on("plotly_doubleclick", () => setValue(["zoom"], undefined, true));
  new ResizeObserver(() => Plotly.Plots.resize(node)).observe(node);
}

// Return the layout of a Cartesian axis. A wide range of angles gets ticks every 30° or 60°.
export function axis(title, range, overrides) {
  const lineColour = cssVariable("line"),
    span = range[1] - range[0];
  const dtick = title.includes("°") && span > 150 ? (span > 200 ? 60 : 30) : undefined;
  return {
    title: { text: title, standoff: 6 },
    range: [...range],
    dtick,
    gridcolor: lineColour,
    linecolor: lineColour,
    zeroline: false,
    ...FAST_TICK_LABELS,
    ...overrides,
  };
}

export const angleAxis = (plane, range, overrides) =>
  axis(plane === "azimuth" ? "Azimuth (°)" : "Elevation (°)", range, overrides);

// Handle a drag on a plot. Zooming requests new samples, but turning the 3-D view only saves the
// view.
function onRelayout(id, change) {
  if (change["scene.camera"]) {
    const roundNumbers = (_, value) => (value?.toFixed ? +value.toFixed(3) : value);
    const camera = JSON.parse(JSON.stringify(change["scene.camera"], roundNumbers));
    // Plotly also reports a click that has not turned the view.
    const { eye, center } = savedCamera();
    const isAt = (a, b) => ["x", "y", "z"].every((key) => Math.abs(a[key] - b[key]) < 0.002);
    if (isAt(camera.eye, eye) && isAt(camera.center, center)) return;
    view.camera = { ...view.camera, [displayed.surface.shape]: camera };
    return saveView("camera");
  }
  const planes = id === "map" ? { xaxis: "azimuth", yaxis: "elevation" } : { xaxis: id };
  const zoomed = Object.entries(planes).filter(([name]) => `${name}.range[0]` in change);
  for (const [name, plane] of zoomed) {
    view.zoom = {
      ...view.zoom,
      [plane]: [0, 1].map((end) => +change[`${name}.range[${end}]`].toFixed(6)),
    };
  }
  if (zoomed.length) notifyChange(true);
}
