// Draw the server's samples: first the two cuts and the heat map, and then the slower 3-D view.

import { angleAxis, axis, draw, shown, UNMEASURED } from "./chart.js";
import { colourOf, token } from "./dom.js";
import { degrees, hideReadout } from "./readout.js";
import { drawSolid } from "./solid.js";

const painted = () =>
  new Promise((resolve) =>
    document.hidden ? resolve() : requestAnimationFrame(() => setTimeout(resolve)),
  );

export async function drawPlots(reply, asked) {
  Object.assign(shown, reply.plots, { names: reply.antennas.map((each) => each.name), asked });
  await Promise.all([drawCut("azimuth"), drawCut("elevation"), drawMap()]);
  hideReadout();
  await painted();
  await drawSolid();
}

function drawCut(plane) {
  const {
      asked,
      gains: [floor, top],
    } = shown,
    { angles, curves, window } = shown.cuts[plane];
  const line = (at, gains, more) => ({
    mode: "lines",
    ...(asked.polar
      ? { type: "scatterpolar", theta: at, r: gains.map((gain) => Math.max(gain, floor)) }
      : { x: at, y: gains }),
    ...more,
  });
  const stroke = ({ of, cross }, gains, opacity) =>
    line(angles, gains, {
      opacity,
      line: {
        color: token(colourOf(asked, of)),
        simplify: false,
        width: of === asked.selected && !cross ? 2.2 : 1.4,
        dash: cross ? "dot" : "solid",
      },
    });
  // The mask is strong only where it counts for the selected antenna; if it is selected, for any.
  const faint = curves.filter(({ against }) => against).map((each) => stroke(each, each.gains, 0.3));
  const traces = curves
    .filter(({ against }) => !against || [...against, asked.mask].includes(asked.selected))
    .map((each) => stroke(each, each.checked ?? each.gains, 1));
  const excesses = curves
    .filter(({ excess }) => excess)
    .map(({ excess }) =>
      line(excess.angles, excess.gains, {
        fill: "toself",
        fillcolor: token("excess-fill"),
        line: { color: token("excess"), width: 2 },
        hoverinfo: "skip",
      }),
    );
  const held = new Set(curves.map((curve) => degrees(curve.held)));
  const caption = [
    held.size > 1
      ? "through each beam"
      : `at ${plane === "azimuth" ? "elevation" : "azimuth"} ${[...held]}`,
    window[1] - window[0] < 180 && "zoomed in",
    curves.some(({ shift }) => shift) && "relative mask",
    curves.some(({ cross }) => cross) && "dotted is cross-polar",
  ]
    .filter(Boolean)
    .join("; ");
  const spike = {
    showspikes: true,
    spikemode: "across",
    spikethickness: -1,
    spikedash: "dot",
    spikecolor: token("muted"),
  };
  return draw(
    plane,
    caption,
    [...faint, ...traces, ...excesses],
    asked.polar
      ? polarLayout(plane, floor, top)
      : {
          hovermode: "x",
          xaxis: angleAxis(plane, window, spike),
          yaxis: axis("Gain (dBi)", [floor, top], { fixedrange: true }),
        },
  );
}

function polarLayout(plane, floor, top) {
  const lines = { gridcolor: token("line"), linecolor: token("line"), ticks: "" };
  const marks = [0, 30, 60, 90, 60, 30, 0, -30, -60, -90, -60, -30];
  const turning =
    plane === "azimuth"
      ? { direction: "clockwise", rotation: 90, dtick: 30 }
      : { tickvals: marks.map((_, at) => 30 * at), ticktext: marks.map(degrees) };
  return {
    margin: { l: 36, r: 36, t: 24, b: 26 },
    hovermode: "closest",
    dragmode: false,
    polar: {
      bgcolor: "transparent",
      angularaxis: { ...lines, ...turning },
      radialaxis: {
        ...lines,
        range: [floor, top],
        angle: 105,
        tickangle: 105,
        nticks: 6,
        showline: false,
        ticksuffix: " dBi",
        showticksuffix: "last",
      },
    },
  };
}

function drawMap() {
  const { azimuths: x, elevations: y, gains, excess, window, peak } = shown.map,
    [zmin, zmax] = shown.colours;
  const colorbar = {
    title: { text: "dBi" },
    thickness: 10,
    outlinewidth: 0,
    xpad: 6,
    ypad: 0,
    ...UNMEASURED,
  };
  const red = token("excess-cover"),
    cells = { type: "heatmap", x, y, zsmooth: "fast" };
  const traces = [{ ...cells, z: gains, zmin, zmax, colorscale: "Viridis", colorbar }];
  if (excess)
    traces.push({
      ...cells,
      z: excess,
      zmin: 0,
      zmax: 1,
      colorscale: [
        [0, red],
        [1, red],
      ],
      showscale: false,
      hoverinfo: "skip",
    });
  const key = excess ? "; red is over the mask" : "; checked on the cuts alone";
  return draw(
    "map",
    `${shown.names[shown.asked.selected]}${excess === undefined ? "" : key}`,
    traces,
    {
      xaxis: angleAxis("azimuth", window.azimuth, { showgrid: false }),
      yaxis: angleAxis("elevation", window.elevation, { showgrid: false }),
      annotations: [
        { x: peak[0], y: peak[1], text: "+", showarrow: false, font: { size: 15, color: "#111" } },
      ],
    },
  );
}
