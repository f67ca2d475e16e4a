// The Solve panel: constraints in, and the best solution and the bound as they move.

import { KEEP_OUT, OBSTACLE } from "../board/board.js";
import { withoutSinkless } from "../board/regions.js";
import { trapsOf } from "../board/traps.js";
import { drawChart } from "../canvas/chart.js";
import { $, counted, number, numberIn, reportingTo, say, seconds, sentence, sentences } from "../dom.js";
import { CUT_OFF, Jobs, isOver, submit } from "../state/api.js";
import { checkpoint, onChange, scene, update } from "../state/editor.js";
import { countObstacles, obstaclesOf, ringedTraps } from "../state/scenes.js";

const TICK = 100; // milliseconds between redraws of a chart whose time runs on
const SINKLESS_HINT = /; "drop_sinkless".*/; // the page has a button for that option
const SLOW_START = 3000; // milliseconds without news
const jobs = new Jobs();
let startedHere = false; // Undo takes back a solve only if this page began it

export function requireSink(board) {
  if (!trapsOf(board).sinks)
    throw new Error("the board has no sink; place one with the Sink tool, or press Suggest sinks");
}

function inputFor({ board, name, gadgets }) {
  const options = {
    time_limit: numberIn("time-limit"),
    backend: $("backend").value,
    connected: $("connected").checked,
    no_new_holes: $("no-new-holes").checked,
    keep_out: board.pixelsWith(KEEP_OUT),
    costs: board.costRows(),
    certificate: $("certify").checked,
  };
  return { task: "solve", name, board: board.withObstacles([]).toJson(), options, formula_job: gadgets?.job.id };
}

function problemOf({ board, options = {} }) {
  const { keep_out = [], costs = null, connected = false, no_new_holes = false, scale = 1, model = "FT" } = options;
  return JSON.stringify([board, keep_out, costs, connected, no_new_holes, scale, model]);
}

/** Begin from the obstacles on the board. If they are a job's for the same problem, its proof is taken over too. */
async function submitWarm(input, { board, run }) {
  const from = (start) => submit({ ...input, options: { ...input.options, start } });
  const obstacles = board.pixelsWith(OBSTACLE);
  if (!obstacles.length || !$("warm-start").checked) return submit(input);
  if (!run?.job.id || !run.job.result || problemOf(run.job.input) !== problemOf(input)) return from({ obstacles });
  return from(run.job.id).catch((error) => (error.status === 404 ? from({ obstacles }) : Promise.reject(error)));
}

function extended(trace, job) {
  const latest = isOver(job) && job.result ? { ...job.result, elapsed: job.result.runtime } : job.progress;
  if (!latest || latest.lower_bound === null || job.fileName) return trace;
  const time = Math.max(latest.elapsed, trace.at(-1)?.time ?? 0);
  return [...trace, { time, best: latest.objective, bound: latest.lower_bound }];
}

/** Until the job has obstacles of its own, those that it starts from stay on the board. */
function advance(run, job) {
  const { board } = scene;
  const placed = job.result && !run.tooLarge && obstaclesOf(job.result, run.origin);
  const trace = extended(job.started === run.job.started ? run.trace : [], job); // after a restart its clock is new
  const advanced = { ...run, job, trace, heard: Date.now() };
  update(
    { board: placed ? board.withObstacles(placed) : board, run: advanced, particles: null, comparison: null },
    "solve",
  );
}

async function watch(submitted, onUpdate) {
  const finished = jobs.follow(submitted, onUpdate);
  const ticking = setInterval(show, TICK);
  show();
  await finished.finally(() => {
    clearInterval(ticking);
    show();
  });
}

const start = reportingTo("solve-note", () => {
  requireSink(scene.board.withObstacles([]));
  startedHere = true;
  let begun = false;
  return watch(submitWarm(inputFor(scene), scene), (job) => {
    if (!begun) checkpoint();
    advance(begun ? scene.run : { job, origin: [0, 0], trace: [] }, job);
    begun = true;
  });
});

const resume = reportingTo("solve-note", () => {
  startedHere = false;
  return watch(scene.run.job, (job) => advance(scene.run, job));
});

function formulaVerdict({ objective, lower_bound }, { budget }, { options = {} }) {
  const { connected, no_new_holes, keep_out, costs, model = "FT" } = options;
  if (costs || model.toUpperCase() !== "FT") return "";
  if (objective <= budget) return " That is within the budget, so the formula is satisfiable.";
  const constrained = connected || no_new_holes || keep_out?.length;
  return lower_bound > budget && !constrained ? " The bound is over the budget, so the formula is unsatisfiable." : "";
}

function activity({ job, heard }) {
  if (job.state === "queued") return "Waiting for a free worker… Jobs shows what is running.";
  const { progress } = job;
  if (progress && progress.objective === progress.lower_bound && job.input.options.certificate) {
    return "Writing the certificate…";
  }
  return !progress && Date.now() - heard > SLOW_START
    ? "Starting… The first solve after installing has to compile."
    : "Solving…";
}

/** Anyone can write "optimal" into a file, so the page repeats that only as a claim. */
function claim({ fileName, result }) {
  const bound = result.lower_bound ? ` and a lower bound of ${number(result.lower_bound)}` : "";
  const placed = `${fileName} has ${counted(countObstacles(result), "obstacle")}`;
  return `${placed}. It claims the status ${result.status}${bound}, which the page has not checked.`;
}

function outcome({ gadgets, run }) {
  const { result, input, error } = run.job;
  if (run.job.fileName) return [claim(run.job)];
  if (error) return [sentence(`The solve failed${result ? ", and this was its best" : ""}: ${error}`), "error"];
  if (!result || result.status === "unknown") return ["Stopped before any placement was found.", "warning"];
  if (result.status === "infeasible") {
    const [trap] = ringedTraps(run);
    const where = trap ? ` The ringed trap at ${trap.join(", ")} shows why.` : "";
    return [`Infeasible: no placement meets the constraints.${where}`, "error"];
  }
  const { costs, model = "FT" } = input.options;
  const cost = costs ? ` at cost ${number(result.objective)}` : "";
  const placed = counted(countObstacles(result), "obstacle") + cost + (model === "FT" ? "" : ` in the model ${model}`);
  const formula = gadgets ? formulaVerdict(result, gadgets, input) : "";
  if (result.status === "optimal")
    return [`Proven optimal in ${seconds(result.runtime)}: ${placed}.${formula}`, "good"];
  return [`Stopped with ${placed}; the optimum is at least ${number(result.lower_bound)}.${formula}`, "warning"];
}

function status({ run }) {
  if (jobs.cutOff) return [CUT_OFF, "warning"];
  if (jobs.busy) return [run && !isOver(run.job) ? activity(run) : "Starting…"];
  return run && isOver(run.job) ? outcome(scene) : [];
}

function show() {
  const { run } = scene;
  const trace = run?.trace.length ? run.trace : run ? extended([], run.job) : [];
  const last = trace.at(-1);
  $("solve").textContent = jobs.busy ? "Stop" : "Solve";
  $("best").textContent = last && last.best !== null ? number(last.best) : "–";
  $("bound").textContent = last ? number(last.bound) : "–";
  const running = last && run.heard && jobs.busy && !jobs.cutOff && !isOver(run.job);
  drawChart($("chart"), running ? [...trace, { ...last, time: last.time + (Date.now() - run.heard) / 1000 }] : trace);
  say("solve-status", ...status(scene));
  const warnings = run?.job.warnings ?? [];
  say("solve-warnings", sentences(warnings.map((text) => text.replace(SINKLESS_HINT, ""))), "warning");
  $("drop-sinkless").hidden = !warnings.some((text) => SINKLESS_HINT.test(text));
}

/** A solve ends when its board is changed. One whose board is only put aside goes on. */
function release(cause) {
  const stops = cause === "edit" || cause === "compare" || (cause === "undo" && startedHere);
  const fate = stops
    ? "The solve was stopped. Its best solution is under Jobs."
    : "The solve goes on; it is under Jobs.";
  const note = jobs.busy ? fate : "";
  if (stops) jobs.stop();
  jobs.leave();
  if (cause !== "edit" && cause !== "compare" && scene.run && !isOver(scene.run.job)) resume();
  // A stroke is many edits, so the note of its first one stays. An error was about the board before it.
  if (note || cause !== "edit" || $("solve-note").dataset.tone === "error") say("solve-note", note);
}

$("solve").onclick = () => (jobs.busy ? jobs.stop() : start());
$("drop-sinkless").onclick = () => {
  checkpoint();
  update({ board: withoutSinkless(scene.board), run: null }, "edit");
  start();
};
onChange((cause) => {
  if (["edit", "undo", "load", "compare"].includes(cause)) release(cause);
  if (cause !== "tilt") show();
});
new ResizeObserver(() => scene && show()).observe($("chart"));
