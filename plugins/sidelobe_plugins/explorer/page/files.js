// Upload the files that the user drops on the page or opens with a button.

import { setBusy } from "./busy.js";
import { byId } from "./dom.js";
import { upload } from "./server.js";
import { addAntenna, fileName, notifyChange, startData, view } from "./view.js";

let reportError;

// Open the browser's file chooser. `onFiles` receives the handles of the uploaded files.
export function chooseFiles(onFiles = showFiles) {
  byId("chooser").onchange = ({ target }) => {
    uploadFiles([...target.files], onFiles);
    target.value = "";
  };
  byId("chooser").click();
}

// Let the user drop files anywhere on the page. `onError` shows why an upload failed.
export function acceptDrops(onError) {
  reportError = onError;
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
    uploadFiles([...event.dataTransfer.files], showFiles);
  };
}

async function uploadFiles(files, onFiles) {
  if (!files.length) return;
  setBusy("upload", true);
  try {
    if (files.reduce((sum, file) => sum + file.size, 0) > startData.maxDropBytes) {
      const limitMiB = startData.maxDropBytes / 2 ** 20;
      throw new Error(
        `the page accepts up to ${limitMiB} MiB at a time; name a larger file on the command line`,
      );
    }
    const earlierHandles = startData.files;
    const { primary, files: allHandles } = await upload(files);
    startData.files = allHandles;
    onFiles(primary, earlierHandles);
  } catch (error) {
    reportError(`${files.map((file) => file.name).join(", ")}: ${error.message}`);
  }
  setBusy("upload", false);
}

// Add an antenna for each uploaded file, unless the view already refers to the file.
function showFiles(handles, earlierHandles) {
  for (const path of handles) {
    // An address that was saved in an earlier run may name a file that has only now been uploaded.
    const isInView = JSON.stringify(view).includes(JSON.stringify(path));
    if (isInView && !earlierHandles.includes(path)) notifyChange(true);
    else if (view.antennas.length < startData.maxAntennas)
      addAntenna({ name: fileName(path), antenna: { pattern: "file", path } });
    else
      throw new Error(`the explorer shows at most ${startData.maxAntennas} antennas; remove one`);
  }
}
