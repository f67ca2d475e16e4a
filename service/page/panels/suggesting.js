// Sinks for a board that has none.

import { trapsOf } from "../board/traps.js";
import { $, counted, reportingTo, say } from "../dom.js";
import { Jobs, submit } from "../state/api.js";
import { checkpoint, onChange, scene, update } from "../state/editor.js";

const jobs = new Jobs();

$("suggest-sinks").onclick = reportingTo("source-note", async () => {
  if (jobs.busy) return;
  const { board, name } = scene;
  if (!trapsOf(board).pixels) throw new Error("the board has no pixel on which a sink could lie");
  say("source-note", "Looking for sinks…");
  const { result } = await jobs.follow(
    submit({ task: "sinks", name, board: board.toJson(), options: { anywhere: true } }),
  );
  if (!result) return say("source-note");
  checkpoint();
  update({ board: board.withSinks(result.sinks), run: null, gadgets: null }, "edit");
  const fewer = result.sinks.length > 1 ? " Take some away with the Sink tool, and Solve makes up for them." : "";
  say("source-note", `The board drains to ${counted(result.sinks.length, "sink")}, and to no fewer.${fewer}`, "good");
});
onChange((cause) => {
  if (cause === "tilt" || !jobs.busy) return;
  jobs.abandon();
  say("source-note");
});
