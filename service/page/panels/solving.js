// The Solve panel: constraints in, and the best solution and the bound as they move.

import { KEEP_OUT } from "../board/board.js";
import { withoutSinkless } from "../board/regions.js";
import { trapsOf } from "../board/traps.js";
import { drawChart } from "../canvas/chart.js";
import { $, counted, number, numberIn, reportingTo, say, seconds, sentence } from "../dom.js";
import { Jobs, isOver, submit } from "../state/api.js";
import { checkpoint, onChange, scene, update } from "../state/editor.js";

const TICK = 100; // milliseconds between redraws of a chart whose time runs on
const SINKLESS_HINT = /; "drop_sinkless".*/; // the page has a button for that option
const SLOW_START = 3000; // milliseconds without news
const jobs = new Jobs();

export function requireSink(board) {
  if (!trapsOf(board).sinks) throw new Error("the board has no sink; place one with the Sink tool");
}

function optionsFor(board) {
  return {
    time_limit: numberIn("time-limit"),
    backend: $("backend").value,
    connected: $("connected").checked,
    no_new_holes: $("no-new-holes").checked,
    keep_out: board.cellsWith(KEEP_OUT).map((cell) => board.pixelAt(cell)),
    costs: board.costRows(),
  };
}

function extended(trace, job) {
  const latest = isOver(job) && job.result ? { ...job.result, elapsed: job.result.runtime } : job.progress;
  if (!latest || latest.lower_bound === null) return trace;
  const time = Math.max(latest.elapsed, trace.at(-1)?.time ?? 0);
  return [...trace, { time, best: latest.objective, bound: latest.lower_bound }];
}

async function solve() {
  const bare = scene.board.withObstacles([]);
  requireSink(bare);
  const options = optionsFor(bare);
  const submitted = submit({ task: "solve", board: bare.toJson(), options });
  const constrained = options.connected || options.no_new_holes;
  let trace = null;
  const finished = jobs.follow(submitted, (job) => {
    if (!trace) checkpoint();
    trace = extended(trace ?? [], job);
    const run = { job, trace, constrained, heard: performance.now() };
    update({ board: bare.withObstacles(job.result?.obstacles ?? []), run, particles: null, comparison: null }, "solve");
  });
  const ticking = setInterval(show, TICK);
  show();
  await finished.finally(() => {
    clearInterval(ticking);
    show();
  });
}

function formulaVerdict({ objective, lower_bound }, { budget }, { constrained }) {
  if (objective !== null && objective <= budget) return " That is within the budget, so the formula is satisfiable.";
  return lower_bound > budget && !constrained ? " The bound is over the budget, so the formula is unsatisfiable." : "";
}

function activity({ job, heard }) {
  if (job.state === "queued") return "Waiting for a free worker…";
  const slow = !job.progress && performance.now() - heard > SLOW_START;
  return slow ? "Starting… The first solve after installing has to compile." : "Solving…";
}

function outcome({ board, gadgets, run }) {
  const { result } = run.job;
  if (jobs.busy) return [activity(run)];
  if (!result || result.status === "unknown") return ["Stopped before any placement was found.", "warning"];
  if (result.status === "infeasible") {
    const where = result.traps?.length ? ` The ringed trap at ${result.traps[0].pixel.join(", ")} shows why.` : "";
    return [`Infeasible: no placement meets the constraints.${where}`, "error"];
  }
  const placed =
    counted(result.obstacles.length, "obstacle") + (board.costs ? ` at cost ${number(result.objective)}` : "");
  const formula = gadgets ? formulaVerdict(result, gadgets, run) : "";
  if (result.status === "optimal")
    return [`Proven optimal in ${seconds(result.runtime)}: ${placed}.${formula}`, "good"];
  return [`Stopped with ${placed}; the optimum is at least ${number(result.lower_bound)}.${formula}`, "warning"];
}

function show() {
  const { run } = scene;
  const last = run?.trace.at(-1);
  $("solve").textContent = jobs.busy ? "Stop" : "Solve";
  $("best").textContent = last && last.best !== null ? number(last.best) : "–";
  $("bound").textContent = last ? number(last.bound) : "–";
  const now = last && jobs.busy ? [{ ...last, time: last.time + (performance.now() - run.heard) / 1000 }] : [];
  drawChart($("chart"), [...(run?.trace ?? []), ...now]);
  say("solve-status", ...(run && run.job.state !== "failed" ? outcome(scene) : []));
  const warnings = run?.job.warnings ?? [];
  if (warnings.length)
    say("solve-note", warnings.map((text) => sentence(text.replace(SINKLESS_HINT, ""))).join(" "), "warning");
  $("drop-sinkless").hidden = !warnings.some((text) => SINKLESS_HINT.test(text));
}

const start = reportingTo("solve-note", solve);
$("solve").onclick = () => (jobs.busy ? jobs.stop() : start());
$("drop-sinkless").onclick = () => {
  checkpoint();
  update({ board: withoutSinkless(scene.board).withObstacles([]), run: null }, "edit");
  start();
};
onChange((cause) => {
  if (["edit", "undo", "load", "compare"].includes(cause)) {
    jobs.abandon();
    say("solve-note");
  }
  if (cause !== "tilt") show();
});
new ResizeObserver(() => scene && show()).observe($("chart"));
