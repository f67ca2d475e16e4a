// Moving particles. A configuration is an array with 1 for each occupied cell.

import { SINK, isOpen } from "./board.js";
import { segmentsOf } from "./segments.js";

export const fullBoard = ({ cells }) => cells.map(isOpen);

export function countParticles(particles) {
  let count = 0;
  for (let cell = 0; cell < particles.length; cell++) count += particles[cell];
  return count;
}

/** Let the marked pixels act: as sinks when the goal is "drain", as sources when it is "fill". */
export function settle({ cells }, particles, goal) {
  const onMarked = Number(goal === "fill");
  const after = new Uint8Array(cells.length);
  for (let cell = 0; cell < cells.length; cell++) {
    if (isOpen(cells[cell])) after[cell] = cells[cell] & SINK ? onMarked : particles[cell];
  }
  return after;
}

/** One move, "L", "R", "U" or "D", in model "FT" or "S1". `slides` lists each particle's old and new cell. */
export function tilt(board, particles, move, model) {
  const { ends, rows, count } = segmentsOf(board);
  const horizontal = "LR".includes(move);
  const front = "LU".includes(move) ? 0 : 1;
  const back = (horizontal ? 1 : board.width) * (front ? -1 : 1);
  const after = new Uint8Array(particles.length);
  const slides = [];
  for (let segment = horizontal ? 0 : rows; segment < (horizontal ? rows : count); segment++) {
    const stop = ends[2 * segment + 1 - front] + back;
    let vacant = ends[2 * segment + front];
    for (let cell = vacant; cell !== stop; cell += back) {
      if (!particles[cell]) continue;
      const target = model === "FT" || vacant === cell ? vacant : cell - back;
      after[target] = 1;
      slides.push(cell, target);
      vacant = target + back;
    }
  }
  return { after, slides };
}
