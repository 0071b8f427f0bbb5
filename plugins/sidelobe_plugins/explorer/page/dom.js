// Helpers for building the page. Text enters the page only as text nodes, never as markup.

const [LONG_NAME_LETTERS, END_LETTERS] = [24, 11];

export const byId = (id) => document.getElementById(id);

// Create an element with these properties and children.
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  setChildren(node, children);
  return node;
}

// Replace a node's children. Arrays are flattened, and false or empty children are left out.
export function setChildren(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

// Return the value of a variable of the style sheet, which depends on the light or dark theme.
export const cssVariable = (name) =>
  getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

// Return the name of the CSS variable that holds an antenna's colour.
export const colourOf = (view, index) =>
  index === view.mask ? "ink" : `series-${Number(view.antennas[index].colour) || 0}`;

// Create the small mark that shows an antenna's colour beside its name.
export function swatch(view, index) {
  const node = element("i", { className: "swatch" });
  node.style.background = `var(--${colourOf(view, index)})`;
  return node;
}

// Shorten a long name by leaving out its middle, because file names often differ only at the end.
export function shortName(name) {
  const letters = [...name];
  if (letters.length > 36) letters.splice(16, letters.length - 35, "…");
  return letters.join("");
}

// Create a label that shows a name on one line, and always shows the end of the name. If there is
// too little space, a long name loses its middle. A short name stays one piece of text, so that it
// can be searched for and copied, and it loses its start.
export function nameLabel(name) {
  const letters = [...name];
  const isLong = letters.length > LONG_NAME_LETTERS;
  const parts = isLong ? [letters.slice(0, -END_LETTERS), letters.slice(-END_LETTERS)] : [letters];
  return element(
    "span",
    { className: `name-label ${isLong ? "split" : "whole"}`, title: name },
    parts.map((part) => element("bdi", {}, part.join(""))),
  );
}

// Give the user a file, as a download.
export function saveFile(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Fill a menu with [value, label] choices. If the current value is not among them, it is added.
export function setOptions(select, choices, current) {
  if (!choices.some(([value]) => value === current)) choices = [...choices, [current, current]];
  setChildren(
    select,
    choices.map(([value, label]) => element("option", { value }, label)),
  );
  select.value = current;
  return select;
}
