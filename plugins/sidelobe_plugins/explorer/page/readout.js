// The gains under the pointer. Each is one of the server's samples, never an interpolation.

import { byId, element, fill, swatch } from "./dom.js";
import { put } from "./view.js";

const box = byId("readout");
const signed = (text) => text.replace("-", "−");
export const degrees = (angle) => signed(`${+angle.toFixed(4)}°`);
const decibels = (value, unit) => element("b", {}, signed(`${value.toFixed(2)} ${unit}`));

export const hideReadout = () => {
  box.hidden = true;
};

export function watch(node, shown) {
  node.on("plotly_hover", ({ points: [point] }) => {
    const { title, rows } = (node.id in shown.cuts ? onCut : onSurface)(shown, node.id, point);
    fill(
      box,
      element("p", {}, title),
      rows.map(([of, suffix, value]) =>
        element(
          "div",
          {},
          swatch(shown.asked, of),
          element("span", {}, shown.names[of], suffix),
          value,
        ),
      ),
    );
    box.hidden = false;
    place();
  });
  node.on("plotly_unhover", hideReadout);
  node.addEventListener("mouseleave", hideReadout);
  if (node.id === "map") {
    node.on("plotly_click", ({ points: [{ x, y }] }) =>
      put(["towards"], { azimuth_deg: +x.toFixed(6), elevation_deg: +y.toFixed(6) }, true),
    );
  }
}

function onCut(shown, plane, { pointIndex }) {
  const { angles, curves } = shown.cuts[plane];
  const other = plane === "azimuth" ? "elevation" : "azimuth";
  const isShared = curves.every(({ held }) => held === curves[0].held);
  const suffix = ({ cross, held, against, checked }) => [
    cross && ", cross-polar",
    against?.length < shown.names.length - 1 &&
      element("small", {}, ` for ${against.map((of) => shown.names[of]).join(", ")}`),
    Number.isNaN(checked?.[pointIndex]) && element("small", {}, " (not checked)"),
    !isShared && element("small", {}, ` at ${other} ${degrees(held)}`),
  ];
  return {
    title: `${plane} ${degrees(angles[pointIndex])}${isShared ? `, ${other} ${degrees(curves[0].held)}` : ""}`,
    rows: curves.map((curve) => [
      curve.of,
      suffix(curve),
      decibels(curve.gains[pointIndex], "dBi"),
    ]),
  };
}

function onSurface(shown, id, { pointNumber }) {
  const { azimuths, elevations, gains, excess } = shown[id],
    { selected, mask } = shown.asked;
  const [row, column] =
    id === "map"
      ? pointNumber
      : [Math.floor(pointNumber / gains[0].length), pointNumber % gains[0].length];
  const [azimuth, elevation] =
    id === "map"
      ? [azimuths[column], elevations[row]]
      : [azimuths[row][column], elevations[row][column]];
  const rows = [[selected, "", decibels(gains[row][column], "dBi")]];
  if (excess?.[row][column]) rows.push([mask, " exceeded by", decibels(excess[row][column], "dB")]);
  return { title: `azimuth ${degrees(azimuth)}, elevation ${degrees(elevation)}`, rows };
}

let pointer = { clientX: 0, clientY: 0 };
addEventListener(
  "pointermove",
  (event) => {
    pointer = event;
    place();
  },
  true,
);

function place() {
  if (box.hidden) return;
  const beside = (at, size, limit) =>
    `${Math.max(0, at + size + 24 < limit ? at + 16 : at - size - 16)}px`;
  box.style.left = beside(pointer.clientX, box.offsetWidth, innerWidth);
  box.style.top = beside(pointer.clientY, box.offsetHeight, innerHeight);
}
