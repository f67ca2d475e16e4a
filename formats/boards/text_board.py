"""Our own text format: one character for each cell."""

import re

from tiltdrain.formats.boards import marked_text
from tiltdrain.formats.boards.character_grids import Codes, among, as_lines, board_from_masks, codes_of, painted
from tiltdrain.formats.boards.format import MARK_OPTIONS, OBSTACLES, PARTICLES, SINKS, Format
from tiltdrain.formats.boards.source import Line, Source
from tiltdrain.formats.boards.titles import below_title
from tiltdrain.tilt.board import Board, Pixel, grids_of
from tiltdrain.tilt.errors import InputError, TooLargeError, option

SYMBOLS = "#.SXo"
LEGEND = "a board has only # (wall), . (free), S (sink), X (obstacle) and o (particle)"
_SPREADSHEET_MARKS = str.maketrans("", "", ',;\t"')


def recognises(source: Source) -> bool:
    """What is nothing else counts as text, whose reader says why not."""
    if is_formula(source):
        raise InputError("this is a formula, not a board; `tiltdrain reduce` makes a board of it")
    return True


def is_formula(source: Source) -> bool:
    return re.search(r"^p[ \t]+w?cnf[ \t]+[0-9]", source.text[:10_000], re.MULTILINE) is not None


def read(source: Source) -> Board:
    if source.marks:
        return marked_text.read(source)
    lines = below_title(source, _without_separators(source.lines), SYMBOLS)
    rows = [Line(number, text.lstrip()) for number, text in lines]
    try:
        codes = codes_of(rows, SYMBOLS, LEGEND)
    except TooLargeError:
        raise
    except InputError as error:
        may_be_title = len(rows) > 1 and str(error).startswith(f"line {rows[0].number},")
        title = f". If this line is a title, give {option('skip_lines', rows[0].number)}" if may_be_title else ""
        raise InputError(f"{error}{title}{marked_text.advice(source, SYMBOLS)}") from None
    if uneven := next((line for line in lines if len(line.text) != len(lines[0].text)), None):
        source.warn(f"line {uneven.number} is indented differently from the first row; the spaces were ignored")
    return board_from_codes(codes)


def _without_separators(lines: list[Line]) -> list[Line]:
    """Undo what a spreadsheet adds, if every row has it: quotes, and a separator between the cells."""
    lines = [Line(number, trimmed) for number, text in lines if (trimmed := text.rstrip(",;\t "))]
    if not lines:
        raise InputError("the file has separators but no cells")
    last = lines[-1].text.strip()
    if re.fullmatch(r'"[^",;\t]*"', last):
        return [Line(number, text.strip().strip('"') or text) for number, text in lines]
    if separated := re.match(r'"?[#.SXOsxo]"?([,;\t ])', last):
        gap = " " if separated[1] == " " else f" *{separated[1]} *"
        row = re.compile(rf'\s*"?[^\s,;"]"?(?:{gap}"?[^\s,;"]"?)++')
        cells = [row.fullmatch(line.text) is not None for line in lines]
        if cells[-1] and all(found or set(line.text) - set(SYMBOLS) for found, line in zip(cells, lines, strict=True)):
            return [
                Line(number, text.translate(_SPREADSHEET_MARKS).replace(" ", "") if found else text)
                for found, (number, text) in zip(cells, lines, strict=True)
            ]
    return lines


def board_from_codes(codes: Codes, origin: Pixel = (0, 0)) -> Board:
    sink, particle, obstacle = (codes == ord(symbol) for symbol in "SOX")
    return board_from_masks(among(codes, ".SO"), origin, sink=sink, particle=particle, obstacle=obstacle)


def encode(board: Board) -> bytes:
    grids = grids_of(board)
    return as_lines(painted("#", (grids.free, "."), (grids.obstacle, "X"), (grids.particle, "o"), (grids.sink, "S")))


FORMATS = [
    Format("text", read, recognises, encode, (".txt",), (SINKS, PARTICLES, OBSTACLES), ("skip_lines", *MARK_OPTIONS))
]
