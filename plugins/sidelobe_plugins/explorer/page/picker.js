// The dialog in which the user browses and searches the installed patterns.

import { byId, element, setChildren } from "./dom.js";
import { startData } from "./view.js";

const [dialog, search, list] = ["picker", "search", "patterns"].map(byId);
// Remove case, dots and hyphens, so that "F.699" finds f699.
const normalized = (text) => text.toLowerCase().replace(/[.-]/g, "");
let pickListener;

// Create the label that says what a pattern's equations are based on.
export const basisBadge = (pattern) =>
  pattern?.basis &&
  element("span", { className: "badge", title: "What the equations rest on" }, pattern.basis);

// Create the line that names a pattern's source.
export const sourceLine = (pattern) =>
  pattern && element("p", { className: "hint" }, pattern.source, basisBadge(pattern));

// Open the dialog. `onPick` receives the name of the pattern that the user picks.
export function pickPattern(onPick) {
  pickListener = onPick;
  search.value = "";
  drawList();
  dialog.showModal();
}

// List the patterns that match the search, grouped by kind. Matches by name come first.
function drawList() {
  const words = normalized(search.value).split(/\s+/);
  const matchesSearch = (...texts) =>
    words.every((word) => normalized(texts.join(" ")).includes(word));
  const matches = startData.patterns.filter((pattern) =>
    matchesSearch(pattern.name, pattern.summary, pattern.source, pattern.kind, pattern.basis),
  );
  matches.sort((a, b) => matchesSearch(b.name) - matchesSearch(a.name));
  const groups = [...new Set(matches.map((pattern) => pattern.kind))].map((kind) => [
    kind && element("h2", {}, kind),
    matches.filter((pattern) => pattern.kind === kind).map(patternButton),
  ]);
  if (matches.length) setChildren(list, groups);
  else setChildren(list, element("p", { className: "hint" }, "No pattern matches."));
}

function patternButton(pattern) {
  const onclick = () => {
    dialog.close();
    pickListener(pattern.name);
  };
  return element(
    "button",
    { value: pattern.name, onclick },
    element("b", {}, pattern.name, basisBadge(pattern)),
    element("span", {}, pattern.summary),
    element("span", { className: "hint" }, pattern.source),
  );
}

search.oninput = drawList;
dialog.onkeydown = (event) => {
  const focusable = [search, ...list.querySelectorAll("button")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) focusable[focusable.indexOf(document.activeElement) + step]?.focus();
  else if (event.key === "Enter" && event.target === search) focusable[1]?.click();
  else return;
  event.preventDefault();
};
