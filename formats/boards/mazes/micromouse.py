"""Micromouse mazes as text: posts, with thin walls between them."""

import re

import numpy as np

from tiltdrain.formats.boards.character_grids import Codes, among, as_lines, board_from_masks, codes_of
from tiltdrain.formats.boards.format import SINKS, WALLS, Format
from tiltdrain.formats.boards.source import Line, Source
from tiltdrain.tilt.board import Board, Mask, grids_of, require_size
from tiltdrain.tilt.errors import InputError
from tiltdrain.tilt.segments import links

GAP_IN_OUTER_WALL = "the outer wall has a gap; it is read as closed, since no particle leaves the board"
_POSTS = "O+."
_LINE_OF_POSTS = re.compile(r"(?=.*-)\s*+[oO+.](?:[- ]++[oO+.])++")
_LEGEND = "a maze has only posts (o + .), walls (- |), S (sink), G (goal), # (solid cell) and spaces"


def recognises(source: Source) -> bool:
    """With marks for free or wall, the drawing is meant as a grid with a cell for each character."""
    lines = [] if source.marks.tell_walls else source.lines
    first = _first_line_of_posts(lines[:50])
    return first is not None and any("|" in line.text for line in lines[first + 1 : first + 50])


def _first_line_of_posts(lines: list[Line]) -> int | None:
    return next((index for index, line in enumerate(lines) if _LINE_OF_POSTS.fullmatch(line.text)), None)


def read(source: Source) -> Board:
    rows, step = _drawing(source)
    codes = codes_of(rows, _POSTS + "-|SG# ", _LEGEND)
    height, width = len(rows) // 2, codes.shape[1] // step
    on_posts = np.arange(codes.shape[1]) % step == 0
    misplaced = np.empty(codes.shape, np.bool_)
    misplaced[::2] = np.where(on_posts, ~among(codes[::2], _POSTS + " "), ~among(codes[::2], "- "))
    misplaced[1::2] = np.where(on_posts, ~among(codes[1::2], "| "), ~among(codes[1::2], "SG# "))
    if misplaced.any():
        row, column = divmod(int(misplaced.argmax()), codes.shape[1])
        raise rows[row].error(f"{rows[row].text[column]!r} in column {column + 1} is out of line with the posts")

    between = codes[:, :-1].reshape(len(rows), width, step)[:, :, 1:]
    dashes, insides = between[::2] == ord("-"), between[1::2]
    across, upright = dashes[:, :, 0], codes[1::2, ::step] == ord("|")
    if (broken := (dashes != across[:, :, None]).any(axis=(1, 2))).any():
        raise rows[2 * int(broken.argmax())].error("a wall reaches only part of the way between two posts")
    if not (across[[0, height]].all() and upright[:, [0, width]].all()):
        source.warn(GAP_IN_OUTER_WALL)
    if (insides == ord("G")).any():
        source.left_out.append("goal marks (G)")
    solid, sink = ((insides == ord(symbol)).any(axis=2) for symbol in "#S")
    return board_from_masks(~solid, sink=sink, wall_right=upright[:, 1:], wall_below=across[1:])


def _drawing(source: Source) -> tuple[list[Line], int]:
    """The lines of the maze without indent, equally long; and the distance between posts."""
    first = _first_line_of_posts(source.lines)
    if first is None:
        raise InputError("a micromouse maze starts with a line of posts and walls such as o---o---o")
    if stray := next((line for line in source.lines[:first] if re.match(r"\s*(\||[oO+.]-)", line.text)), None):
        raise stray.error("this is not a line of posts and walls such as o---o---o, with which a maze starts")
    top, *_ = lines = source.lines[first:]
    indent, length = len(top.text) - len(top.text.lstrip()), len(top.text.strip())
    step = length - len(top.text.strip()[1:].lstrip("- "))
    require_size(length, len(lines), "the drawing of the maze")
    rows: list[Line] = []
    for line in lines:
        if len(rows) % 2 and line.number == rows[-1].number + 2 and line.text.lstrip()[0] in "oO+.":
            rows.append(Line(line.number - 1, " " * length))  # a row of cells with no wall at all is a blank line
        if line.text[:indent].strip() or len(line.text) > indent + length or (length - 1) % step:
            raise line.error(f"this line does not fit posts that stand {step} apart from column {indent + 1}")
        rows.append(Line(line.number, line.text[indent:].ljust(length)))
    if len(rows) < 3 or len(rows) % 2 == 0:
        raise rows[-1].error("the maze must end with a line of posts, below a row of cells")
    return rows, step


def encode(board: Board) -> bytes:
    """A cell that is no pixel is walled in and filled with #."""
    require_size(4 * board.width + 1, 2 * board.height + 1, "the drawing of the maze")
    right, down = links(board)
    codes = np.full((2 * board.height + 1, 4 * board.width + 1), ord(" "), np.uint8)
    codes[::2, ::4] = ord("o")
    _put(codes[1::2, ::4], ~np.pad(right, ((0, 0), (1, 0))), "|")
    for offset in (1, 2, 3):
        _put(codes[::2, offset::4], ~np.pad(down, ((1, 0), (0, 0))), "-")
        _put(codes[1::2, offset::4], ~board.free, "#")
    _put(codes[1::2, 2::4], grids_of(board).sink, "S")
    return as_lines(codes)


def _put(codes: Codes, where: Mask, symbol: str) -> None:
    codes[where] = ord(symbol)


FORMATS = [Format("micromouse", read, recognises, encode, (".maze",), (SINKS, WALLS))]
