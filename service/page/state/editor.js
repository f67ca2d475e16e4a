// The current scene and its undo history. Everything else on the page follows it.
//
// A scene is { board, name, particles, gadgets, run, comparison }. The last four may be null. `run` is the solve
// whose obstacles the board shows, and `comparison` holds the two boards that are shown side by side instead.

const HISTORY_CELLS = 50_000_000;
const BLANK = { particles: null, gadgets: null, run: null, comparison: null };

const past = [];
const future = [];
const listeners = [];

export let scene = null;

function show(next, cause) {
  scene = next;
  for (const listener of listeners) listener(cause);
}

/** The listener gets the cause of each change: "load", "edit", "undo", or the name that a panel gave. */
export function onChange(listener) {
  listeners.push(listener);
}

/** Make the current scene the one that the next undo returns to. */
export function checkpoint() {
  if (scene) past.push(scene);
  future.length = 0;
  let cells = past.reduce((sum, { board }) => sum + board.cells.length, 0);
  while (cells > HISTORY_CELLS && past.length > 1) cells -= past.shift().board.cells.length;
}

export function update(changes, cause) {
  show({ ...scene, ...changes }, cause);
}

export function load(fresh) {
  checkpoint();
  show({ ...BLANK, ...fresh }, "load");
}

function travel(from, to) {
  if (!from.length) return;
  to.push(scene);
  show(from.pop(), "undo");
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
