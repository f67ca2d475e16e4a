// Row and column segments: the maximal runs of pixels that a particle can slide along.

import { WALL_BELOW, WALL_RIGHT, isOpen, remembered } from "./board.js";

/**
 * Row segments are numbered first, and `rows` counts them. `ends[2 * s]` is the left or top cell of segment `s`,
 * `ends[2 * s + 1]` the right or bottom one. `rowOf` and `columnOf` give the two segments of each open cell.
 */
export const segmentsOf = remembered(({ width, cells }) => {
  const rowOf = new Int32Array(cells.length);
  const columnOf = new Int32Array(cells.length);
  const continues = (before, wall) => isOpen(cells[before]) && !(cells[before] & wall);
  let count = 0;
  for (let cell = 0, x = 0; cell < cells.length; cell++, x = x + 1 === width ? 0 : x + 1) {
    if (isOpen(cells[cell])) rowOf[cell] = x > 0 && continues(cell - 1, WALL_RIGHT) ? rowOf[cell - 1] : count++;
  }
  const rows = count;
  for (let cell = 0; cell < cells.length; cell++) {
    if (!isOpen(cells[cell])) continue;
    columnOf[cell] = cell >= width && continues(cell - width, WALL_BELOW) ? columnOf[cell - width] : count++;
  }
  const ends = new Int32Array(2 * count).fill(-1);
  for (let cell = 0; cell < cells.length; cell++) {
    if (!isOpen(cells[cell])) continue;
    const row = 2 * rowOf[cell];
    const column = 2 * columnOf[cell];
    if (ends[row] < 0) ends[row] = cell;
    if (ends[column] < 0) ends[column] = cell;
    ends[row + 1] = ends[column + 1] = cell;
  }
  return { rowOf, columnOf, ends, rows, count };
});
