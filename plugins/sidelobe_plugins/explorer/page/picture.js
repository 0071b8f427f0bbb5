// Save the four plots as one PNG picture, with their captions and a legend.
//
// The browser makes the picture by itself. Plotly gives each plot as SVG, and the plots are drawn
// on a canvas. The antennas' names are drawn as canvas text, so they are never read as markup.

import { displayed, savedCamera } from "./chart.js";
import { byId, colourOf, cssVariable, element, saveFile, shortName } from "./dom.js";

const PLOTS = ["azimuth", "elevation", "map", "surface"];
const FILE_NAME = "sidelobe-patterns.png";
// Sizes are in CSS pixels. The picture has SCALE pixels for each of them.
const SCALE = 2;
const [PLOT_WIDTH, PLOT_HEIGHT, CAPTION_HEIGHT] = [600, 340, 44];
const [MARGIN, LINE_HEIGHT, SAMPLE_WIDTH] = [16, 20, 36];
const WIDTH = 2 * (PLOT_WIDTH + MARGIN);
const LEGEND_TOP = 2 * (CAPTION_HEIGHT + PLOT_HEIGHT + MARGIN);

// Save the plots as they are now. A change that the user makes meanwhile does not affect them.
export async function savePicture() {
  const canvas = element("canvas"),
    context = canvas.getContext("2d");
  const font = `13px ${cssVariable("font")}`;
  context.font = font;
  const legend = legendEntries().map((entry) => ({
    ...entry,
    lines: wrapText(context, entry.text, WIDTH - 2 * MARGIN - SAMPLE_WIDTH),
  }));
  const panels = await Promise.all(PLOTS.map(capturePlot));
  const height = LEGEND_TOP + LINE_HEIGHT * legend.flatMap(({ lines }) => lines).length + MARGIN;
  Object.assign(canvas, { width: SCALE * WIDTH, height: SCALE * height });
  context.scale(SCALE, SCALE);
  Object.assign(context, { font, textBaseline: "middle", fillStyle: cssVariable("card") });
  context.fillRect(0, 0, WIDTH, height);
  panels.forEach((panel, index) => drawPanel(context, panel, index));
  drawLegend(context, legend);
  saveFile(FILE_NAME, await new Promise((resolve) => canvas.toBlob(resolve)));
}

// Return a plot's title, caption and image. Without WebGL, the 3-D view has no image.
async function capturePlot(id) {
  const node = byId(id);
  const [title, caption] = [...node.previousElementSibling.children].map((n) => n.textContent);
  if (!node.data) return { title, caption: node.textContent };
  // Plotly does not always copy a camera that the user has turned into the plot's layout.
  const scene = node.layout.scene && { scene: { ...node.layout.scene, camera: savedCamera() } };
  const figure = { data: node.data, layout: { ...node.layout, ...scene } };
  const options = { format: "svg", width: PLOT_WIDTH, height: PLOT_HEIGHT };
  const image = element("img", { src: await Plotly.toImage(figure, options) });
  await image.decode();
  return { title, caption, image };
}

// Return the legend: each antenna, and then each special kind of line that the plots contain.
function legendEntries() {
  const { plottedView, names, cuts } = displayed;
  const curves = Object.values(cuts).flatMap((cut) => cut.curves);
  const antennaEntry = (name, index) => {
    if (!curves.some(({ antenna }) => antenna === index))
      return { text: `${name} has an error, and is not drawn.` };
    const { pattern } = plottedView.antennas[index].antenna;
    const details = [pattern !== name && pattern, index === plottedView.mask && "the mask"];
    const suffix = details.filter(Boolean).join(", ");
    return { colour: colourOf(plottedView, index), text: suffix ? `${name} (${suffix})` : name };
  };
  const hasMask = "mask" in plottedView;
  const { selected, mask } = plottedView;
  const forWhom = selected === mask ? "" : ` to ${shortName(names[selected])}`;
  const hasExcess = displayed.map.excess || curves.some(({ excess }) => excess);
  return [
    ...names.map(antennaEntry),
    curves.some(({ crossPolar }) => crossPolar) && {
      colour: "muted",
      dash: [2, 3],
      text: "Cross-polar gain",
    },
    hasMask && { colour: "ink", opacity: 0.3, text: `The mask, where it does not apply${forWhom}` },
    hasExcess && { colour: "excess", text: "Gain above the mask" },
    hasMask && { text: "Mountings are ignored, because a mask is chosen." },
  ].filter(Boolean);
}

function drawPanel(context, { title, caption, image }, index) {
  const left = MARGIN + (index % 2) * PLOT_WIDTH;
  const top = MARGIN + Math.floor(index / 2) * (CAPTION_HEIGHT + PLOT_HEIGHT);
  context.save();
  context.fillStyle = cssVariable("muted");
  context.fillText(caption, left, top + 10 + LINE_HEIGHT, PLOT_WIDTH - MARGIN);
  context.fillStyle = cssVariable("ink");
  context.font = `bold ${context.font}`;
  context.fillText(title, left, top + 10);
  context.restore();
  if (image) context.drawImage(image, left, top + CAPTION_HEIGHT, PLOT_WIDTH, PLOT_HEIGHT);
}

function drawLegend(context, legend) {
  let y = LEGEND_TOP + LINE_HEIGHT / 2;
  for (const { colour, dash = [], opacity = 1, lines } of legend) {
    if (colour) {
      context.save();
      const strokeStyle = cssVariable(colour);
      Object.assign(context, { strokeStyle, lineWidth: 3, globalAlpha: opacity });
      context.setLineDash(dash);
      context.stroke(new Path2D(`M ${MARGIN} ${y} h ${SAMPLE_WIDTH - 10}`));
      context.restore();
    }
    context.fillStyle = cssVariable(colour ? "ink" : "muted");
    for (const line of lines) {
      context.fillText(line, MARGIN + SAMPLE_WIDTH, y);
      y += LINE_HEIGHT;
    }
  }
}

// Split a text into lines that fit a width. It may split a word, because a file name has no spaces.
function wrapText(context, text, width) {
  const lines = [""];
  for (const letter of text) {
    if (context.measureText(lines.at(-1) + letter).width > width) lines.push("");
    lines[lines.length - 1] += letter;
  }
  return lines;
}
