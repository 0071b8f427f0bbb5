// The view is all that the user has chosen, and the address always holds it.

import { request } from "./server.js";

export const start = await request("start");
export const patternNamed = (name) => start.patterns.find((pattern) => pattern.name === name);
export const fileName = (handle) => handle.split("/").pop();

const isMapping = (value) => value?.constructor === Object;
const listeners = [];
let addressTimer;

export let isAddressBroken = false;
export const view = fromAddress() ?? start.view;
if (!view.antennas.length) view.antennas.push({ antenna: exampleOf(start.first) });
if (!view.antennas[view.selected]) view.selected = 0;
if (!view.antennas[view.mask]) delete view.mask;
for (const each of view.antennas) each.colour ??= freeColour();
addEventListener("hashchange", () => location.reload());

function fromAddress() {
  if (location.hash.length < 2) return null;
  try {
    const found = JSON.parse(decodeURIComponent(location.hash.slice(1)));
    if (found.antennas.every((each) => isMapping(each.antenna))) return found;
  } catch {
    /* reported below */
  }
  isAddressBroken = true;
  return null;
}

// Browsers ignore a page that rewrites its address too often, so a burst is written at its ends.
export function remember() {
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

// `reshaped` says that the forms must be drawn anew, rather than only the results.
export function changed(reshaped = false) {
  remember();
  for (const listener of listeners) listener(reshaped);
}

export const get = (path) => path.reduce((inside, key) => inside?.[key], view);

// A blank value takes the key away, so that its default applies.
export function put(path, value, reshaped = false) {
  const owner = path.slice(0, -1).reduce((inside, key) => {
    if (typeof inside[key] !== "object" || !inside[key]) inside[key] = {};
    return inside[key];
  }, view);
  if (value === undefined || value.trim?.() === "") delete owner[path.at(-1)];
  else owner[path.at(-1)] = value;
  changed(reshaped);
}

export function exampleOf(name) {
  return structuredClone(patternNamed(name).example);
}

function freeColour() {
  let colour = 0;
  while (view.antennas.some((each) => each.colour === colour)) colour++;
  return colour;
}

export function add(antenna) {
  view.antennas.push({ ...antenna, colour: freeColour() });
  select(view.antennas.length - 1);
}

export function select(index) {
  put(["selected"], index, true);
}

export function remove(index) {
  view.antennas.splice(index, 1);
  if (view.mask === index) delete view.mask;
  else if (view.mask > index) view.mask--;
  select(
    view.selected > index ? view.selected - 1 : Math.min(view.selected, view.antennas.length - 1),
  );
}
