// The Compare panel: the approximation and the exact solver side by side, on the scaled board.

import { $, counted, number, numberIn, reportingTo, say, seconds } from "../dom.js";
import { CUT_OFF, Jobs, isOver, submit } from "../state/api.js";
import { checkpoint, load, onChange, scene, update } from "../state/editor.js";
import { requireSink } from "./solving.js";

const jobs = new Jobs(show);

async function compare() {
  const { name } = scene;
  const bare = scene.board.withObstacles([]).withConstraints();
  requireSink(bare);
  const [board, scale, time_limit] = [bare.toJson(), Number($("scale").value), numberIn("time-limit")];
  const scaled = bare.scaled(scale);
  const improve = $("improve").checked;
  // This stops a plan or a solve, whose next step would end the comparison.
  update({ run: scene.run && isOver(scene.run.job) ? scene.run : null }, "compare");
  const pending = jobs.follow(submit({ task: "approx", name, board, options: { scale, improve } }));
  show();
  const approximation = await pending;
  if (!approximation.result) return;
  const left = scaled.withObstacles(approximation.result.obstacles);
  let begun = false;
  await jobs.follow(submit({ task: "solve", name, board, options: { scale, time_limit } }), (exact) => {
    if (!begun && !scene.comparison) checkpoint();
    begun = true;
    const boards = [left, scaled.withObstacles(exact.result?.obstacles ?? [])];
    update({ comparison: { scale, improve, jobs: [approximation, exact], boards } }, "compare");
  });
}

/** Go on with the comparison of a scene that was reloaded, opened or returned to. */
async function resume() {
  const pending = jobs.follow(scene.comparison.jobs[1], (exact) => {
    const { comparison } = scene;
    const boards = [comparison.boards[0], comparison.boards[1].withObstacles(exact.result?.obstacles ?? [])];
    update({ comparison: { ...comparison, jobs: [comparison.jobs[0], exact], boards } }, "compare");
  });
  show();
  await pending.finally(show);
}

/** While the optimum is open the ratio is an interval, never a guess. */
function ratio(approximation, exact) {
  const found = approximation.objective;
  const least = Math.max(approximation.lower_bound, exact?.lower_bound ?? 0);
  const most = Math.min(found, exact?.objective ?? found);
  if (!found) return "The board drains as it is.";
  if (least === most) return `The approximation places ${(found / most).toFixed(2)} times the optimum.`;
  const [low, high] = [Math.floor((100 * found) / most) / 100, Math.ceil((100 * found) / least) / 100];
  return `The approximation places between ${low.toFixed(2)} and ${high.toFixed(2)} times the optimum.`;
}

function caption(title, result) {
  if (!result) return `${title}: ${jobs.busy ? "solving…" : "stopped"}`;
  return `${title}: ${counted(result.objective, "obstacle")} in ${seconds(result.runtime)}`;
}

function show() {
  const { comparison } = scene;
  $("compare").textContent = jobs.busy ? "Stop" : "Compare";
  $("captions").hidden = $("close-comparison").hidden = !comparison;
  if (jobs.cutOff) return say("compare-status", CUT_OFF, "warning");
  if (!comparison) return say("compare-status", jobs.busy ? "Approximating…" : "");
  const [approximation, exact] = comparison.jobs.map((job) => job.result);
  const title = exact?.status === "optimal" ? "Optimum" : `Best so far (at least ${number(exact?.lower_bound ?? 0)})`;
  say("caption-0", caption(comparison.improve ? "Improved approximation" : "Approximation", approximation));
  say("caption-1", caption(title, exact));
  say("compare-status", ratio(approximation, exact), exact?.status === "optimal" ? "good" : "plain");
}

const start = reportingTo("compare-note", () => compare().finally(show));
$("compare").onclick = () => (jobs.busy ? jobs.stop() : start());
$("close-comparison").onclick = () => update({ comparison: null }, "close");
for (const side of [0, 1]) {
  $(`adopt-${side}`).onclick = () => {
    jobs.abandon();
    load({ board: scene.comparison.boards[side], name: `${scene.name} at scale ${scene.comparison.scale}` });
  };
}
onChange((cause) => {
  if (cause !== "compare") {
    if (cause !== "load") jobs.stop();
    const note = jobs.busy && cause === "load" ? "The comparison goes on; it is under Jobs." : "";
    jobs.leave();
    say("compare-note", note);
    if (scene.comparison && !isOver(scene.comparison.jobs[1])) reportingTo("compare-note", resume)();
  }
  show();
});
