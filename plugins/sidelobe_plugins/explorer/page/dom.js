// Helpers for building the page. Text enters the page only as text nodes, never as markup.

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
