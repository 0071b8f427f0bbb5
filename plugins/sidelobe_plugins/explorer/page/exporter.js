// The Export dialog, which copies the antennas as text or downloads one as a vendor file.

import { byId, element, saveFile, setChildren, setOptions } from "./dom.js";
import { messageNode } from "./fields.js";
import { request } from "./server.js";
import { startData, view } from "./view.js";

const tabs = [...byId("kinds").querySelectorAll("[data-kind]")];
let reply,
  kind = "yaml";

// Take the export texts from a reply. Null disables exporting, while the plots are out of date.
export function setExports(plotsReply) {
  reply = plotsReply;
  byId("copy").disabled = byId("download").disabled = !reply;
  drawDialog();
}

function drawDialog() {
  for (const tab of tabs) tab.ariaPressed = tab.dataset.kind === kind;
  const antennasWithErrors =
    reply?.antennas.filter(({ messages }) => messages.some(({ level }) => level === "error")) ?? [];
  byId("code").textContent = reply?.exports[kind] ?? "";
  byId("copied").textContent = !reply
    ? "There is nothing to export until the plots are up to date."
    : [
        reply.exports.note,
        ...antennasWithErrors.map(({ name }) => `${name} has an error, and is left out.`),
      ].join(" ");
  byId("downloading").textContent =
    `Download ${reply?.antennas[view.selected].name ?? "an antenna"} as a file (without its mounting)`;
  byId("copy").textContent = "Copy";
  setChildren(byId("downloaded"));
}

for (const tab of tabs)
  tab.onclick = () => {
    kind = tab.dataset.kind;
    drawDialog();
  };
byId("export").onclick = () => {
  drawDialog();
  byId("exporter").showModal();
};

byId("copy").onclick = async () => {
  try {
    await navigator.clipboard.writeText(byId("code").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(byId("code"));
    byId("copied").textContent = "The browser refused to copy. The text is selected: press Ctrl+C.";
  }
};

setOptions(
  byId("format"),
  startData.formats.map(({ name, suffix }) => [name, `${name} (${suffix})`]),
  startData.formats[0]?.name ?? "",
);
byId("format").onchange = ({ target }) => {
  const { step } = startData.formats[target.selectedIndex];
  Object.assign(byId("step"), { disabled: Boolean(step), value: step ?? byId("step").value });
};

byId("download").onclick = async () => {
  setChildren(byId("downloaded"), element("p", { className: "hint" }, "Writing the file…"));
  try {
    const { name, text, notes } = await request("download", {
      view,
      format: byId("format").value,
      step_deg: byId("step").value,
    });
    saveFile(name, new Blob([text], { type: "application/octet-stream" }));
    setChildren(
      byId("downloaded"),
      element("p", { className: "hint" }, `Saved ${name}.`),
      notes.map((note) => messageNode({ level: "warning", text: note })),
    );
  } catch (error) {
    setChildren(byId("downloaded"), messageNode({ level: "error", text: error.message }));
  }
};
