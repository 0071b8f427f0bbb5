// The list of antennas, and the form of the selected one.

import { byId, element, fill, swatch } from "./dom.js";
import { annotate, fieldsAt, messagesAt, parametersAt } from "./fields.js";
import { badge, pickPattern } from "./picker.js";
import { add, exampleOf, patternNamed, put, remove, select, start, view } from "./view.js";

const root = () => ["antennas", view.selected];
const nameOf = (each) => String(each.name || each.antenna.pattern);

export function drawSidebar() {
  const focused = document.activeElement.id;
  fill(byId("antennas"), view.antennas.map(row));
  fill(byId("editor"), editor(view.antennas[view.selected]));
  const successor = byId(focused) && !byId(focused).disabled ? focused : `select-${view.selected}`;
  if (focused) byId(successor).focus({ preventScroll: true });
}

function row(each, index) {
  const isMask = index === view.mask;
  return element(
    "li",
    { className: index === view.selected ? "selected" : "" },
    element(
      "button",
      {
        id: `select-${index}`,
        className: "name",
        ariaPressed: index === view.selected,
        onclick: () => select(index),
      },
      swatch(view, index),
      element("span", {}, nameOf(each)),
      element("em"),
    ),
    element(
      "button",
      {
        id: `mask-${index}`,
        className: "toggle",
        ariaPressed: isMask,
        title: "Check the others against this one",
        onclick: () => put(["mask"], isMask ? undefined : index, true),
      },
      "Mask",
    ),
    element(
      "button",
      {
        id: `remove-${index}`,
        className: "quiet",
        ariaLabel: `Remove ${nameOf(each)}`,
        disabled: view.antennas.length === 1,
        onclick: () => remove(index),
      },
      "×",
    ),
  );
}

function editor(each) {
  const pattern = patternNamed(each.antenna.pattern);
  const notes = Object.entries(pattern?.notes ?? {}).filter(([, text]) => text);
  const change = (name) => {
    if (each.name === each.antenna.pattern || each.antenna.pattern === "file") delete each.name;
    put([...root(), "antenna"], exampleOf(name), true);
  };
  return [
    element(
      "section",
      {},
      element("h2", { className: "pattern" }, String(each.antenna.pattern), badge(pattern)),
      element("p", {}, pattern?.summary),
      element("p", { className: "hint" }, pattern?.source && `Source: ${pattern.source}`),
      notes.length &&
        element(
          "details",
          {},
          element("summary", {}, notes.map(([label]) => label).join(", ")),
          notes.map(([label, text]) =>
            element("p", { className: "hint" }, element("b", {}, `${label}. `), element("span", { id: `about-${label}` }, text)),
          ),
        ),
      element(
        "div",
        { className: "row" },
        element("button", { id: "change", onclick: () => pickPattern(change) }, "Change pattern"),
        element(
          "button",
          {
            id: "duplicate",
            disabled: view.antennas.length >= start.maxAntennas,
            onclick: () => add(structuredClone(each)),
          },
          "Duplicate",
        ),
      ),
      messagesAt([...root(), "antenna"]),
      messagesAt(root()),
    ),
    element(
      "section",
      {},
      element("h2", {}, "Station"),
      fieldsAt(root(), [
        {
          key: "name",
          label: "Name",
          control: "text",
          choices: [],
          default: String(each.antenna.pattern),
        },
      ]),
      element(
        "div",
        { className: "mounting" },
        fieldsAt([...root(), "pointing"], start.forms.pointing),
      ),
    ),
    element("section", {}, element("h2", {}, "Parameters"), parametersAt([...root(), "antenna"])),
  ];
}

// Show what the server said of each antenna.
export function annotateSidebar(antennas) {
  antennas.forEach(({ name, messages }, index) => {
    const [, label, flag] = byId(`select-${index}`).children;
    const level =
      ["error", "warning"].find((each) => messages.some((message) => message.level === each)) ?? "";
    label.textContent = label.title = name;
    flag.textContent = flag.className = level;
  });
  const { messages, resolved, standing } = antennas[view.selected];
  annotate(byId("editor"), root(), messages, resolved);
  // A pattern that holds another takes the weaker basis of the two.
  const pattern = patternNamed(view.antennas[view.selected].antenna.pattern);
  if (!pattern) return;
  byId("editor").querySelector("h2 .badge").textContent = (standing ?? pattern).basis;
  byId("about-Basis").textContent = standing?.words ?? pattern.notes.Basis;
}
