// The view: everything that the user has chosen. It is kept in the page's address, so that a reload
// or a shared link shows the same plots. view.py describes its keys.

import { recordChange } from "./history.js";
import { request } from "./server.js";

// The catalogue of patterns and formats, the handles of the uploaded files, and the first view.
export const startData = await request("start");
export const patternNamed = (name) => startData.patterns.find((pattern) => pattern.name === name);
export const fileName = (handle) => handle.split("/").pop();

const isMapping = (value) => value?.constructor === Object;
const listeners = [],
  recordListeners = [];
let addressTimer;

export let isAddressBroken = false;
export const view = fromAddress() ?? startData.view;
if (!view.antennas.length) view.antennas.push({ antenna: exampleOf(startData.defaultPattern) });
if (!view.antennas[view.selected]) view.selected = 0;
if (!view.antennas[view.mask]) delete view.mask;
for (const form of view.antennas) form.colour ??= unusedColour();
addEventListener("hashchange", () => location.reload());

// Return the view in the page's address, or null if there is none or it is damaged.
function fromAddress() {
  if (location.hash.length < 2) return null;
  try {
    const parsed = JSON.parse(decodeURIComponent(location.hash.slice(1)));
    if (parsed.antennas.every((form) => isMapping(form.antenna))) return parsed;
  } catch {
    // A damaged address is reported below.
  }
  isAddressBroken = true;
  return null;
}

// Write the view into the address. Browsers ignore a page that does this too often, so a burst of
// changes is written only at its start and its end.
function saveToAddress() {
  const write = () =>
    history.replaceState(null, "", `#${encodeURIComponent(JSON.stringify(view))}`);
  if (addressTimer) return;
  write();
  addressTimer = setTimeout(() => {
    addressTimer = null;
    write();
  }, 300);
}

export const onChange = (listener) => listeners.push(listener);
export const onRecord = (listener) => recordListeners.push(listener);

// Save the view in the address and in the undo history. `control` is as in `recordChange`.
export function saveView(control) {
  saveToAddress();
  // The history waits until the present action is complete, so that a drop of several files is one
  // step.
  queueMicrotask(() => {
    recordChange(view, control);
    for (const listener of recordListeners) listener();
  });
}

// Tell the listeners that the view has changed. `redrawForms` says that the forms must be created
// again, and not only the results.
export function notifyChange(redrawForms = false, control = null) {
  saveView(control);
  for (const listener of listeners) listener(redrawForms);
}

// Replace the whole view with one from the undo history. Null changes nothing.
export function restoreView(restored) {
  if (!restored) return;
  for (const key of Object.keys(view)) delete view[key];
  Object.assign(view, restored);
  notifyChange(true);
}

// Return the value that a list of keys leads to in the view.
export const getValue = (path) => path.reduce((section, key) => section?.[key], view);

// Set a value in the view. A blank value removes the key, so that its default applies.
export function setValue(path, value, redrawForms = false, control = null) {
  const container = path.slice(0, -1).reduce((section, key) => {
    if (typeof section[key] !== "object" || !section[key]) section[key] = {};
    return section[key];
  }, view);
  if (value === undefined || value.trim?.() === "") delete container[path.at(-1)];
  else container[path.at(-1)] = value;
  notifyChange(redrawForms, control);
}

// Set a value while the user is typing or dragging. The whole edit becomes one undo step.
export const editValue = (path, value) => setValue(path, value, false, path.join("."));

// Return a new antenna entry with a pattern's example parameters.
export function exampleOf(name) {
  return structuredClone(patternNamed(name).example);
}

function unusedColour() {
  let colour = 0;
  while (view.antennas.some((form) => form.colour === colour)) colour++;
  return colour;
}

export function addAntenna(antenna) {
  view.antennas.push({ ...antenna, colour: unusedColour() });
  selectAntenna(view.antennas.length - 1);
}

export function selectAntenna(index) {
  setValue(["selected"], index, true);
}

export function removeAntenna(index) {
  view.antennas.splice(index, 1);
  if (view.mask === index) delete view.mask;
  else if (view.mask > index) view.mask--;
  selectAntenna(
    view.selected > index ? view.selected - 1 : Math.min(view.selected, view.antennas.length - 1),
  );
}
