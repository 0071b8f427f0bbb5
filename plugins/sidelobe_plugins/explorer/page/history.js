// The undo history. A step holds the whole view, as JSON, before and after one action of the user.
//
// So any change of the view can be undone, and no control needs undo code of its own. An uploaded
// file stays on the server until the explorer stops, so a step that refers to it stays valid.

const MAX_STEPS = 200;
const undoSteps = [],
  redoSteps = [];
let present, openControl;

export const canUndo = () => undoSteps.length > 0;
export const canRedo = () => redoSteps.length > 0;

// Return a text that is equal for views that mean the same. It ignores the selection, the order of
// keys, empty sections, and whether a number was typed as text.
function meaningOf(snapshot) {
  const normalize = (value) => {
    if (typeof value !== "object" || !value) return String(value);
    if (Array.isArray(value)) return value.map(normalize);
    const entries = Object.keys(value).map((key) => [key, normalize(value[key])]);
    return entries.filter(([, item]) => !Array.isArray(item) || item.length).sort();
  };
  return JSON.stringify(normalize({ ...JSON.parse(snapshot), selected: 0 }));
}

// Record the view after a change. `control` names a control that makes many small changes, such as
// a slider. Its changes are joined into one step, until `endStep` is called.
export function recordChange(view, control) {
  const after = JSON.stringify(view);
  let before = present ?? after;
  present = after;
  if (meaningOf(before) === meaningOf(after)) return;
  if (control && control === openControl) before = undoSteps.pop().before;
  redoSteps.length = 0;
  openControl = null;
  if (meaningOf(before) === meaningOf(after)) return; // the control is back where it started
  undoSteps.push({ before, after });
  if (undoSteps.length > MAX_STEPS) undoSteps.shift();
  openControl = control;
}

export function endStep() {
  openControl = null;
}

// These return the view to restore, or null if there is no step.
export const stepBack = () => moveStep(undoSteps, redoSteps, "before");
export const stepForward = () => moveStep(redoSteps, undoSteps, "after");

function moveStep(source, destination, side) {
  if (!source.length) return null;
  endStep();
  destination.push(source.pop());
  present = destination.at(-1)[side];
  return JSON.parse(present);
}
