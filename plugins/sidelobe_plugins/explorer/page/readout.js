// The box that shows the gains under the pointer. Each gain is one of the server's samples, and is
// never interpolated.

import { byId, element, setChildren, shortName, swatch } from "./dom.js";
import { setValue } from "./view.js";

const box = byId("readout");
const withMinusSign = (text) => text.replace("-", "−");
export const formatDegrees = (angle) => withMinusSign(`${+angle.toFixed(4)}°`);
const decibelNode = (value, unit) => element("b", {}, withMinusSign(`${value.toFixed(2)} ${unit}`));

export const hideReadout = () => {
  box.hidden = true;
};

// Show the readout while the pointer is over a plot. A click on the heat map also sets the
// direction in which the table gives the gains.
export function attachReadout(node, displayed) {
  node.on("plotly_hover", ({ points: [point] }) => {
    const read = node.id in displayed.cuts ? readCut : readSurface;
    const { title, rows } = read(displayed, node.id, point);
    setChildren(
      box,
      element("p", {}, title),
      rows.map(([antenna, suffix, value]) =>
        element(
          "div",
          {},
          swatch(displayed.plottedView, antenna),
          element("span", {}, shortName(displayed.names[antenna]), suffix),
          value,
        ),
      ),
    );
    box.hidden = false;
    moveToPointer();
  });
  node.on("plotly_unhover", hideReadout);
  node.addEventListener("mouseleave", hideReadout);
  if (node.id === "map") {
    node.on("plotly_click", ({ points: [{ x, y }] }) =>
      setValue(["towards"], { azimuth_deg: +x.toFixed(6), elevation_deg: +y.toFixed(6) }, true),
    );
  }
}

// Return the readout for a point on a cut: a title, and [antenna, suffix, value] for each curve.
function readCut(displayed, plane, { pointIndex }) {
  const { angles, curves } = displayed.cuts[plane];
  const otherPlane = plane === "azimuth" ? "elevation" : "azimuth";
  const isShared = curves.every(({ fixedAngle }) => fixedAngle === curves[0].fixedAngle);
  const nameOf = (antenna) => shortName(displayed.names[antenna]);
  const suffix = ({ crossPolar, fixedAngle, appliesTo, checked }) => [
    crossPolar && ", cross-polar",
    appliesTo?.length < displayed.names.length - 1 &&
      element("small", {}, ` for ${appliesTo.map(nameOf).join(", ")}`),
    Number.isNaN(checked?.[pointIndex]) && element("small", {}, " (not checked)"),
    !isShared && element("small", {}, ` at ${otherPlane} ${formatDegrees(fixedAngle)}`),
  ];
  const sharedAngle = isShared ? `, ${otherPlane} ${formatDegrees(curves[0].fixedAngle)}` : "";
  return {
    title: `${plane} ${formatDegrees(angles[pointIndex])}${sharedAngle}`,
    rows: curves.map((curve) => [
      curve.antenna,
      suffix(curve),
      decibelNode(curve.gains[pointIndex], "dBi"),
    ]),
  };
}

// Return the readout for a point on the heat map or the 3-D view, in the same form as `readCut`.
function readSurface(displayed, id, { pointNumber }) {
  const { azimuths, elevations, gains, excess } = displayed[id],
    { selected, mask } = displayed.plottedView;
  const [row, column] =
    id === "map"
      ? pointNumber
      : [Math.floor(pointNumber / gains[0].length), pointNumber % gains[0].length];
  const [azimuth, elevation] =
    id === "map"
      ? [azimuths[column], elevations[row]]
      : [azimuths[row][column], elevations[row][column]];
  const rows = [[selected, "", decibelNode(gains[row][column], "dBi")]];
  const excessDb = excess?.[row][column];
  if (excessDb) rows.push([mask, " exceeded by", decibelNode(excessDb, "dB")]);
  const title = `azimuth ${formatDegrees(azimuth)}, elevation ${formatDegrees(elevation)}`;
  return { title, rows };
}

let pointer = { clientX: 0, clientY: 0 };
addEventListener(
  "pointermove",
  (event) => {
    pointer = event;
    moveToPointer();
  },
  true,
);

// Put the readout beside the pointer, on the side where it fits in the window.
function moveToPointer() {
  if (box.hidden) return;
  const beside = (position, size, limit) =>
    `${Math.max(0, position + size + 24 < limit ? position + 16 : position - size - 16)}px`;
  box.style.left = beside(pointer.clientX, box.offsetWidth, innerWidth);
  box.style.top = beside(pointer.clientY, box.offsetHeight, innerHeight);
}
