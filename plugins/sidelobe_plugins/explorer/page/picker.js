// The dialog in which the user browses and searches the installed patterns.

import { byId, element, setChildren } from "./dom.js";
import { startData } from "./view.js";

const [dialog, search, list] = ["picker", "search", "patterns"].map(byId);
// Remove case, dots, hyphens and plurals, so that "F.699" finds f699 and "radars" finds radar.
const normalized = (text) =>
  text.toLowerCase().replace(/\./g, "").replace(/[-_]/g, " ").replace(/s\b|(?<=\bnon) /g, "");
// Match the start of a word, as `sidelobe list` does, so that "GSO" does not find "NGSO".
const wordStart = (word) =>
  new RegExp(String.raw`((?<![a-z\d])|(?<=[a-z])(?=\d))` + word.replace(/[^\w ]/g, "\\$&"));
const BASIS_LABELS = {
  text: "from the source's own text",
  "user-data": "from your data",
  "second-hand": "from second-hand sources",
  undeclared: "source not declared",
};
// These words describe every pattern, so they do not narrow a search.
const FILLER_WORDS = ["antenna", "pattern"];
const NO_MATCH =
  "No pattern matches. Try fewer words, or a kind of station, such as LEO, VSAT or 5G. " +
  "Patterns are not listed by brand or operator.";
let pickListener;

export const basisLabel = (basis) => BASIS_LABELS[basis] ?? basis;

// Create the label that says what a pattern's equations are based on.
export const basisBadge = (pattern) =>
  pattern?.basis &&
  element(
    "span",
    { className: "badge", title: "What the equations were written from" },
    basisLabel(pattern.basis),
  );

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
  const words = (search.value.match(/(non )?\S+/gi) ?? [])
    .map(normalized)
    .filter((word) => !FILLER_WORDS.includes(word))
    .map(wordStart);
  const matchesSearch = (...texts) => words.every((word) => word.test(normalized(texts.join(" "))));
  const matches = startData.patterns.filter(({ name, summary, source, kind, basis, keywords }) =>
    matchesSearch(name, summary, source, kind, basis, ...keywords),
  );
  matches.sort((a, b) => matchesSearch(b.name) - matchesSearch(a.name));
  const groups = [...new Set(matches.map((pattern) => pattern.kind))].map((kind) => [
    kind && element("h2", {}, kind),
    matches.filter((pattern) => pattern.kind === kind).map(patternButton),
  ]);
  if (matches.length) setChildren(list, groups);
  else setChildren(list, element("p", { className: "hint" }, NO_MATCH));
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
