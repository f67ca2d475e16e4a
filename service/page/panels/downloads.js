// The Download menu: the board as it is shown, the result that it shows, its certificate, and a figure of it.

import { $, element, reportingTo, say } from "../dom.js";
import { Jobs, isOver, request, submit } from "../state/api.js";
import { onChange, scene, shownJobs } from "../state/editor.js";
import { currentPlan } from "./moving.js";
import { requireSink } from "./solving.js";

const jobs = new Jobs();

function save(name, content) {
  const link = element("a", { download: name, href: URL.createObjectURL(new Blob([content])) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const saveJsonBoard = (name, json) => save(name, `${JSON.stringify(json, null, 1)}\n`);

function saveBoard(name, extension) {
  const json = scene.board.toJson(scene.particles);
  if (extension === "json") return saveJsonBoard(name, json);
  if (json.walls) throw new Error("text cannot hold this board's thin walls; download it as JSON");
  return save(name, `${json.rows.join("\n")}\n`);
}

/** A result and its certificate speak of the board that the job was given. */
function saveBareBoard(name) {
  const solved = shownJobs().find(({ task }) => task === "solve" || task === "approx");
  saveJsonBoard(name, solved?.input.board ?? scene.board.withObstacles([]).toJson());
}

/** With its input, so that the file opens on its own. */
function saveResult(name, { result, input }) {
  const { start, ...options } = input.options ?? {};
  save(name, `${JSON.stringify({ ...result, input: { ...input, options } })}\n`);
}

function offersCertificate({ id, input, result, state }) {
  return (
    Boolean(id && input.options?.certificate && result && result.status !== "infeasible") &&
    isOver({ state }) &&
    state !== "failed"
  );
}

async function saveCertificate(name) {
  const job = scene.run?.job;
  if (!job?.id || !job.input.options.certificate)
    throw new Error("there is no certificate; tick Certificate and solve");
  save(name, await (await request(`jobs/${job.id}/certificate`)).blob());
  const command = "tiltdrain verify bare-board.json result.json --certificate certificate.json";
  const { connected, no_new_holes, keep_out, costs, model, fill } = job.input.options;
  const flags = [
    connected && "--connected",
    no_new_holes && "--no-new-holes",
    model && `--model ${model}`,
    fill && "--fill",
  ];
  const painted = keep_out?.length || costs ? ", and the same keep-out pixels and costs" : "";
  say(
    "download-note",
    `To check it, download the result and the board without obstacles, and run: ${[command, ...flags.filter(Boolean)].join(" ")}${painted}`,
  );
}

function checkBoard() {
  const { board, name, particles } = scene;
  requireSink(board);
  return jobs.follow(submit({ task: "check", name, board: board.toJson(particles) }));
}

/** A figure is drawn by the server, from a job that it has. Without one, the board is checked. */
async function figureOf(job, format) {
  const drawn = async ({ id }) => (await request(`jobs/${id}/picture?format=${format}`)).blob();
  if (job.id) {
    try {
      return await drawn(job);
    } catch (error) {
      if (error.status !== 404) throw error;
    }
  }
  if (format === "gif") return drawn(await jobs.follow(submit({ ...job.input, task: "plan" })));
  if (scene.comparison) throw new Error("a job of this comparison was deleted; compare again");
  return drawn(await checkBoard());
}

async function download(name) {
  const [what, extension] = name.split(".");
  if (what === "board") return saveBoard(name, extension);
  if (what === "bare-board") return saveBareBoard(name);
  if (what === "certificate") return saveCertificate(name);
  if (what === "animation" && !currentPlan()) throw new Error("there is no plan to animate; play one first");
  say("download-note", "Preparing the download…");
  const shown = what !== "figure" && currentPlan() ? [currentPlan()] : shownJobs();
  for (const job of scene.comparison || shown[0]?.result ? shown : [await checkBoard()]) {
    const prefix = scene.comparison ? `${job.task}-` : "";
    if (!job.result) throw new Error(`the ${job.task} job has no result`);
    if (what === "result") saveResult(prefix + name, job);
    else save(prefix + name, await figureOf(job, extension));
  }
  return say("download-note");
}

const start = reportingTo("download-note", download);
$("downloads").onchange = ({ target }) => {
  start(target.value);
  target.value = "";
  target.blur();
};
$("get-certificate").onclick = () => start("certificate.json");
onChange(() => {
  if (!jobs.busy) say("download-note");
  $("get-certificate").hidden = !(scene.run && offersCertificate(scene.run.job));
});
