// Keep the results in step with the view.
//
// The body's data-plots and data-figures are "busy", "stale" or "current", and the style sheet
// fades whatever is not current. Only one request for plots is under way at a time, so replies
// cannot overtake each other; changes made meanwhile go into the next.

import { byId } from "./dom.js";
import { offerExports } from "./exporter.js";
import { messageNode } from "./fields.js";
import { acceptDrops, chooseFiles } from "./files.js";
import { pickPattern } from "./picker.js";
import { drawPlots } from "./plots.js";
import { hideReadout } from "./readout.js";
import {
  complain,
  drawControls,
  drawFigures,
  drawMessages,
  explainStale,
  failFigures,
} from "./results.js";
import { request } from "./server.js";
import { drawSidebar, annotateSidebar } from "./sidebar.js";
import { add, changed, exampleOf, isAddressBroken, onChange, start, view } from "./view.js";

const PATIENCE_MS = 1000; // then a request that the user has moved on from is given up
const state = document.body.dataset;
let isOutdated, plotting, measuring;

onChange((reshaped) => {
  if (reshaped) {
    drawControls();
    drawSidebar();
  }
  byId("add").disabled = view.antennas.length >= start.maxAntennas;
  isOutdated = true;
  if (state.plots !== "stale") state.plots = "busy";
  state.figures = "busy";
  complain(null);
  hideReadout();
  offerExports(null);
  measuring?.abort();
  if (plotting) setTimeout((old) => old.abort(), PATIENCE_MS, plotting);
  else catchUp();
});

async function catchUp() {
  let reply;
  while (isOutdated) {
    isOutdated = false;
    plotting = new AbortController();
    reply = await plot(structuredClone(view), plotting.signal);
  }
  plotting = null;
  state.plots = reply?.plots ? "current" : "stale";
  state.figures = reply?.plots ? "busy" : "stale";
  if (!reply?.plots) return;
  offerExports(reply);
  measure(reply.antennas.map((each) => each.name));
}

async function plot(asked, signal) {
  try {
    const reply = await request("plots", asked, signal);
    if (!isOutdated) {
      annotateSidebar(reply.antennas);
      drawMessages(reply);
    }
    if (reply.plots) await drawPlots(reply, asked);
    return reply;
  } catch (error) {
    if (!isOutdated) explainStale(messageNode({ level: "error", text: error.message }));
    return null;
  }
}

async function measure(names) {
  const { signal } = (measuring = new AbortController());
  try {
    // A pause, so that a measurement does not compete with the next keystroke's plots.
    await new Promise((resolve) => setTimeout(resolve, 120));
    const figures = await request("figures", view, signal);
    if (!signal.aborted) drawFigures(figures, names);
  } catch (error) {
    if (!signal.aborted) failFigures(error.message);
  }
  if (!signal.aborted) state.figures = "current";
}

byId("add").onclick = () => pickPattern((name) => add({ antenna: exampleOf(name) }));
byId("open").onclick = () => chooseFiles();
matchMedia("(prefers-color-scheme: dark)").onchange = () => changed();
acceptDrops(complain);
changed(true);
if (isAddressBroken) complain("The address did not hold a whole view, so this is the first one.");
