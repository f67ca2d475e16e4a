// The current scene and its undo history. Everything else on the page follows it.
//
// A scene is { board, name, particles, gadgets, run, comparison, opened }. The last five may be null. `run` is the
// solve whose obstacles the board shows, and `comparison` holds the two boards that are shown side by side instead.
// `opened` is { job, board } for any other job that was opened, and counts while the scene still has that board.

import "./storage.js"; // holds the panels back until there is a first scene to show

const HISTORY_CELLS = 50_000_000;
const BLANK = { particles: null, gadgets: null, run: null, comparison: null, opened: null };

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

/** The jobs behind what is on the screen: none, one, or the two of a comparison. */
export function shownJobs() {
  const { board, comparison, run, opened, gadgets } = scene;
  if (comparison) return comparison.jobs;
  if (run) return [run.job];
  const source = [opened, gadgets].find((candidate) => candidate?.board === board);
  return source ? [source.job] : [];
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
