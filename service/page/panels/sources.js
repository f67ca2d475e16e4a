// Where boards come from: examples, generators, files and formulas.

import { Board, particlesIn } from "../board/board.js";
import { $, numberIn, reportingTo, say, sentences } from "../dom.js";
import { Jobs, fetchJob, requestJson, submit, upload } from "../state/api.js";
import { load, onChange } from "../state/editor.js";
import { openResult } from "../state/opening.js";
import { gadgetScene } from "../state/scenes.js";
import { EXAMPLES } from "./examples.js";
import { sortFiles } from "./file_kinds.js";

const MARK_FIELDS = ["free", "wall", "sink_mark"];
const jobs = new Jobs();
let boardFiles = null; // the form fields that hold the last board's file, and its image if it is a ROS map

function show(name, json, warnings = []) {
  load({ name, board: Board.fromJson(json), particles: particlesIn(json) });
  say("source-note", sentences(warnings), "warning");
}

async function showGenerated(name, { family, size, seed }) {
  const { board } = await requestJson(`boards/${family}?${new URLSearchParams({ size, seed })}`);
  show(name, board);
}

async function showGadgets(submitted) {
  const job = await jobs.follow(submitted);
  if (!job.result) return;
  load(gadgetScene(job));
  say("source-note", sentences(job.warnings), "warning");
}

const reduce = (name, cnf, scaled) => showGadgets(submit({ task: "reduce", name, cnf, options: { scaled } }));

export const showFirstBoard = () => show("Chambers", EXAMPLES.Chambers);

const showExample = reportingTo("source-note", (name) => {
  const example = EXAMPLES[name];
  if (example.cnf) return reduce(name, example.cnf, example.scaled);
  return example.family ? showGenerated(name, example) : show(name, example);
});

/** Marks are parted by spaces, so the space itself goes by its name. */
const marksIn = (text) => (text.match(/\S+/g) ?? []).map((mark) => (mark === "space" ? " " : mark));

async function readBoardFile() {
  const filled = [...new FormData($("reading-form"))].filter(([, value]) => value !== "");
  const reading = filled.flatMap(([name, value]) =>
    (MARK_FIELDS.includes(name) ? marksIn(value) : [value.trim()]).map((one) => [name, one]),
  );
  const { board, warnings } = await upload("boards", [...Object.entries(boardFiles), ...reading]);
  show(boardFiles.file.name, board, warnings);
}

function readFormulaFile(file) {
  const options = JSON.stringify({ scaled: $("scaled-gadgets").checked });
  return showGadgets(upload("jobs", Object.entries({ task: "reduce", file, options })).then(({ id }) => fetchJob(id)));
}

/** A board or a formula, a result, or both: the result then goes onto that board. */
async function readFiles(files) {
  const { formula, board, result } = await sortFiles(files);
  if (formula) await readFormulaFile(formula);
  if (board) {
    boardFiles = board;
    $("reread").hidden = false;
    $("reading-form").reset();
    await readBoardFile();
  }
  if (!result) return;
  await openResult(result).catch((error) => {
    throw new Error(`${result.name}: ${error.message}`);
  });
}

const openFiles = reportingTo("source-note", (files) => {
  say("source-note", `Reading ${files.map(({ name }) => name).join(" and ")}…`);
  return readFiles(files);
});

function create() {
  const [family, size, seed] = [$("family").value, numberIn("size"), numberIn("seed")];
  if (family) return showGenerated(`${family} ${size}, seed ${seed}`, { family, size, seed });
  const row = ".".repeat(size);
  return show("Empty room", { rows: [...Array(size - 1).fill(row), `${row.slice(1)}S`] });
}

/** Wire the dialog NAME-dialog. It stays open, with the reason, if its action fails. */
function connectDialog(name, opener, action) {
  const dialog = $(`${name}-dialog`);
  $(opener).onclick = () => dialog.showModal();
  dialog.querySelector("[data-close]").onclick = () => dialog.close();
  dialog.onclose = () => {
    jobs.abandon();
    say(`${name}-note`);
  };
  $(`${name}-form`).onsubmit = reportingTo(`${name}-note`, async (event) => {
    event.preventDefault();
    say(`${name}-note`, "Working…");
    await action();
    dialog.close();
  });
}

connectDialog("new", "new", create);
connectDialog("reading", "reread", readBoardFile);
connectDialog("formula", "open-formula", () => reduce("Formula", $("formula").value, $("scaled-gadgets").checked));

$("examples").append(...Object.keys(EXAMPLES).map((name) => new Option(name)));
$("examples").onchange = ({ target }) => {
  showExample(target.value);
  target.value = "";
  target.blur();
};
$("open").onclick = () => $("file").click();
$("file").onchange = ({ target }) => {
  if (target.files.length) openFiles([...target.files]);
  target.value = "";
};

document.ondragover = (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  document.body.classList.remove("dropping");
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  document.querySelector("dialog[open]")?.close();
  openFiles(files);
};
onChange((cause) => cause === "load" && jobs.abandon());
