// Draw what surrounds the plots: the toolbar, the messages, the measured figures and the verdicts.

import { byId, element, nameLabel, setChildren, setOptions, swatch } from "./dom.js";
import { createFields, messageNode, placeMessages } from "./fields.js";
import { setValue, startData, view } from "./view.js";

const choicesOf = (values, unit) => values.map((value) => [String(value), `${value}${unit}`]);
const GAIN_COLUMN = { label: "Gain in that direction", unit: "dBi" };
const FORMS = ["check", "towards"];
const VERDICT_CLASSES = { pass: "pass", fail: "fail" }; // any other verdict is amber

// Set the toolbar from the view, and create the forms for the check and for the gain's direction.
export function drawControls() {
  const spans = [["", "Automatic"], ["whole", "All angles"], ...choicesOf([90, 30, 10, 3, 1, 0.3], "°")];
  setOptions(byId("span"), spans, view.zoom ? "Zoomed" : String(view.span ?? ""));
  setOptions(
    byId("range_db"),
    [["", "Automatic"], ...choicesOf([10, 20, 40, 60, 80, 120], " dB")],
    String(view.range_db ?? ""),
  );
  byId("polar").value = view.polar ? "true" : "";
  byId("frame").textContent =
    "mask" in view
      ? "Mountings are ignored while a mask is chosen."
      : "Drag across a plot to zoom. Double-click to go back.";
  byId("checking").hidden = !("mask" in view);
  for (const key of FORMS) setChildren(byId(key), createFields([key], startData.forms[key]));
}

byId("polar").onchange = ({ target }) => setValue(["polar"], target.value ? true : undefined);
byId("range_db").onchange = ({ target }) => setValue(["range_db"], target.value);
byId("span").onchange = ({ target }) => {
  delete view.zoom;
  setValue(["span"], target.value, true);
};

// Return the name of a message's field, for showing the message away from that field.
const fieldPrefix = ({ path, text }) =>
  path.length > 1 && !text.includes(path.at(-1)) ? `${path.slice(1).join(".")}: ` : "";

// Create a node for each wanted message of each antenna, headed by the antenna's name.
function antennaMessages(reply, isWanted) {
  return reply.antennas.flatMap(({ name, messages }, index) =>
    messages
      .filter((message) => isWanted(message, index))
      .map((message) =>
        messageNode(
          message,
          ["antennas", index],
          element(
            "b",
            {},
            message.level === "error" && reply.plots ? `${name} is not drawn. ` : `${name}: `,
          ),
          fieldPrefix(message),
        ),
      ),
  );
}

// Show a reply's messages: over the plots if they prevent drawing, and otherwise above the plots.
export function drawMessages(reply) {
  for (const key of FORMS) placeMessages(byId(key), [], reply.messages);
  const isBlocking = ({ level }) => level === "error" && !reply.plots;
  setChildren(
    byId("notices"),
    antennaMessages(reply, (message) => !isBlocking(message)),
  );
  if (!reply.plots)
    explainStalePlots(
      antennaMessages(reply, isBlocking),
      reply.messages.map((message) => messageNode(message, [], fieldPrefix(message))),
    );
}

// Say, over the faded plots, why they could not be updated.
export function explainStalePlots(...causes) {
  setChildren(
    byId("stale"),
    element(
      "h2",
      {},
      byId("azimuth").data ? "These plots are out of date" : "Nothing can be drawn yet",
    ),
    causes,
  );
}

// Show an error that concerns no single antenna, until the next change. Null clears it.
export function showPageError(text) {
  setChildren(byId("page-error"), text && messageNode({ level: "error", text }));
}

// Draw the table of measured figures, and the verdict of each antenna against the mask.
export function drawFigures({ rows, basis }, names) {
  const nameCell = (row) =>
    element(
      "span",
      { className: "antenna-name" },
      swatch(view, row.antenna),
      nameLabel(names[row.antenna]),
    );
  // In a narrow window the style sheet hides the headings, and shows each cell's own label.
  const cell = ({ label, unit }, text, className = "") => {
    const node = element("td", { className }, text);
    node.dataset.label = unit ? `${label} (${unit})` : label;
    return node;
  };
  const heading = ({ label, unit }) =>
    element("th", { scope: "col" }, label, element("small", {}, unit));
  const columns = (rows.find((row) => row.figures.length)?.figures ?? [])
    .map((figure, index) => ({
      ...figure,
      texts: rows.map((row) => row.figures[index]?.text ?? "–"),
    }))
    .filter(({ texts }) => texts.some((text) => text !== "–"));
  setChildren(
    byId("figures"),
    element(
      "table",
      {},
      element(
        "tr",
        {},
        element("td"),
        columns.map(heading),
        heading(GAIN_COLUMN),
      ),
      rows.map((row, index) =>
        element(
          "tr",
          {},
          element("th", { scope: "row" }, nameCell(row)),
          columns.map((column) => cell(column, column.texts[index])),
          cell(GAIN_COLUMN, row.gain, "towards"),
        ),
      ),
    ),
    rows.map((row) =>
      row.messages.map((message) =>
        messageNode(message, [], element("b", {}, `${names[row.antenna]}: `)),
      ),
    ),
  );
  const verdictLabel = (verdict) =>
    element("span", { className: `verdict ${VERDICT_CLASSES[verdict] ?? ""}` }, verdict);
  const verdicts = rows
    .filter((row) => row.check)
    .map((row) =>
      element(
        "li",
        {},
        element("b", {}, nameCell(row)),
        verdictLabel(row.check.verdict),
        element(
          "div",
          {},
          row.check.lines.map((line) => element("p", {}, line)),
          row.check.messages.map((message) => messageNode(message)),
        ),
      ),
    );
  setChildren(
    byId("verdicts"),
    verdicts.length
      ? verdicts
      : element("li", { className: "hint" }, "Add another antenna to check it against the mask."),
    element("li", { className: "hint" }, basis),
  );
}

// Show an error in place of the measured figures and the verdicts.
export function showFiguresError(text) {
  setChildren(byId("figures"), messageNode({ level: "error", text }));
  setChildren(byId("verdicts"));
}
