// The line above the board that says whether it drains, and the legend below it.

import { KEEP_OUT, OBSTACLE, remembered } from "../board/board.js";
import { trapsOf } from "../board/traps.js";
import { $, counted, number, say } from "../dom.js";

const tally = remembered((board) => ({
  obstacles: board.cellsWith(OBSTACLE).length,
  keptOut: board.cellsWith(KEEP_OUT).length,
}));

function verdict(board) {
  const { traps, stuck, sinks } = trapsOf(board);
  const { obstacles } = tally(board);
  if (!sinks) return ["No sink yet: place one with the Sink tool", "warning"];
  if (traps.length)
    return [`Does not drain: ${counted(traps.length, "trap")}, ${counted(stuck, "pixel")} stuck`, "warning"];
  return [obstacles ? `Drains with ${counted(obstacles, "obstacle")}` : "Drains", "good"];
}

export function showVerdict({ board, name, particles, comparison }) {
  say("verdict", ...verdict(board));
  say("board-name", name);
  say("board-size", `${number(board.width)} × ${number(board.height)} · ${counted(trapsOf(board).pixels, "pixel")}`);
  $("verdict").hidden = Boolean(comparison);
  $("suggest-sinks").hidden = Boolean(comparison) || trapsOf(board).sinks > 0;
  $("legend-particle").hidden = !particles;
  $("legend-keep-out").hidden = !tally(board).keptOut;
  $("legend-cost").hidden = !board.costs;
}
