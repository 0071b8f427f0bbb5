// The 3-D view: a balloon of the whole sphere, or a relief of a narrow window.

import { angleAxis, axis, draw, shown } from "./chart.js";
import { byId, token } from "./dom.js";
import { view } from "./view.js";

const HAS_WEBGL = Boolean(document.createElement("canvas").getContext("webgl"));
const CAMERAS = {
  balloon: { eye: { x: 1.15, y: 0.7, z: 0.6 }, center: { x: 0, y: 0, z: -0.04 } },
  relief: { eye: { x: 0.75, y: -1.3, z: 0.5 }, center: { x: 0, y: 0, z: -0.16 } },
};
const camera = () => structuredClone({ ...CAMERAS, ...view.camera }[shown.solid.shape]);

export function drawSolid() {
  if (!HAS_WEBGL)
    return void (byId("solid").textContent =
      "This view needs WebGL, which the browser has turned off.");
  const { x, y, z, gains, beam, horizon } = shown.solid,
    [cmin, cmax] = shown.colours;
  const flat = (rows) => new Float32Array(rows[0].buffer);
  // A mesh, since Plotly resamples an uneven surface, which takes ten times as long.
  const traces = [
    {
      type: "mesh3d",
      x: flat(x),
      y: flat(y),
      z: flat(z),
      ...triangles(x.length, x[0].length),
      intensity: flat(gains),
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
  const guide = ([x, y, z]) => ({
    type: "scatter3d",
    mode: "lines",
    x,
    y,
    z,
    hoverinfo: "skip",
    line: { color: token("muted"), width: 1.5 },
  });
  const quiet = {
    showspikes: false,
    showbackground: false,
    nticks: 5,
    dtick: undefined,
    tickangle: "auto",
    tickfont: { size: 10 },
  };
  const unit = { visible: false, showspikes: false, range: [-1.02, 1.02] };
  const mark = (at) => ({
    x: horizon[0][at],
    y: horizon[1][at],
    z: 0,
    text: `${5 * at}°`,
    showarrow: false,
    bgcolor: token("veil"),
  });
  if (beam) traces.push(guide(horizon), guide(beam.map((part) => [0, part])));
  // The plot is wider than it is high, so a tall balloon is drawn smaller.
  const size = Math.min(1.25, 0.8 / flat(z).reduce((top, each) => Math.max(top, Math.abs(each)), 0));
  const scene = beam
    ? {
        xaxis: unit,
        yaxis: { ...unit },
        zaxis: { ...unit },
        aspectratio: { x: size, y: size, z: size },
        annotations: [0, 18, 36, 54].map(mark),
      }
    : {
        xaxis: angleAxis("azimuth", shown.map.window.azimuth, quiet),
        yaxis: angleAxis("elevation", shown.map.window.elevation, quiet),
        zaxis: axis("dBi", [cmin, cmax], quiet),
        aspectratio: { x: 0.85, y: 0.85, z: 0.55 },
      };
  return draw("solid", `${shown.names[shown.asked.selected]}; drag to turn`, traces, {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    scene: { ...scene, aspectmode: "manual", camera: camera() },
  });
}

function triangles(rows, columns) {
  const i = [],
    j = [],
    k = [];
  for (let at = 0; at < (rows - 1) * columns; at++) {
    if ((at + 1) % columns === 0) continue;
    i.push(at, at + 1);
    j.push(at + 1, at + columns + 1);
    k.push(at + columns, at + columns);
  }
  return { i, j, k };
}

byId("solid").onkeydown = (event) => {
  const [turn, lift] =
    { ArrowLeft: [0.2, 0], ArrowRight: [-0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2] }[
      event.key
    ] ?? [];
  if (turn === undefined || !byId("solid").data) return;
  event.preventDefault();
  const { x, y, z } = camera().eye,
    distance = Math.hypot(x, y, z);
  const around = Math.atan2(y, x) + turn,
    above = Math.max(-1.5, Math.min(1.5, Math.asin(z / distance) + lift));
  const level = distance * Math.cos(above);
  const eye = {
    x: level * Math.cos(around),
    y: level * Math.sin(around),
    z: distance * Math.sin(above),
  };
  Plotly.relayout("solid", { "scene.camera": { ...camera(), eye } });
};
