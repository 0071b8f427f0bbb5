// The Undo and Redo buttons, and their keys. history.js keeps the steps.
//
// A text field has the browser's own undo. The keys are left to the field while it holds typing
// that the browser can undo. At all other times they act on the whole view.

import { byId } from "./dom.js";
import { canRedo, canUndo, endStep, stepBack, stepForward } from "./history.js";
import { onRecord, restoreView } from "./view.js";

const ACTIONS = { undo: () => restoreView(stepBack()), redo: () => restoreView(stepForward()) };
// The field in which the user is typing, and its text before the first keystroke.
let typing = null;

// Return "undo" or "redo" if a key event asks for that.
function actionOf(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return null;
  // A keyboard without Latin letters uses the position of the key.
  const isLatin = /^[\x00-\x7f]+$/.test(event.key);
  const letter = (isLatin ? event.key : event.code.replace("Key", "")).toLowerCase();
  if (letter === "z") return event.shiftKey ? "redo" : "undo";
  return letter === "y" && event.ctrlKey ? "redo" : null;
}

const belongsToField = (action, target) =>
  typing?.field === target && (action === "redo" || target.value !== typing.firstText);

addEventListener("keydown", (event) => {
  const action = actionOf(event);
  if (!action || document.querySelector("dialog[open]")) return;
  if (belongsToField(action, event.target)) return;
  event.preventDefault();
  ACTIONS[action]();
});

addEventListener("beforeinput", ({ target }) => {
  if (typing?.field !== target) typing = { field: target, firstText: target.value };
});
// The browser cannot undo a value that a script has set, such as a step by an arrow key.
addEventListener("input", (event) => event.inputType || (typing = null), true);
addEventListener("focusout", () => (typing = null));

// A step ends when the user leaves a control or presses the pointer. A slider makes its first change
// before the previous control loses the focus, so that loss must not end the slider's step.
let isPointerDown = false;
const listen = (types, listener) => types.forEach((type) => addEventListener(type, listener, true));
listen(["pointerdown"], () => {
  isPointerDown = true;
  endStep();
});
listen(["pointerup", "pointercancel", "keydown"], () => (isPointerDown = false));
listen(["focusout", "change"], () => isPointerDown || endStep());

for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = action;

// `disabled` is not used, because a button would then lose the keyboard focus at the last step.
onRecord(() => {
  byId("undo").ariaDisabled = !canUndo();
  byId("redo").ariaDisabled = !canRedo();
});
