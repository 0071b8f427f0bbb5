// What stands around the plots: the toolbar, the messages, the measured figures and the verdicts.

import { byId, element, fill, offer, swatch } from "./dom.js";
import { annotate, fieldsAt, messageNode } from "./fields.js";
import { put, start, view } from "./view.js";

const steps = (values, unit) => values.map((value) => [String(value), `${value}${unit}`]);
const FORMS = ["check", "towards"];
const TONES = { pass: "pass", fail: "fail" }; // any other verdict is amber

export function drawControls() {
  const spans = [["", "Automatic"], ["whole", "Whole"], ...steps([90, 30, 10, 3, 1, 0.3], "°")];
  offer(byId("span"), spans, view.zoom ? "Zoomed" : String(view.span ?? ""));
  offer(
    byId("range_db"),
    [["", "Automatic"], ...steps([10, 20, 40, 60, 80, 120], " dB")],
    String(view.range_db ?? ""),
  );
  byId("polar").value = view.polar ? "true" : "";
  byId("frame").textContent =
    "mask" in view ? "Beside a mask, mountings are left out" : "Drag across a plot to zoom";
  byId("checking").hidden = !("mask" in view);
  for (const key of FORMS) fill(byId(key), fieldsAt([key], start.forms[key]));
}

byId("polar").onchange = ({ target }) => put(["polar"], target.value ? true : undefined);
byId("range_db").onchange = ({ target }) => put(["range_db"], target.value);
byId("span").onchange = ({ target }) => {
  delete view.zoom;
  put(["span"], target.value, true);
};

const keyOf = ({ path, text }) =>
  path.length > 1 && !text.includes(path.at(-1)) ? `${path.slice(1).join(".")}: ` : "";

// The messages of a reply, one node for each.
function saidBy(reply, wanted) {
  return reply.antennas.flatMap(({ name, messages }, index) =>
    messages
      .filter((each) => wanted(each, index))
      .map((each) =>
        messageNode(
          each,
          ["antennas", index],
          element(
            "b",
            {},
            each.level === "error" && reply.plots ? `${name} is not drawn. ` : `${name}: `,
          ),
          keyOf(each),
        ),
      ),
  );
}

export function drawMessages(reply) {
  for (const key of FORMS) annotate(byId(key), [], reply.messages);
  const isBlocking = ({ level }) => level === "error" && !reply.plots;
  fill(
    byId("notices"),
    saidBy(reply, (message) => !isBlocking(message)),
  );
  if (!reply.plots)
    explainStale(
      saidBy(reply, isBlocking),
      reply.messages.map((each) => messageNode(each, [], keyOf(each))),
    );
}

export function explainStale(...causes) {
  fill(
    byId("stale"),
    element(
      "h2",
      {},
      byId("azimuth").data ? "These plots are out of date" : "Nothing can be drawn yet",
    ),
    causes,
  );
}

// Trouble that belongs to no antenna. It stays until the next change.
export function complain(text) {
  fill(byId("trouble"), text && messageNode({ level: "error", text }));
}

export function drawFigures({ rows, basis }, names) {
  const named = (row) => [swatch(view, row.of), names[row.of]];
  const heading = ({ label, unit }) =>
    element("th", { scope: "col" }, label, element("small", {}, unit));
  const columns = (rows.find((row) => row.figures.length)?.figures ?? [])
    .map((figure, at) => ({ ...figure, texts: rows.map((row) => row.figures[at]?.text ?? "–") }))
    .filter(({ texts }) => texts.some((text) => text !== "–"));
  fill(
    byId("figures"),
    element(
      "table",
      {},
      element(
        "tr",
        {},
        element("td"),
        columns.map(heading),
        heading({ label: "Gain there", unit: "dBi" }),
      ),
      rows.map((row, at) =>
        element(
          "tr",
          {},
          element("th", { scope: "row" }, named(row)),
          columns.map(({ texts }) => element("td", {}, texts[at])),
          element("td", { className: "towards" }, row.gain),
        ),
      ),
    ),
    rows.map((row) =>
      row.messages.map((each) => messageNode(each, [], element("b", {}, `${names[row.of]}: `))),
    ),
  );
  const verdicts = rows
    .filter((row) => row.check)
    .map((row) =>
      element(
        "li",
        {},
        element("b", {}, named(row)),
        element("span", { className: `verdict ${TONES[row.check.verdict] ?? ""}` }, row.check.verdict),
        element(
          "div",
          {},
          row.check.lines.map((line) => element("p", {}, line)),
          row.check.messages.map((each) => messageNode(each)),
        ),
      ),
    );
  fill(
    byId("verdicts"),
    verdicts.length
      ? verdicts
      : element("li", { className: "hint" }, "Add another antenna to check it."),
    element("li", { className: "hint" }, basis),
  );
}

export function failFigures(text) {
  fill(byId("figures"), messageNode({ level: "error", text }));
  fill(byId("verdicts"));
}
