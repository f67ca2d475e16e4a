// The Download menu: the board as it is shown, the result that it shows, and a figure of that.

import { $, reportingTo, say } from "../dom.js";
import { Jobs, request, submit } from "../state/api.js";
import { onChange, scene } from "../state/editor.js";
import { currentPlan } from "./moving.js";
import { requireSink } from "./solving.js";

const jobs = new Jobs();

function save(name, content) {
  const link = Object.assign(document.createElement("a"), {
    download: name,
    href: URL.createObjectURL(new Blob([content])),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function saveBoard(name, extension) {
  const json = scene.board.toJson(scene.particles);
  if (extension === "json") return save(name, `${JSON.stringify(json, null, 1)}\n`);
  if (json.walls) throw new Error("text cannot hold this board's thin walls; download it as JSON");
  return save(name, `${json.rows.join("\n")}\n`);
}

/** The jobs behind what is on the screen, each with a prefix for its file. Without any, the board is checked. */
async function shownJobs(plan) {
  if (scene.comparison) return scene.comparison.jobs.map((job) => [`${job.task}-`, job]);
  const gadgets = scene.gadgets?.board === scene.board && scene.gadgets.job;
  const job = plan || (scene.run?.job.result && scene.run.job) || gadgets;
  if (job) return [["", job]];
  requireSink(scene.board);
  return [["", await jobs.follow(submit({ task: "check", board: scene.board.toJson(scene.particles) }))]];
}

async function download(name) {
  const [what, extension] = name.split(".");
  if (what === "board") return saveBoard(name, extension);
  if (what === "animation" && !currentPlan()) throw new Error("there is no plan to animate; play one first");
  say("download-note", "Preparing the download…");
  for (const [prefix, job] of await shownJobs(what !== "figure" && currentPlan())) {
    if (!job.result) throw new Error(`the ${job.task} job has no result`);
    if (what === "result") save(prefix + name, `${JSON.stringify(job.result)}\n`);
    else save(prefix + name, await (await request(`jobs/${job.id}/picture?format=${extension}`)).blob());
  }
  return say("download-note");
}

$("downloads").onchange = ({ target }) => {
  reportingTo("download-note", download)(target.value);
  target.value = "";
  target.blur();
};
onChange(() => jobs.busy || say("download-note"));
