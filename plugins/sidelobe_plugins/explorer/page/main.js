// The page's entry point. After each change of the view, it requests and draws new results.
//
// The body's attributes data-plots and data-figures are "busy", "stale" or "current", and the style
// sheet fades any results that are not current. Only one request for plots is sent at a time, so
// replies cannot arrive out of order. Changes that are made meanwhile go into the next request.

import { setBusy } from "./busy.js";
import { byId } from "./dom.js";
import { setExports } from "./exporter.js";
import { messageNode } from "./fields.js";
import { acceptDrops, chooseFiles } from "./files.js";
import { pickPattern } from "./picker.js";
import { savePicture } from "./picture.js";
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
import "./undo.js";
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
const RESULT_IDS = { plots: ["plots"], figures: ["figures", "verdicts"] };
let isOutdated, plotsController, figuresController, plotsUpdate;

// Set the state of the "plots" or the "figures", for the style sheet and for screen readers.
function setState(results, value) {
  state[results] = value;
  for (const id of RESULT_IDS[results]) byId(id).ariaBusy = value === "busy";
  byId("picture").disabled = state.plots === "stale";
}

// Create the forms again, and keep the keyboard focus where it was.
function drawForms() {
  const focused = document.activeElement.id;
  drawControls();
  drawSidebar();
  const nextFocus = byId(focused) && !byId(focused).disabled ? focused : `select-${view.selected}`;
  if (focused) byId(nextFocus).focus({ preventScroll: true });
}

onChange((redrawForms) => {
  if (redrawForms) drawForms();
  byId("add").disabled = view.antennas.length >= startData.maxAntennas;
  isOutdated = true;
  if (state.plots !== "stale") setState("plots", "busy");
  setState("figures", "busy");
  setBusy("plots", true);
  setBusy("figures", false);
  showPageError(null);
  hideReadout();
  setExports(null);
  figuresController?.abort();
  const running = plotsController;
  if (running) setTimeout(() => running.abort(), ABORT_DELAY_MS);
  else plotsUpdate = updateUntilCurrent();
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
  setState("plots", reply?.plots ? "current" : "stale");
  setState("figures", reply?.plots ? "busy" : "stale");
  setBusy("plots", false);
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
  setBusy("figures", true);
  try {
    // Wait a moment, so that a measurement does not slow the plots for the next keystroke.
    await new Promise((resolve) => setTimeout(resolve, 120));
    const figures = await request("figures", view, signal);
    if (!signal.aborted) drawFigures(figures, names);
  } catch (error) {
    if (!signal.aborted) showFiguresError(error.message);
  }
  if (signal.aborted) return;
  setState("figures", "current");
  setBusy("figures", false);
}

// Save the picture once the plots match the view, so that it never shows an earlier value.
byId("picture").onclick = async () => {
  setBusy("picture", true);
  try {
    await plotsUpdate;
    if (state.plots === "current") await savePicture();
  } catch (error) {
    showPageError(`The picture could not be saved: ${error.message}`);
  }
  setBusy("picture", false);
};

byId("add").onclick = () => pickPattern((name) => addAntenna({ antenna: exampleOf(name) }));
byId("open").onclick = () => chooseFiles();
matchMedia("(prefers-color-scheme: dark)").onchange = () => notifyChange();
acceptDrops(showPageError);
notifyChange(true);
if (isAddressBroken)
  showPageError("The page's address is incomplete or damaged, so the starting view is shown.");
