// Small helpers. Text enters the page only as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  fill(node, children);
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

export const token = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

export const colourOf = (view, index) =>
  index === view.mask ? "ink" : `series-${Number(view.antennas[index].colour) || 0}`;

export function swatch(view, index) {
  const node = element("i", { className: "swatch" });
  node.style.background = `var(--${colourOf(view, index)})`;
  return node;
}

// Give a menu these [value, label] choices. A current value that is not among them is added.
export function offer(select, choices, current) {
  if (!choices.some(([value]) => value === current)) choices = [...choices, [current, current]];
  fill(
    select,
    choices.map(([value, label]) => element("option", { value }, label)),
  );
  select.value = current;
  return select;
}
