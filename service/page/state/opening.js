// Showing a job from the server, or a result from a file.

import { $, counted, number, say, sentences } from "../dom.js";
import { Jobs, fetchJob, isOver, post } from "./api.js";
import { load, onChange, scene } from "./editor.js";
import { gadgetScene, isPlayable, isSameGround, jobScene } from "./scenes.js";

const jobs = new Jobs();
let wishes = 0; // counts what was asked for, so that a slow answer cannot replace a later board

/** The labels and the budget of a formula, if the board is still that formula's. */
const gadgetsFor = (board, gadgets) => (gadgets && isSameGround(board, gadgets.board) ? gadgets : null);

async function formulaOf({ input }) {
  const reduction = input.formula_job && (await fetchJob(input.formula_job).catch(() => null)); // it may be deleted
  return reduction?.task === "reduce" && reduction.result ? gadgetScene(reduction).gadgets : null;
}

function planRemark(result) {
  if (result.moves === null) return "no plan was found";
  return isPlayable(result)
    ? "press Play a plan to see its moves"
    : `the page cannot play this plan in the model ${result.model}`;
}

/** What the board alone does not tell about a job that has no panel of its own. */
function remark({ task, result }) {
  if (task === "solve") return [];
  if (task === "approx") {
    const placed = result.walls ? counted(result.walls.length, "thin wall") : counted(result.objective, "obstacle");
    return [`the approximation places ${placed}; its lower bound is ${number(result.lower_bound ?? 0)}`];
  }
  if (task === "sinks")
    return [result.sinks ? `enough: ${counted(result.sinks.length, "sink")}` : "no choice of these sinks is enough"];
  if (task === "plan") return [planRemark(result)];
  if (task !== "check" || result.model === "FT") return [];
  return [
    `in the model ${result.model} the check found ${counted(result.traps.length, "trap")}; the page shows full tilts`,
  ];
}

async function show(job, beside = null) {
  const wish = wishes;
  if (job.task === "reduce") {
    load(gadgetScene(job));
    return say("source-note", sentences(job.warnings), "warning");
  }
  const { scene: fresh, tooLarge, notes } = await jobScene(job);
  if (!tooLarge) fresh.gadgets = gadgetsFor(fresh.board, (await formulaOf(job)) ?? scene.gadgets);
  if (beside) Object.assign(fresh, await comparisonScene(job, beside));
  if (wish !== wishes) return;
  if (job.task === "solve") {
    const { connected = false, no_new_holes = false } = job.input.options ?? {};
    [$("connected").checked, $("no-new-holes").checked] = [connected, no_new_holes];
  }
  load(fresh);
  const warnings = [...notes, ...(job.task === "solve" ? [] : job.warnings)];
  say("source-note", sentences([...(beside ? [] : remark(job)), ...warnings]), warnings.length ? "warning" : "plain");
}

async function comparisonScene(approximation, exact) {
  const [left, right] = await Promise.all([approximation, exact].map(jobScene));
  const { scale, improve } = approximation.input.options;
  const comparable = approximation.task === "approx" && exact.task === "solve" && exact.input.options.scale === scale;
  const shown = comparable && !right.notes.length;
  if (!shown || !isSameGround(left.bare, right.bare)) throw new Error("these two jobs cannot be shown side by side");
  const comparison = { scale, improve, jobs: [approximation, exact], boards: [left.scene.board, right.scene.board] };
  return { name: approximation.input.name ?? left.scene.name, board: left.bare, opened: null, comparison };
}

/** Show a job, or the two of a comparison. A solve is shown as it runs, and any other once it ends. */
export async function openJobs([id, besideId]) {
  jobs.leave();
  const wish = ++wishes;
  say("source-note", "Opening the job…");
  let [job, beside] = await Promise.all([fetchJob(id), besideId && fetchJob(besideId)]);
  if (job.task !== "solve" && !isOver(job) && wish === wishes) job = await jobs.follow(job);
  if (wish !== wishes) return;
  if (job.task !== "solve" && !job.result) throw new Error(job.error ?? "the job was cancelled before it had a result");
  await show(job, beside);
}

/** The page's own downloads hold their input. Any other result is taken to be for the board on the screen. */
export async function openResult({ task, data, name: fileName }) {
  const { input: given, ...result } = data;
  if (!given && task === "reduce" && !result.board)
    throw new Error("this result has no board; open its formula instead");
  const board = task === "plan" || task === "check" ? scene.board : scene.board.withObstacles([]);
  const input = given ?? { task, name: task === "reduce" ? fileName : scene.name, board: board.toJson() };
  wishes++;
  const read = task === "reduce" ? {} : await post("results", { board: input.board, result });
  await show({ task, state: "done", result: { ...result, ...read.result }, warnings: [], input, fileName });
}

onChange((cause) => {
  if (cause !== "load") return;
  wishes++;
  jobs.leave();
});
