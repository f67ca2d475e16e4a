// The board's colours. They are set in the style sheet, so that the legend and the canvas cannot disagree.

import { cssColour } from "../dom.js";

const MARKS = ["sink", "obstacle", "particle", "keep-out", "cost"];
const NAMES = [...MARKS, "wall", "pixel", "stuck", "trap", "trap-mark", "alarm", "accent"];

export const COLOURS = Object.fromEntries(NAMES.map((name) => [name, cssColour(name)]));

function pack(hex) {
  const bytes = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.from([...bytes, 255]).buffer)[0];
}

/** The same colours as entries of an image's pixel buffer. */
export const PACKED = Object.fromEntries(NAMES.map((name) => [name, pack(COLOURS[name])]));
