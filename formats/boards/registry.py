"""The table of board formats: how each is recognised, read and written, and what it cannot hold."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from tiltdrain.formats.boards import (
    images,
    json_board,
    matrices,
    micromouse,
    movingai,
    number_tables,
    text_board,
    tumbletiles,
    wkt,
)
from tiltdrain.formats.boards.source import Source
from tiltdrain.formats.text_input import MAX_FILE_BYTES, MAX_STRUCTURED_BYTES
from tiltdrain.tilt.board import (
    MAX_CELLS,
    Board,
    Grids,
    board_from_grids,
    grids_of,
    has_sink,
    left_out_of,
    note_left_out,
)
from tiltdrain.tilt.errors import InputError, TiltdrainWarning, TooLargeError
from tiltdrain.tilt.polygons.board import PolygonBoard

MAX_MARGIN = 1000  # how many cells of wall may be added to keep a polygon's coordinates in a grid format

SINKS, WALLS, PARTICLES, OBSTACLES, ORIGIN = "sinks", "thin walls", "particles", "placed obstacles", "coordinates"
HIDDEN_PARTICLES = "particles on sinks"


@dataclass(frozen=True)
class Format:
    read: Callable[[Source], Board]
    encode: Callable[[Board], bytes]
    holds: tuple[str, ...] = ()
    options: tuple[str, ...] = ("--skip-lines",)
    limit: int = MAX_FILE_BYTES

    @property
    def is_text(self) -> bool:
        return "--skip-lines" in self.options


def _matrix(separator: str) -> Format:
    encode = partial(matrices.encode_text, separator=separator)
    return Format(matrices.read_text, encode, options=("--skip-lines", "--invert"))


def _image(kind: str, holds: tuple[str, ...] = (SINKS,)) -> Format:
    return Format(images.read, partial(images.encode, kind=kind), holds, ("--threshold", "--invert", "--cell-size"))


_EVERYTHING = (SINKS, WALLS, PARTICLES, HIDDEN_PARTICLES, OBSTACLES, ORIGIN)
FORMATS = {
    "text": Format(text_board.read, text_board.encode, (SINKS, PARTICLES, OBSTACLES)),
    "json": Format(json_board.read, json_board.encode, _EVERYTHING, limit=MAX_STRUCTURED_BYTES),
    "boundary": Format(json_board.read, json_board.encode_boundary, (SINKS, ORIGIN), limit=MAX_STRUCTURED_BYTES),
    "wkt": Format(wkt.read, wkt.encode, (ORIGIN,), limit=MAX_STRUCTURED_BYTES),
    "movingai": Format(movingai.read, movingai.encode),
    "matrix": _matrix(" "),
    "csv": _matrix(","),
    "tsv": _matrix("\t"),
    "npy": Format(matrices.read_npy, matrices.encode_npy, options=("--invert",)),
    "micromouse": Format(micromouse.read, micromouse.encode, (SINKS, WALLS)),
    "tumbletiles": Format(tumbletiles.read, tumbletiles.encode, (PARTICLES, HIDDEN_PARTICLES)),
    **{kind.lower(): _image(kind) for kind in ("PNG", "BMP", "GIF", "TIFF", "WEBP", "PPM")},
    **{kind.lower(): _image(kind, holds=()) for kind in ("PGM", "PBM")},
}
EXTENSIONS = {
    ".txt": "text",
    ".map": "movingai",
    ".maze": "micromouse",
    ".xml": "tumbletiles",
    ".tif": "tiff",
    **{
        f".{name}": name
        for name in FORMATS
        if name not in ("text", "boundary", "movingai", "matrix", "micromouse", "tumbletiles")
    },
}


def format_named(name: str) -> str:
    """A format's name, from its name or extension in any letter case."""
    key = str(name).lower().removeprefix(".")
    key = "png" if key == "image" else EXTENSIONS.get(f".{key}", key)
    if key not in FORMATS:
        raise InputError(f"there is no board format {name!r}; choose from {', '.join(FORMATS)}")
    return key


def format_for(path: str | os.PathLike[str]) -> str:
    """The format in which to write to this path."""
    if name := EXTENSIONS.get(Path(path).suffix.lower()):
        return name
    raise InputError(f"cannot write a board to {path}: the extension must be one of {' '.join(EXTENSIONS)}")


def recognise(source: Source) -> str:
    """The format of a file, by its content alone. What is nothing else counts as text, whose reader says why not."""
    if isinstance(source.data, bytes):
        if source.data.startswith(matrices.NPY_MAGIC):
            return "npy"
        if images.recognises(source.data):
            return "png"
    start = source.text[:10_000]
    if re.match(r'\s*+(\{|\[\s*+(\{|"[#.S]|\[\s*+\[))', source.text) or '"version":' in start:
        return "json"
    if re.match(r"\s*+<[?!A-Za-z]", source.text):
        return "tumbletiles"
    if wkt.recognises(start):
        return "wkt"
    if re.search(r"^p[ \t]+w?cnf[ \t]+[0-9]", start, re.MULTILINE):
        raise InputError("this is a formula, not a board; `tiltdrain reduce` makes a board of it")
    for name, module in (("movingai", movingai), ("micromouse", micromouse), ("matrix", number_tables)):
        if module.recognises(source.lines):
            return name
    return "text"


def read_board(source: Source, format: str | None, sinks: Iterable[Sequence[int]] | None) -> Board:
    name = recognise(source) if format is None else format_named(format)
    given = {
        "--threshold": source.threshold is not None,
        "--invert": source.invert,
        "--cell-size": source.cell_size is not None,
        "--skip-lines": source.skip_lines > 0,
    }
    for option, is_given in given.items():
        if is_given and option not in FORMATS[name].options:
            kind = "an image" if FORMATS[name].read is images.read else f"the {name} format"
            raise InputError(f"{option} does not apply to {kind}")
    board = FORMATS[name].read(source)
    try:
        board = finished(board, sinks)
    except InputError as error:
        if "--invert" not in FORMATS[name].options or source.invert:
            raise
        raise InputError(f"{error} (1, or light, was read as free; --invert swaps that)") from None
    note_left_out(board, source.left_out)
    return board


def finished(board: Board, sinks: Iterable[Sequence[int]] | None) -> Board:
    """The last step for a board from any source: the user's sinks, if given, replace its own."""
    if not isinstance(board, PolygonBoard) and not board.free.any():
        raise InputError("the board has no free pixel")
    return board if sinks is None else board.with_sinks(sinks)


def encode_board(board: Board, format: str, *, lossy: bool = False) -> bytes:
    """The content of a file. What the format cannot hold is refused, or with `lossy` left out with a warning."""
    name = format_named(format)
    target, left_out = FORMATS[name], left_out_of(board)
    if ORIGIN not in target.holds:
        board = _with_margin(board)
    if lost := [feature for feature in _features(board) if feature not in target.holds]:
        if PARTICLES in lost and HIDDEN_PARTICLES in lost:
            lost.remove(HIDDEN_PARTICLES)
        loss = f"the {name} format cannot hold this board's {_listed(lost)}"
        if ORIGIN in lost:
            loss += f" (its top left cell, {board.origin[0]},{board.origin[1]}, becomes 0,0)"
        if not lossy:
            raise InputError(f"{loss}; write .json, which holds any board, or convert it with --lossy")
        warnings.warn(f"{loss}; written all the same", TiltdrainWarning, stacklevel=3)
    content = target.encode(board)
    if len(content) > target.limit:
        raise TooLargeError(f"as {name}, this board takes over {target.limit // 2**20} MiB and could not be read back")
    if left_out:
        message = f"the input's {_listed(left_out)} are no part of a board and are not written"
        warnings.warn(message, TiltdrainWarning, stacklevel=3)
    return content


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _features(board: Board) -> list[str]:
    present = {SINKS: has_sink(board), ORIGIN: board.origin != (0, 0)}
    if not isinstance(board, PolygonBoard):
        grids = grids_of(board)
        present |= {
            WALLS: bool(grids.wall_right.any() or grids.wall_below.any()),
            PARTICLES: bool(grids.particle.any()),
            HIDDEN_PARTICLES: bool((grids.particle & grids.sink).any()),
            OBSTACLES: bool(grids.obstacle.any()),
        }
    return [feature for feature, is_present in present.items() if is_present]


def _with_margin(board: Board) -> Board:
    """Wall above and to the left brings the origin to 0,0 while every pixel keeps its coordinates."""
    grids, (left, top) = grids_of(board), board.origin
    near = min(left, top) >= 0 and 0 < max(left, top) <= MAX_MARGIN
    if not near or (left + board.width) * (top + board.height) > MAX_CELLS:
        return board
    return board_from_grids(Grids(*(np.pad(grid, ((top, 0), (left, 0))) for grid in grids)))
