// Browse and search the installed patterns.

import { byId, element, fill } from "./dom.js";
import { start } from "./view.js";

const [dialog, search, list] = ["picker", "search", "patterns"].map(byId);
// So that "F.699" finds f699, and "earth station" finds earth-station.
const folded = (text) => text.toLowerCase().replace(/[.-]/g, "");
let take;

export const badge = (pattern) =>
  pattern?.basis &&
  element("span", { className: "badge", title: "What the equations rest on" }, pattern.basis);

export const sourceOf = (pattern) =>
  pattern && element("p", { className: "hint" }, pattern.source, badge(pattern));

export function pickPattern(onPick) {
  take = onPick;
  search.value = "";
  draw();
  dialog.showModal();
}

function draw() {
  const words = folded(search.value).split(/\s+/);
  const holdsAll = (...texts) => words.every((word) => folded(texts.join(" ")).includes(word));
  const found = start.patterns.filter((each) =>
    holdsAll(each.name, each.summary, each.source, each.kind, each.basis),
  );
  found.sort((a, b) => holdsAll(b.name) - holdsAll(a.name));
  const groups = [...new Set(found.map((each) => each.kind))].map((kind) => [
    kind && element("h2", {}, kind),
    found.filter((each) => each.kind === kind).map(entry),
  ]);
  fill(list, found.length ? groups : element("p", { className: "hint" }, "No pattern matches."));
}

function entry(pattern) {
  const onclick = () => {
    dialog.close();
    take(pattern.name);
  };
  return element(
    "button",
    { value: pattern.name, onclick },
    element("b", {}, pattern.name, badge(pattern)),
    element("span", {}, pattern.summary),
    element("span", { className: "hint" }, pattern.source),
  );
}

search.oninput = draw;
dialog.onkeydown = (event) => {
  const stops = [search, ...list.querySelectorAll("button")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) stops[stops.indexOf(document.activeElement) + step]?.focus();
  else if (event.key === "Enter" && event.target === search) stops[1]?.click();
  else return;
  event.preventDefault();
};
