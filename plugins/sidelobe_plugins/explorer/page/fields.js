// Fields, from the descriptions that the server derives from each schema.

import { element, fill, offer } from "./dom.js";
import { chooseFiles } from "./files.js";
import { sourceOf } from "./picker.js";
import { exampleOf, fileName, get, patternNamed, put, start } from "./view.js";

const idOf = (path) => path.join(".");
const files = () => start.files.map((handle) => [handle, fileName(handle)]);

function asTyped(value = "") {
  if (typeof value === "string") return value;
  return JSON.stringify(value, null, 1).replace(/,\n */g, ", ").replace(/\n */g, "");
}

export const fieldsAt = (path, fields) =>
  fields.map((field) => fieldAt([...path, field.key], field));

// A pattern's own fields, and one for any key that the address has but the pattern lacks.
export function parametersAt(path) {
  const fields = patternNamed(get(path).pattern)?.fields ?? [];
  const strays = Object.keys(get(path)).filter(
    (key) => key !== "pattern" && !fields.some((f) => f.key === key),
  );
  return fieldsAt(path, [
    ...fields,
    ...strays.map((key) => ({ key, label: key, control: "text", choices: [] })),
  ]);
}

function fieldAt(path, field) {
  const id = idOf(path);
  const [control, ...extras] = [CONTROLS[field.control](path, field, asTyped(get(path)))].flat();
  Object.assign(control, { id, required: Boolean(field.required) });
  control.dataset.fallback = field.default ?? "";
  control.setAttribute("aria-describedby", `${id}:said ${id}:hint`);
  return element(
    "div",
    { className: `field ${field.control}` },
    element(
      "label",
      { htmlFor: id, title: field.key },
      field.label,
      field.required && element("abbr", { title: "Required" }, " *"),
    ),
    element(
      "div",
      { className: "control" },
      control,
      field.unit && element("span", { className: "unit" }, field.unit),
    ),
    messagesAt(path),
    element("p", { className: "hint", id: `${id}:hint` }, field.hint),
    extras,
  );
}

export const messagesAt = (path) => element("div", { className: "said", id: `${idOf(path)}:said` });

function typedInto(tag, path, field, value) {
  const control = element(tag, {
    value,
    placeholder: field.default ?? "",
    autocomplete: "off",
    spellcheck: false,
  });
  control.addEventListener("input", () => put(path, control.value));
  return control;
}

function menu(choices, value, onchange) {
  return offer(
    element("select", { onchange: (event) => onchange(event.target.value) }),
    choices,
    value,
  );
}

const blankOf = (fallback) => (fallback ? `${fallback} (default)` : "–");
const opener = (take) => element("button", { onclick: () => chooseFiles(take) }, "Open file");

const CONTROLS = {
  number(path, field, value) {
    const input = Object.assign(typedInto("input", path, field, value), { onkeydown: stepByArrow });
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
    slider.oninput = () => put(path, (input.value = slider.value));
    slider.value = parseFloat(value || field.default) || 0;
    return [input, slider];
  },
  text(path, field, value) {
    const input = typedInto("input", path, field, value);
    const known = [...field.choices, ...(field.takesFile ? start.files : [])];
    const list = element(
      "datalist",
      { id: `${idOf(path)}:list` },
      known.map((each) => element("option", { value: each })),
    );
    if (known.length) input.setAttribute("list", list.id);
    return [input, list, field.takesFile && opener(([handle]) => put(path, handle, true))];
  },
  list: (path, field, value) =>
    Object.assign(typedInto("textarea", path, field, value), { rows: 3 }),
  choice(path, field, value) {
    return menu([["", blankOf(field.default)], ...field.choices.map((each) => [each, each])], value, (chosen) =>
      put(path, chosen),
    );
  },
  file(path, _, value) {
    const missing =
      value && !start.files.includes(value) ? [[value, `${fileName(value)} (missing)`]] : [];
    return [
      menu([["", "–"], ...files(), ...missing], value, (chosen) => put(path, chosen)),
      opener(([handle]) => put(path, handle, true)),
    ];
  },
  files(path) {
    const chosen = [get(path) ?? []].flat().map(String);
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
        opener((handles) => put(path, [...chosen, ...handles], true)),
        element("button", { onclick: () => put(path, undefined, true) }, "Clear"),
      ),
    ];
  },
  antenna(path) {
    const choices = [["", "–"], ...start.patterns.map(({ name }) => [name, name])];
    const name = get(path)?.pattern ?? asTyped(get(path));
    const inner = () =>
      get(path)?.pattern && [sourceOf(patternNamed(get(path).pattern)), parametersAt(path)];
    const nested = element("div", { className: "nested" }, inner());
    const choose = (chosen) => {
      put(path, chosen && exampleOf(chosen));
      fill(nested, inner());
    };
    return [menu(choices, String(name), choose), nested];
  },
};

// Up and down change the last digit; with Shift, the one before it.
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

// One message, with a button for each value that may settle it. Its paths start from `root`.
export function messageNode({ level, text, offers = [] }, root = [], ...before) {
  const accept = (path, value) => {
    put(path, value, true);
    document.getElementById(idOf(path))?.focus();
  };
  const button = ({ path, value }) =>
    element(
      "button",
      { className: "offer", onclick: () => accept([...root, ...path], value) },
      `${path.at(-1)}=${value}`,
    );
  return element(
    "div",
    { className: `message ${level}` },
    element("p", {}, before, text),
    offers.map(button),
  );
}

// Put each message beside its field, or else beside the nearest thing that holds the field.
export function annotate(container, root, messages, resolved = {}) {
  const places = new Map([...container.querySelectorAll(".said")].map((place) => [place, []]));
  for (const message of messages) {
    const path = [...root, ...message.path];
    let place;
    while (path.length && !(place = document.getElementById(`${idOf(path)}:said`))) path.pop();
    places.get(place)?.push(messageNode(message, root));
  }
  for (const [place, nodes] of places) fill(place, nodes);
  for (const control of container.querySelectorAll("[data-fallback]")) {
    control.ariaInvalid = Boolean(
      document.getElementById(`${control.id}:said`).querySelector(".error"),
    );
    control.placeholder =
      control.dataset.fallback ||
      (!control.value && resolved[control.id.slice(idOf(root).length + 1)]) ||
      "";
    if (control.matches(".choice > * > select"))
      control.options[0].text = blankOf(control.placeholder);
    const slider = control.closest(".number")?.querySelector("[type=range]");
    if (slider) slider.value = parseFloat(control.value || control.placeholder) || 0;
  }
}
