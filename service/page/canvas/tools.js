// The pointer and the keys on the board: drawing, zooming, panning and undo.

import { WALL_RIGHT } from "../board/board.js";
import { $, isTyping, numberIn, reportingTo, say } from "../dom.js";
import { canRedo, canUndo, checkpoint, onChange, redo, scene, undo, update } from "../state/editor.js";
import { fit, pointOf, redraw, showCursor, viewport, zoomBy } from "./stage.js";
import { Stroke, brushBox, nearestEdge } from "./stroke.js";

const ZOOM_STEP = 1.4;
const canvas = $("board");
const buttons = [...document.querySelectorAll("[data-tool]")];
let tool = null;
let drag = null; // takes each pointer event while a button is down

function choose(button) {
  tool = canvas.dataset.using = button.dataset.tool;
  for (const other of buttons) other.ariaPressed = other === button;
  $("cost-field").hidden = tool !== "cost";
  say("tool-note");
}

function panning(start) {
  let last = start;
  return (event) => {
    viewport.pan(event.clientX - last.clientX, event.clientY - last.clientY);
    last = event;
    redraw();
  };
}

function drawing() {
  const stroke = new Stroke(scene, {
    tool,
    size: $("brush").valueAsNumber,
    cost: tool === "cost" ? numberIn("cost") : 1,
  });
  let begun = false;
  return (event) => {
    if (!stroke.extendTo(viewport.toBoard(...pointOf(event)))) return;
    if (!begun) checkpoint();
    begun = true;
    const { board, particles } = stroke.snapshot();
    // The labels of a formula stay true while only obstacles come and go.
    const gadgets = tool === "obstacle" ? scene.gadgets : null;
    if (tool === "particle") update({ particles }, "particles");
    else update({ board, particles, gadgets, run: null }, "edit");
  };
}

function cursorBox(point) {
  if (tool !== "thin-wall") return brushBox(point, $("brush").valueAsNumber);
  const { x, y, flag } = nearestEdge(point);
  return flag === WALL_RIGHT ? [x + 0.9, y, 0.2, 1] : [x, y + 0.9, 1, 0.2];
}

function hover(event) {
  const point = viewport.toBoard(...pointOf(event));
  const pixel = point.map(Math.floor);
  const inside = !scene.comparison && scene.board.contains(...pixel);
  say("position", inside ? pixel.join(", ") : "");
  showCursor(inside && tool !== "pan" ? cursorBox(point) : null);
}

function press(event) {
  canvas.setPointerCapture(event.pointerId);
  document.activeElement.blur(); // so that the arrow keys tilt, and do not change a field
  const pans = tool === "pan" || event.button !== 0 || event.shiftKey || scene.comparison;
  drag = pans ? panning(event) : drawing();
  drag(event);
}

const KEYS = { "+": () => zoomBy(ZOOM_STEP), "=": () => zoomBy(ZOOM_STEP), "-": () => zoomBy(1 / ZOOM_STEP), 0: fit };

function pressKey(event) {
  const key = event.key.toLowerCase();
  if (isTyping(event) || event.altKey) return;
  if (event.ctrlKey || event.metaKey) {
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    (key === "y" || event.shiftKey ? redo : undo)();
  } else if (key in KEYS) KEYS[key]();
  else buttons.find((button) => button.ariaKeyShortcuts === key)?.click();
}

for (const button of buttons) button.onclick = () => choose(button);
canvas.onpointerdown = reportingTo("tool-note", press);
canvas.onpointermove = (event) => {
  drag?.(event);
  hover(event);
};
canvas.onlostpointercapture = () => (drag = null);
canvas.onpointerleave = () => showCursor(null);
canvas.oncontextmenu = (event) => event.preventDefault();
canvas.onwheel = (event) => {
  event.preventDefault();
  zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), pointOf(event));
};
$("zoom-in").onclick = KEYS["+"];
$("zoom-out").onclick = KEYS["-"];
$("zoom-fit").onclick = fit;
$("undo").onclick = undo;
$("redo").onclick = redo;
window.addEventListener("keydown", pressKey);
onChange((cause) => {
  if (cause === "undo" || cause === "load") drag = null; // the stroke belongs to a board that is gone
  $("undo").disabled = !canUndo();
  $("redo").disabled = !canRedo();
});
choose(buttons[0]);
