// Create the input fields of the forms, and put the server's messages beside them.
//
// The server describes each field (see catalogue.py). A field's `path` is the list of keys that
// leads to its value in the view, and its element's id is that path joined with dots.

import { element, setChildren, setOptions } from "./dom.js";
import { chooseFiles } from "./files.js";
import { sourceLine } from "./picker.js";
import {
  editValue,
  exampleOf,
  fileName,
  getValue,
  patternNamed,
  setValue,
  startData,
} from "./view.js";

const idOf = (path) => path.join(".");
const fileChoices = () => startData.files.map((handle) => [handle, fileName(handle)]);

// Return the text that a user would type to give a value.
function asFieldText(value = "") {
  if (typeof value === "string") return value;
  return JSON.stringify(value, null, 1).replace(/,\n */g, ", ").replace(/\n */g, "");
}

// Create a field for each description, for the section of the view at `path`.
export const createFields = (path, fields) =>
  fields.map((field) => createField([...path, field.key], field));

// Create the fields of the pattern at `path`. A key that the view has but the pattern lacks gets a
// field too, so that the user can clear it.
export function createParameterFields(path) {
  const fields = patternNamed(getValue(path).pattern)?.fields ?? [];
  const unknownKeys = Object.keys(getValue(path)).filter(
    (key) => key !== "pattern" && !fields.some((field) => field.key === key),
  );
  return createFields(path, [
    ...fields,
    ...unknownKeys.map((key) => ({ key, label: key, control: "text", choices: [] })),
  ]);
}

// Create one field, with its label, control, unit, messages and hint.
function createField(path, field) {
  const id = idOf(path);
  const created = CONTROLS[field.control](path, field, asFieldText(getValue(path)));
  const [control, ...extras] = [created].flat();
  Object.assign(control, { id, required: Boolean(field.required) });
  control.dataset.fallback = field.default ?? "";
  control.setAttribute("aria-describedby", `${id}:messages ${id}:hint`);
  return element(
    "div",
    { className: `field ${field.control}` },
    element(
      "label",
      { htmlFor: id, title: [field.key, field.hint].filter(Boolean).join(": ") },
      field.label,
      field.required && element("abbr", { title: "Required" }, " *"),
    ),
    element(
      "div",
      { className: "control" },
      control,
      field.unit && element("span", { className: "unit" }, field.unit),
    ),
    messageArea(path),
    element("p", { className: "hint", id: `${id}:hint` }, field.hint),
    extras,
  );
}

// Create the empty element in which `placeMessages` puts the messages about `path`.
export const messageArea = (path) =>
  element("div", { className: "messages", id: `${idOf(path)}:messages` });

// Create an input or a text area that updates the view at each keystroke.
function textControl(tag, path, field, value) {
  const control = element(tag, {
    value,
    placeholder: field.default ?? "",
    autocomplete: "off",
    spellcheck: false,
  });
  control.addEventListener("input", () => editValue(path, control.value));
  return control;
}

function menu(choices, value, onchange) {
  return setOptions(
    element("select", { onchange: (event) => onchange(event.target.value) }),
    choices,
    value,
  );
}

const blankLabel = (fallback) => (fallback ? `${fallback} (default)` : "–");
const openFileButton = (onFiles) =>
  element("button", { onclick: () => chooseFiles(onFiles) }, "Open file");

// A function for each kind of control. It returns the control, or an array of the control and
// further elements to put below it.
const CONTROLS = {
  number(path, field, value) {
    const input = textControl("input", path, field, value);
    input.onkeydown = stepByArrow;
    if (!field.slider) return input;
    const [min, max] = field.slider;
    // The arrow keys do the same in the field itself, so the keyboard skips the slider.
    const slider = element("input", {
      type: "range",
      min,
      max,
      step: 0.5,
      tabIndex: -1,
      ariaHidden: "true",
    });
    slider.oninput = () => editValue(path, (input.value = slider.value));
    slider.value = parseFloat(value || field.default) || 0;
    return [input, slider];
  },
  text(path, field, value) {
    const input = textControl("input", path, field, value);
    const suggestions = [...field.choices, ...(field.takesFile ? startData.files : [])];
    const list = element(
      "datalist",
      { id: `${idOf(path)}:list` },
      suggestions.map((choice) => element("option", { value: choice })),
    );
    if (suggestions.length) input.setAttribute("list", list.id);
    const useFile = ([handle]) => setValue(path, handle, true);
    return [input, list, field.takesFile && openFileButton(useFile)];
  },
  list: (path, field, value) =>
    Object.assign(textControl("textarea", path, field, value), { rows: 3 }),
  choice(path, field, value) {
    const blank = ["", blankLabel(field.default)];
    const choices = [blank, ...field.choices.map((choice) => [choice, choice])];
    return menu(choices, value, (chosen) => setValue(path, chosen));
  },
  file(path, _, value) {
    const missing =
      value && !startData.files.includes(value) ? [[value, `${fileName(value)} (missing)`]] : [];
    return [
      menu([["", "–"], ...fileChoices(), ...missing], value, (chosen) => setValue(path, chosen)),
      openFileButton(([handle]) => setValue(path, handle, true)),
    ];
  },
  files(path) {
    const chosen = [getValue(path) ?? []].flat().map(String);
    const names = element("textarea", {
      value: chosen.map(fileName).join("\n"),
      readOnly: true,
      rows: 2,
    });
    return [
      names,
      element(
        "div",
        { className: "row" },
        openFileButton((handles) => setValue(path, [...chosen, ...handles], true)),
        element("button", { onclick: () => setValue(path, undefined, true) }, "Clear"),
      ),
    ];
  },
  antenna(path) {
    const choices = [["", "–"], ...startData.patterns.map(({ name }) => [name, name])];
    const name = getValue(path)?.pattern ?? asFieldText(getValue(path));
    const nestedForm = () =>
      getValue(path)?.pattern && [
        sourceLine(patternNamed(getValue(path).pattern)),
        createParameterFields(path),
      ];
    const nested = element("div", { className: "nested" }, nestedForm());
    const choose = (chosen) => {
      setValue(path, chosen && exampleOf(chosen));
      setChildren(nested, nestedForm());
    };
    return [menu(choices, String(name), choose), nested];
  },
};

// Let the up and down keys change a number's last digit, or with Shift the digit before it.
function stepByArrow(event) {
  const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
  const text = event.target.value.trim() || event.target.placeholder || "0";
  if (!direction || !/^-?\d+(\.\d{0,12})?$/.test(text)) return;
  event.preventDefault();
  const decimals = text.split(".")[1]?.length ?? 0;
  event.target.value = (Number(text) + direction * 10 ** (event.shiftKey - decimals)).toFixed(
    decimals,
  );
  event.target.dispatchEvent(new Event("input"));
}

// Return the classes of an offer's button. If the server has tried the offer, the style sheet adds
// whether it confirms the present reading of the file, or changes it.
function offerClasses(confirms) {
  if (confirms === undefined) return "offer";
  return confirms ? "offer confirms" : "offer changes";
}

// Create a message, with a button for each value that it offers. The message's paths start at
// `root`, and `prefix` is shown before its text.
export function messageNode({ level, text, offers = [] }, root = [], ...prefix) {
  const applyOffer = (path, value) => {
    setValue(path, value, true);
    document.getElementById(idOf(path))?.focus();
  };
  const button = ({ path, value, confirms }) =>
    element(
      "button",
      { className: offerClasses(confirms), onclick: () => applyOffer([...root, ...path], value) },
      `${path.at(-1)}=${value}`,
    );
  return element(
    "div",
    { className: `message ${level}` },
    element("p", {}, prefix, text),
    offers.map(button),
  );
}

// Put each message beside its field, or else beside the nearest section that holds the field. Also
// show in each blank field the value that it took, from `resolved`.
export function placeMessages(container, root, messages, resolved = {}) {
  const areas = [...container.querySelectorAll(".messages")];
  const nodesByArea = new Map(areas.map((area) => [area, []]));
  for (const message of messages) {
    const path = [...root, ...message.path];
    let area;
    while (path.length && !(area = document.getElementById(`${idOf(path)}:messages`))) path.pop();
    nodesByArea.get(area)?.push(messageNode(message, root));
  }
  for (const [area, nodes] of nodesByArea) setChildren(area, nodes);
  for (const control of container.querySelectorAll("[data-fallback]")) {
    control.ariaInvalid = Boolean(
      document.getElementById(`${control.id}:messages`).querySelector(".error"),
    );
    control.placeholder =
      control.dataset.fallback ||
      (!control.value && resolved[control.id.slice(idOf(root).length + 1)]) ||
      "";
    if (control.matches(".choice > * > select"))
      control.options[0].text = blankLabel(control.placeholder);
    const slider = control.closest(".number")?.querySelector("[type=range]");
    if (slider) slider.value = parseFloat(control.value || control.placeholder) || 0;
  }
}
