// What the four plots share. No name goes to Plotly, which would read it as markup.

import { byId, token } from "./dom.js";
import { watch } from "./readout.js";
import { changed, put, remember, view } from "./view.js";

const CONFIG = {
  displayModeBar: false,
  doubleClick: false,
  showTips: false,
  showAxisRangeEntryBoxes: false,
  scrollZoom: false,
};
export const UNMEASURED = { ticklabeloverflow: "allow", tickangle: 0 }; // measuring labels is slow

// The samples on display, the antennas' `names`, and the view that was `asked` for.
export const shown = {};

export async function draw(id, caption, traces, layout) {
  const node = byId(id),
    isNew = !node.data;
  Object.assign(node.previousElementSibling.lastChild, { textContent: caption, title: caption });
  await Plotly.react(
    node,
    traces.map((trace) => ({ hoverinfo: "none", ...trace })),
    {
      margin: { l: 52, r: 14, t: 8, b: 44 },
      showlegend: false,
      hoverdistance: -1,
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      font: { family: token("font"), size: 11, color: token("muted") },
      ...layout,
    },
    CONFIG,
  );
  if (!isNew) return;
  watch(node, shown);
  node.on("plotly_relayout", (change) => moved(id, change));
  node.on("plotly_doubleclick", () => put(["zoom"], undefined, true));
  new ResizeObserver(() => Plotly.Plots.resize(node)).observe(node);
}

export function axis(title, range, more) {
  const line = token("line"),
    span = range[1] - range[0];
  const dtick = title.includes("°") && span > 150 ? (span > 200 ? 60 : 30) : undefined;
  return {
    title: { text: title, standoff: 6 },
    range: [...range],
    dtick,
    gridcolor: line,
    linecolor: line,
    zeroline: false,
    ...UNMEASURED,
    ...more,
  };
}

export const angleAxis = (plane, range, more) =>
  axis(plane === "azimuth" ? "Azimuth (°)" : "Elevation (°)", range, more);

// A drag that zooms asks for new samples. One that turns the 3-D view only goes into the address.
function moved(id, change) {
  if (change["scene.camera"]) {
    const short = (_, value) => (value?.toFixed ? +value.toFixed(3) : value);
    const camera = JSON.parse(JSON.stringify(change["scene.camera"], short));
    view.camera = { ...view.camera, [shown.solid.shape]: camera };
    return remember();
  }
  const planes = id === "map" ? { xaxis: "azimuth", yaxis: "elevation" } : { xaxis: id };
  const zoomed = Object.entries(planes).filter(([name]) => `${name}.range[0]` in change);
  for (const [name, plane] of zoomed) {
    view.zoom = {
      ...view.zoom,
      [plane]: [0, 1].map((end) => +change[`${name}.range[${end}]`].toFixed(6)),
    };
  }
  if (zoomed.length) changed(true);
}
