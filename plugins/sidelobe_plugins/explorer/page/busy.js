// The indicator that says what the explorer is working on. Screen readers announce its text.
//
// So that it does not flicker, it appears only when a task is slow, and then stays for a moment.

import { byId } from "./dom.js";

const SHOW_AFTER_MS = 500;
const HIDE_AFTER_MS = 300;
const TASK_TEXTS = {
  upload: "Reading the files…",
  picture: "Saving the picture…",
  plots: "Calculating the plots…",
  figures: "Measuring the antennas…",
};
const running = new Set();
let timer;

// Say that one of the tasks in `TASK_TEXTS` has started or ended.
export function setBusy(task, isBusy) {
  if (running.has(task) === isBusy) return;
  if (isBusy) running.add(task);
  else running.delete(task);
  const indicator = byId("busy");
  const text = TASK_TEXTS[Object.keys(TASK_TEXTS).find((name) => running.has(name))] ?? "";
  const delayMs = indicator.textContent ? HIDE_AFTER_MS : SHOW_AFTER_MS;
  clearTimeout(timer);
  if (text !== indicator.textContent)
    timer = setTimeout(() => (indicator.textContent = text), delayMs);
}
