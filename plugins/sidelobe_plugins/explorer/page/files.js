// Files that the user drops on the page, or opens with a button.

import { byId } from "./dom.js";
import { upload } from "./server.js";
import { add, changed, fileName, start, view } from "./view.js";

let complain;

export function chooseFiles(take = show) {
  byId("chooser").onchange = ({ target }) => {
    receive([...target.files], take);
    target.value = "";
  };
  byId("chooser").click();
}

export function acceptDrops(onTrouble) {
  complain = onTrouble;
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.ondragenter = document.ondragover = (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("dropzone").hidden = false;
  };
  byId("dropzone").ondragleave = () => {
    byId("dropzone").hidden = true;
  };
  document.ondrop = (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("dropzone").hidden = true;
    receive([...event.dataTransfer.files], show);
  };
}

async function receive(files, take) {
  if (!files.length) return;
  try {
    if (files.reduce((sum, file) => sum + file.size, 0) > start.maxDropBytes) {
      throw new Error(
        `a drop may have ${start.maxDropBytes / 2 ** 20} MiB; name a larger file on the command line`,
      );
    }
    const known = start.files;
    const { leading, files: kept } = await upload(files);
    start.files = kept;
    take(leading, known);
  } catch (error) {
    complain(`${files.map((file) => file.name).join(", ")}: ${error.message}`);
  }
}

function show(handles, known) {
  for (const path of handles) {
    // The address may have been waiting for this file since an earlier run.
    if (!known.includes(path) && JSON.stringify(view).includes(JSON.stringify(path))) changed(true);
    else if (view.antennas.length < start.maxAntennas)
      add({ name: fileName(path), antenna: { pattern: "file", path } });
    else throw new Error(`a view holds at most ${start.maxAntennas} antennas; remove one`);
  }
}
