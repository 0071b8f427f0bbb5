// Draw the 3-D view: a balloon for the whole sphere, or a relief for a narrow window of angles.

import { angleAxis, axis, captionName, displayed, drawChart, savedCamera } from "./chart.js";
import { byId, cssVariable } from "./dom.js";

const HAS_WEBGL = Boolean(document.createElement("canvas").getContext("webgl"));

// Draw the selected antenna's `Surface` record (see plot_data.py). Only a balloon has a `beam`.
export function drawSurface() {
  if (!HAS_WEBGL)
    return void (byId("surface").textContent =
      "This view needs WebGL, which the browser has turned off.");
  const { x, y, z, gains, beam, horizon } = displayed.surface,
    [cmin, cmax] = displayed.colourRange;
  const flatten = (rows) => new Float32Array(rows[0].buffer);
  // Plotly's own surface trace would resample the uneven grid, and take ten times as long.
  const traces = [
    {
      type: "mesh3d",
      x: flatten(x),
      y: flatten(y),
      z: flatten(z),
      ...triangles(x.length, x[0].length),
      intensity: flatten(gains),
      cmin,
      cmax,
      colorscale: "Viridis",
      showscale: false,
      lighting: {
        ambient: 0.8,
        diffuse: 0.4,
        specular: 0.05,
        vertexnormalsepsilon: 0,
        facenormalsepsilon: 0,
      },
    },
  ];
  const guideLine = ([x, y, z]) => ({
    type: "scatter3d",
    mode: "lines",
    x,
    y,
    z,
    hoverinfo: "skip",
    line: { color: cssVariable("muted"), width: 1.5 },
  });
  const plainAxis = {
    showspikes: false,
    showbackground: false,
    nticks: 5,
    dtick: undefined,
    tickangle: "auto",
    tickfont: { size: 10 },
  };
  const hiddenAxis = { visible: false, showspikes: false, range: [-1.02, 1.02] };
  const bearingLabel = (index) => ({
    x: horizon[0][index],
    y: horizon[1][index],
    z: 0,
    text: `${5 * index}°`,
    showarrow: false,
    bgcolor: cssVariable("veil"),
  });
  if (beam) traces.push(guideLine(horizon), guideLine(beam.map((part) => [0, part])));
  // The plot is wider than it is high, so a tall balloon is drawn smaller.
  const halfHeight = flatten(z).reduce((top, height) => Math.max(top, Math.abs(height)), 0);
  const size = Math.min(1.25, 0.8 / halfHeight);
  const scene = beam
    ? {
        xaxis: hiddenAxis,
        yaxis: { ...hiddenAxis },
        zaxis: { ...hiddenAxis },
        aspectratio: { x: size, y: size, z: size },
        annotations: [0, 18, 36, 54].map(bearingLabel),
      }
    : {
        xaxis: angleAxis("azimuth", displayed.map.window.azimuth, plainAxis),
        yaxis: angleAxis("elevation", displayed.map.window.elevation, plainAxis),
        zaxis: axis("dBi", [cmin, cmax], plainAxis),
        aspectratio: { x: 0.85, y: 0.85, z: 0.55 },
      };
  return drawChart("surface", captionName(), traces, {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    scene: { ...scene, aspectmode: "manual", camera: savedCamera() },
  });
}

// Split a grid of vertices into triangles. Return the indices of their three corners.
function triangles(rows, columns) {
  const i = [],
    j = [],
    k = [];
  for (let index = 0; index < (rows - 1) * columns; index++) {
    if ((index + 1) % columns === 0) continue;
    i.push(index, index + 1);
    j.push(index + 1, index + columns + 1);
    k.push(index + columns, index + columns);
  }
  return { i, j, k };
}

// The arrow keys turn the camera around the antenna.
byId("surface").onkeydown = (event) => {
  const [turn, lift] =
    { ArrowLeft: [0.2, 0], ArrowRight: [-0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2] }[
      event.key
    ] ?? [];
  if (turn === undefined || !byId("surface").data) return;
  event.preventDefault();
  const { x, y, z } = savedCamera().eye,
    distance = Math.hypot(x, y, z);
  const bearing = Math.atan2(y, x) + turn,
    elevation = Math.max(-1.5, Math.min(1.5, Math.asin(z / distance) + lift));
  const horizontal = distance * Math.cos(elevation);
  const eye = {
    x: horizontal * Math.cos(bearing),
    y: horizontal * Math.sin(bearing),
    z: distance * Math.sin(elevation),
  };
  Plotly.relayout("surface", { "scene.camera": { ...savedCamera(), eye } });
};
