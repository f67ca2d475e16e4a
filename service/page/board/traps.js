// The drainability check, run in the browser so that traps can light up while the user draws.

import { SINK, isOpen, remembered } from "./board.js";
import { segmentsOf } from "./segments.js";

export const STUCK = 1; // a pixel that does not drain
export const TRAPPED = 2; // one of those that lies on a segment of a trap

const ROOT = -1;

/** Where each end of each segment leads: to the perpendicular segment, or to the root at a sink. */
function headsOf({ cells }, { rowOf, columnOf, ends, rows }) {
  return ends.map((cell, end) => (cells[cell] & SINK ? ROOT : end < 2 * rows ? columnOf[cell] : rowOf[cell]));
}

/** Tarjan's algorithm without recursion. It reports each strong component after all that it can reach. */
function forEachComponent(heads, report) {
  const count = heads.length / 2;
  const [order, low, path, pending] = Array.from({ length: 4 }, () => new Int32Array(count));
  const [arcsDone, reported] = [new Uint8Array(count), new Uint8Array(count)];
  let [seen, depth, waiting] = [0, 0, 0];
  const enter = (node) => {
    order[node] = low[node] = ++seen;
    path[depth++] = pending[waiting++] = node;
  };
  for (let start = 0; start < count; start++) {
    if (!order[start]) enter(start);
    while (depth) {
      const node = path[depth - 1];
      if (arcsDone[node] < 2) {
        const head = heads[2 * node + arcsDone[node]++];
        if (head === ROOT || reported[head]) continue;
        if (order[head]) low[node] = Math.min(low[node], order[head]);
        else enter(head);
        continue;
      }
      if (--depth) low[path[depth - 1]] = Math.min(low[path[depth - 1]], low[node]);
      if (low[node] !== order[node]) continue;
      const end = waiting;
      do reported[pending[--waiting]] = 1;
      while (pending[waiting] !== node);
      report(pending, waiting, end);
    }
  }
}

/** `marks` holds 0, STUCK or TRAPPED for each cell; `traps` holds the first resting cell of each trap. */
export const trapsOf = remembered((board) => {
  const { cells } = board;
  const segments = segmentsOf(board);
  const heads = headsOf(board, segments);
  const [judged, drains, inTrap] = Array.from({ length: 3 }, () => new Uint8Array(segments.count));
  const traps = [];
  forEachComponent(heads, (members, from, to) => {
    let [wayOut, reachesSink, first] = [false, false, Infinity];
    for (let i = from; i < to; i++) {
      for (let end = 2 * members[i]; end < 2 * members[i] + 2; end++) {
        wayOut ||= heads[end] === ROOT || judged[heads[end]] === 1;
        reachesSink ||= heads[end] === ROOT || drains[heads[end]] === 1;
        first = Math.min(first, segments.ends[end]);
      }
    }
    for (let i = from; i < to; i++) {
      judged[members[i]] = 1;
      drains[members[i]] = reachesSink;
      inTrap[members[i]] = !wayOut;
    }
    if (!wayOut) traps.push(first);
  });

  const marks = new Uint8Array(cells.length);
  let [pixels, sinks, stuck] = [0, 0, 0];
  for (let cell = 0; cell < cells.length; cell++) {
    if (!isOpen(cells[cell])) continue;
    pixels++;
    const row = segments.rowOf[cell];
    const column = segments.columnOf[cell];
    if (cells[cell] & SINK) sinks++;
    else if (!drains[row] && !drains[column]) {
      stuck++;
      marks[cell] = inTrap[row] || inTrap[column] ? TRAPPED : STUCK;
    }
  }
  return { marks, traps: traps.sort((one, other) => one - other), pixels, sinks, stuck };
});
