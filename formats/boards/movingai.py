"""The grid maps of the MovingAI path-finding benchmarks."""

import re

from tiltdrain.formats.boards import marked_text
from tiltdrain.formats.boards.character_grids import among, as_lines, board_from_masks, codes_of, painted
from tiltdrain.formats.boards.format import MARK_OPTIONS, Format
from tiltdrain.formats.boards.source import Line, Source
from tiltdrain.tilt.board import Board, require_size
from tiltdrain.tilt.errors import InputError

_GROUND, _BLOCKED = ".GS", "@OTW"  # S is swamp, not a sink; water cannot be entered from the ground
_LEGEND = "a MovingAI map has only . G S (ground) and @ O T W (blocked)"


def recognises(source: Source) -> bool:
    lines = source.lines
    words = {line.text[:20].lower().split()[0] for line in lines[:20] if line.text[:20].strip()}
    return {"height", "width", "map"} <= words or any(line.text.lower() == "type octile" for line in lines[:3])


def read(source: Source) -> Board:
    lines = source.lines
    # A title, too, may be the word; a row may not, since M and P are no terrain.
    end = max((index for index, line in enumerate(lines) if line.text.strip().lower() == "map"), default=None)
    if end is None:
        raise InputError('a MovingAI map needs the line "map" between its header and its rows')
    height, width = (_dimension(lines[:end], name) for name in ("height", "width"))
    require_size(width, height, "the map")
    rows = [Line(number, text.lstrip()) for number, text in lines[end + 1 :]]
    if len(rows) != height:
        raise lines[-1].error(f"the header says height {height}, but the rows end here, after {len(rows)}")
    if len(rows[0].text) != width:
        raise rows[0].error(f"the header says width {width}, but this row has {len(rows[0].text)} cells")
    codes = codes_of(rows, _GROUND + _BLOCKED, _LEGEND)
    if source.marks:
        return marked_text.board_of_rows(rows, source, _GROUND)
    if among(codes, "SW").any():
        source.left_out.append("marks for swamp (S, read as free) or water (W, read as wall)")
    return board_from_masks(among(codes, _GROUND))


def _dimension(header: list[Line], name: str) -> int:
    stated = [line for line in header if line.text.lower().split()[0] == name]
    if len(stated) != 1:
        raise InputError(f'a MovingAI map needs one line "{name} N" above the line "map", not {len(stated)}')
    if found := re.fullmatch(r"\s*\S+\s+0*([1-9][0-9]{0,17})", stated[0].text):
        return int(found[1])
    raise stated[0].error(f"the {name} must be a whole number, 1 or more")


def encode(board: Board) -> bytes:
    header = f"type octile\nheight {board.height}\nwidth {board.width}\nmap\n"
    return header.encode() + as_lines(painted("@", (board.free, ".")))


FORMATS = [Format("movingai", read, recognises, encode, (".map",), options=("skip_lines", *MARK_OPTIONS))]
