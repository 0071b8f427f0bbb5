// Draw the two cuts and the heat map from the server's samples (see plot_data.py).

import { angleAxis, axis, captionName, displayed, drawChart, FAST_TICK_LABELS } from "./chart.js";
import { colourOf, cssVariable } from "./dom.js";
import { formatDegrees, hideReadout } from "./readout.js";
import { drawSurface } from "./surface.js";

// Resolve once the browser has painted the page.
const nextPaint = () =>
  new Promise((resolve) =>
    document.hidden ? resolve() : requestAnimationFrame(() => setTimeout(resolve)),
  );

// Draw all four plots. The 3-D view is slow, so the other three are painted first.
export async function drawPlots(reply, plottedView) {
  const names = reply.antennas.map((antenna) => antenna.name);
  Object.assign(displayed, reply.plots, { names, plottedView });
  await Promise.all([drawCut("azimuth"), drawCut("elevation"), drawMap()]);
  hideReadout();
  await nextPaint();
  await drawSurface();
}

// Draw the azimuth or elevation cut, with every antenna, the mask and any excess over it.
function drawCut(plane) {
  const { plottedView } = displayed;
  const [floor, top] = displayed.gainRange;
  const { angles, curves, window } = displayed.cuts[plane];
  const line = (lineAngles, gains, overrides) => ({
    mode: "lines",
    ...(plottedView.polar
      ? { type: "scatterpolar", theta: lineAngles, r: gains.map((gain) => Math.max(gain, floor)) }
      : { x: lineAngles, y: gains }),
    ...overrides,
  });
  const curveTrace = ({ antenna, crossPolar }, gains, opacity) =>
    line(angles, gains, {
      opacity,
      line: {
        color: cssVariable(colourOf(plottedView, antenna)),
        simplify: false,
        width: antenna === plottedView.selected && !crossPolar ? 2.2 : 1.4,
        dash: crossPolar ? "dot" : "solid",
      },
    });
  // The whole mask is drawn faintly. It is drawn in full colour only where the selected antenna is
  // checked against it, or where any antenna is if the mask itself is selected.
  const faintMasks = curves
    .filter(({ appliesTo }) => appliesTo)
    .map((curve) => curveTrace(curve, curve.gains, 0.3));
  const isInFullColour = ({ appliesTo }) =>
    !appliesTo || [...appliesTo, plottedView.mask].includes(plottedView.selected);
  const traces = curves
    .filter(isInFullColour)
    .map((curve) => curveTrace(curve, curve.checked ?? curve.gains, 1));
  const excesses = curves
    .filter(({ excess }) => excess)
    .map(({ excess }) =>
      line(excess.angles, excess.gains, {
        fill: "toself",
        fillcolor: cssVariable("excess-fill"),
        line: { color: cssVariable("excess"), width: 2 },
        hoverinfo: "skip",
      }),
    );
  const fixedAngles = new Set(curves.map((curve) => formatDegrees(curve.fixedAngle)));
  const caption = [
    fixedAngles.size > 1
      ? "through each beam"
      : `at ${plane === "azimuth" ? "elevation" : "azimuth"} ${[...fixedAngles]}`,
    window[1] - window[0] < 180 && "zoomed in",
    curves.some(({ shift }) => shift) && "the mask is relative to the peak",
    curves.some(({ crossPolar }) => crossPolar) && "dotted lines are cross-polar",
  ]
    .filter(Boolean)
    .join("; ");
  const spike = {
    showspikes: true,
    spikemode: "across",
    spikethickness: -1,
    spikedash: "dot",
    spikecolor: cssVariable("muted"),
  };
  return drawChart(
    plane,
    caption,
    [...faintMasks, ...traces, ...excesses],
    plottedView.polar
      ? polarLayout(plane, floor, top)
      : {
          hovermode: "x",
          xaxis: angleAxis(plane, window, spike),
          yaxis: axis("Gain (dBi)", [floor, top], { fixedrange: true }),
        },
  );
}

// Return the layout of a polar cut, whose gain runs from `floor` at the centre to `top`.
function polarLayout(plane, floor, top) {
  const lines = { gridcolor: cssVariable("line"), linecolor: cssVariable("line"), ticks: "" };
  const elevations = [0, 30, 60, 90, 60, 30, 0, -30, -60, -90, -60, -30];
  const angleMarks =
    plane === "azimuth"
      ? { direction: "clockwise", rotation: 90, dtick: 30 }
      : {
          tickvals: elevations.map((_, index) => 30 * index),
          ticktext: elevations.map(formatDegrees),
        };
  return {
    margin: { l: 36, r: 36, t: 24, b: 26 },
    hovermode: "closest",
    dragmode: false,
    polar: {
      bgcolor: "transparent",
      angularaxis: { ...lines, ...angleMarks },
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

// Draw the selected antenna's heat map, with red wherever it exceeds the mask.
function drawMap() {
  const { azimuths: x, elevations: y, gains, excess, window, peak } = displayed.map,
    [zmin, zmax] = displayed.colourRange;
  const colorbar = {
    title: { text: "dBi" },
    thickness: 10,
    outlinewidth: 0,
    xpad: 6,
    ypad: 0,
    ...FAST_TICK_LABELS,
  };
  const red = cssVariable("excess-cover"),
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
  const maskNote = excess ? "; red exceeds the mask" : "; only the cuts are checked";
  return drawChart(
    "map",
    `${captionName()}${excess === undefined ? "" : maskNote}`,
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
