// The page's entry point. After each change of the view, it requests and draws new results.
//
// The body's attributes data-plots and data-figures are "busy", "stale" or "current", and the style
// sheet fades any results that are not current. Only one request for plots is sent at a time, so
// replies cannot arrive out of order. Changes that are made meanwhile go into the next request.

import { byId } from "./dom.js";
import { setExports } from "./exporter.js";
import { messageNode } from "./fields.js";
import { acceptDrops, chooseFiles } from "./files.js";
import { pickPattern } from "./picker.js";
import { drawPlots } from "./plots.js";
import { hideReadout } from "./readout.js";
import {
  showPageError,
  drawControls,
  drawFigures,
  drawMessages,
  explainStalePlots,
  showFiguresError,
} from "./results.js";
import { request } from "./server.js";
import { drawSidebar, updateSidebar } from "./sidebar.js";
import {
  addAntenna,
  exampleOf,
  isAddressBroken,
  notifyChange,
  onChange,
  startData,
  view,
} from "./view.js";

// A request for plots is aborted if it is still running this long after the view has changed.
const ABORT_DELAY_MS = 1000;
const state = document.body.dataset;
let isOutdated, plotsController, figuresController;

onChange((redrawForms) => {
  if (redrawForms) {
    drawControls();
    drawSidebar();
  }
  byId("add").disabled = view.antennas.length >= startData.maxAntennas;
  isOutdated = true;
  if (state.plots !== "stale") state.plots = "busy";
  state.figures = "busy";
  showPageError(null);
  hideReadout();
  setExports(null);
  figuresController?.abort();
  const running = plotsController;
  if (running) setTimeout(() => running.abort(), ABORT_DELAY_MS);
  else updateUntilCurrent();
});

// Request plots until they match the view, and then request the measured figures.
async function updateUntilCurrent() {
  let reply;
  while (isOutdated) {
    isOutdated = false;
    plotsController = new AbortController();
    reply = await updatePlots(structuredClone(view), plotsController.signal);
  }
  plotsController = null;
  state.plots = reply?.plots ? "current" : "stale";
  state.figures = reply?.plots ? "busy" : "stale";
  if (!reply?.plots) return;
  setExports(reply);
  updateFigures(reply.antennas.map((antenna) => antenna.name));
}

// Request and draw the plots of a view. Return the reply, or null if the request failed.
async function updatePlots(plottedView, signal) {
  try {
    const reply = await request("plots", plottedView, signal);
    if (!isOutdated) {
      updateSidebar(reply.antennas);
      drawMessages(reply);
    }
    if (reply.plots) await drawPlots(reply, plottedView);
    return reply;
  } catch (error) {
    if (!isOutdated) explainStalePlots(messageNode({ level: "error", text: error.message }));
    return null;
  }
}

// Request and draw the measured figures and the verdicts.
async function updateFigures(names) {
  const { signal } = (figuresController = new AbortController());
  try {
    // Wait a moment, so that a measurement does not slow the plots for the next keystroke.
    await new Promise((resolve) => setTimeout(resolve, 120));
    const figures = await request("figures", view, signal);
    if (!signal.aborted) drawFigures(figures, names);
  } catch (error) {
    if (!signal.aborted) showFiguresError(error.message);
  }
  if (!signal.aborted) state.figures = "current";
}

byId("add").onclick = () => pickPattern((name) => addAntenna({ antenna: exampleOf(name) }));
byId("open").onclick = () => chooseFiles();
matchMedia("(prefers-color-scheme: dark)").onchange = () => notifyChange();
acceptDrops(showPageError);
notifyChange(true);
if (isAddressBroken)
  showPageError("The address did not hold a whole view, so this is the first one.");
