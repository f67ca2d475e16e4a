// Where boards come from: examples, generators, files and formulas.

import { Board } from "../board/board.js";
import { $, counted, numberIn, reportingTo, say, sentence } from "../dom.js";
import { Jobs, requestJson, submit, upload } from "../state/api.js";
import { load, onChange } from "../state/editor.js";
import { EXAMPLES } from "./examples.js";

const jobs = new Jobs();
let boardFile = null;

function show(name, json, warnings = [], gadgets = null) {
  const board = Board.fromJson(json);
  const particles = Uint8Array.from(json.rows.join(""), (letter) => letter === "o");
  load({ name, board, gadgets: gadgets && { ...gadgets, board }, particles: particles.includes(1) ? particles : null });
  say("source-note", warnings.map(sentence).join(" "), "warning");
}

async function showGenerated(name, { family, size, seed }) {
  const { board } = await requestJson(`boards/${family}?${new URLSearchParams({ size, seed })}`);
  show(name, board);
}

/** Names stand on the wall above their gadgets. */
function labelsOf({ variable_gadgets, clause_gadgets }) {
  const variables = variable_gadgets.flatMap(({ name, true_spot, false_spot }) => [
    { text: "T", pixel: true_spot, isSpot: true },
    { text: "F", pixel: false_spot, isSpot: true },
    { text: name, pixel: [Math.max(true_spot[0], false_spot[0]) + 1, true_spot[1] - 1] },
  ]);
  return [...variables, ...clause_gadgets.map(({ name, pixel: [x, y] }) => ({ text: name, pixel: [x + 2, y - 1] }))];
}

async function showGadgets(name, submitted) {
  const job = await jobs.follow(submitted);
  if (!job.result) return;
  const { board, budget } = job.result;
  const labels = labelsOf(job.result);
  show(`${name}: budget of ${counted(budget, "obstacle")}`, board, job.warnings, { budget, labels, job });
}

const reduce = (name, cnf) => showGadgets(name, submit({ task: "reduce", cnf }));

export const showExample = reportingTo("source-note", (name) => {
  const example = EXAMPLES[name];
  if (example.cnf) return reduce(name, example.cnf);
  return example.family ? showGenerated(name, example) : show(name, example);
});

async function isFormula(file) {
  return /\.(cnf|dimacs)(\.\w+)?$/i.test(file.name) || /^\s*p\s+w?cnf\s/m.test(await file.slice(0, 65536).text());
}

async function readBoardFile() {
  const reading = [...new FormData($("reading-form"))].filter(([, value]) => value !== "");
  const { board, warnings } = await upload("boards", { file: boardFile, ...Object.fromEntries(reading) });
  show(boardFile.name, board, warnings);
}

const openFile = reportingTo("source-note", async (file) => {
  say("source-note", `Reading ${file.name}…`);
  if (await isFormula(file)) return showGadgets(file.name, upload("jobs", { task: "reduce", file }));
  boardFile = file;
  $("reread").hidden = false;
  $("reading-form").reset();
  return readBoardFile();
});

function create() {
  const [family, size, seed] = [$("family").value, numberIn("size"), numberIn("seed")];
  if (family) return showGenerated(`${family}, seed ${seed}`, { family, size, seed });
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
connectDialog("formula", "open-formula", () => reduce("Formula", $("formula").value));

$("examples").append(...Object.keys(EXAMPLES).map((name) => new Option(name)));
$("examples").onchange = ({ target }) => {
  showExample(target.value);
  target.value = "";
  target.blur();
};
$("open").onclick = () => $("file").click();
$("file").onchange = ({ target }) => {
  openFile(target.files[0]);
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
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  document.querySelector("dialog[open]")?.close();
  openFile(file);
};
onChange((cause) => cause === "load" && jobs.abandon());
