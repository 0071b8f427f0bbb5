// The sidebar, which has the list of antennas and the form of the selected antenna.

import { byId, element, nameLabel, setChildren, swatch } from "./dom.js";
import { createFields, createParameterFields, messageArea, placeMessages } from "./fields.js";
import { basisBadge, basisLabel, pickPattern } from "./picker.js";
import {
  addAntenna,
  exampleOf,
  patternNamed,
  removeAntenna,
  selectAntenna,
  setValue,
  startData,
  view,
} from "./view.js";

const selectedPath = () => ["antennas", view.selected];
const nameOf = (form) => String(form.name || form.antenna.pattern);

// Create the list and the form again.
export function drawSidebar() {
  setChildren(byId("antennas"), view.antennas.map(antennaRow));
  setChildren(byId("editor"), editor(view.antennas[view.selected]));
}

// Create an antenna's row in the list, with buttons to select it, use it as the mask or remove it.
function antennaRow(form, index) {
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
        onclick: () => selectAntenna(index),
      },
      swatch(view, index),
      nameLabel(nameOf(form)),
      element("em"),
    ),
    element(
      "button",
      {
        id: `mask-${index}`,
        className: "toggle",
        ariaPressed: isMask,
        title: "Use this antenna as the mask, and check the other antennas against it",
        onclick: () => setValue(["mask"], isMask ? undefined : index, true),
      },
      "Mask",
    ),
    element(
      "button",
      {
        id: `remove-${index}`,
        className: "quiet",
        ariaLabel: `Remove ${nameOf(form)}`,
        disabled: view.antennas.length === 1,
        onclick: () => removeAntenna(index),
      },
      "×",
    ),
  );
}

// Create an antenna's form: the pattern's description, the station's fields and the parameters.
function editor(form) {
  const pattern = patternNamed(form.antenna.pattern);
  const notes = Object.entries(pattern?.notes ?? {}).filter(([, text]) => text);
  const changePattern = (name) => {
    if (form.name === form.antenna.pattern || form.antenna.pattern === "file") delete form.name;
    setValue([...selectedPath(), "antenna"], exampleOf(name), true);
  };
  return [
    element(
      "section",
      {},
      element("h2", { className: "pattern" }, String(form.antenna.pattern), basisBadge(pattern)),
      element("p", {}, pattern?.summary),
      element("p", { className: "hint" }, pattern?.source && `Source: ${pattern.source}`),
      notes.length &&
        element(
          "details",
          {},
          element("summary", {}, notes.map(([label]) => label).join(", ")),
          notes.map(([label, text]) =>
            element(
              "p",
              { className: "hint" },
              element("b", {}, `${label}. `),
              element("span", { id: `about-${label}` }, text),
            ),
          ),
        ),
      element(
        "div",
        { className: "row" },
        element(
          "button",
          { id: "change", onclick: () => pickPattern(changePattern) },
          "Change pattern",
        ),
        element(
          "button",
          {
            id: "duplicate",
            disabled: view.antennas.length >= startData.maxAntennas,
            onclick: () => addAntenna(structuredClone(form)),
          },
          "Duplicate",
        ),
      ),
      messageArea([...selectedPath(), "antenna"]),
      messageArea(selectedPath()),
    ),
    element(
      "section",
      {},
      element("h2", {}, "Station"),
      createFields(selectedPath(), [
        {
          key: "name",
          label: "Name",
          control: "text",
          choices: [],
          default: String(form.antenna.pattern),
        },
      ]),
      element(
        "div",
        { className: "mounting" },
        createFields([...selectedPath(), "pointing"], startData.forms.pointing),
      ),
    ),
    element(
      "section",
      {},
      element("h2", {}, "Parameters"),
      createParameterFields([...selectedPath(), "antenna"]),
    ),
  ];
}

// Show the names, messages and parameter values from the server's reply.
export function updateSidebar(antennas) {
  antennas.forEach(({ name, messages }, index) => {
    const [, label, flag] = byId(`select-${index}`).children;
    const hasLevel = (level) => messages.some((message) => message.level === level);
    const level = ["error", "warning"].find(hasLevel) ?? "";
    // A label that is replaced between the press and the release of a click would lose the click.
    if (label.title !== name) label.replaceWith(nameLabel(name));
    flag.textContent = flag.className = level;
  });
  const { messages, resolved, standing } = antennas[view.selected];
  placeMessages(byId("editor"), selectedPath(), messages, resolved);
  // The basis can change with the parameters: a nested pattern may have a weaker one.
  const pattern = patternNamed(view.antennas[view.selected].antenna.pattern);
  if (!pattern) return;
  byId("editor").querySelector("h2 .badge").textContent = basisLabel((standing ?? pattern).basis);
  byId("about-Basis").textContent = standing?.words ?? pattern.notes.Basis;
}
