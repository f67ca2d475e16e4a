"""Grids of text in any symbols, as puzzles and maze programs write them. The user's marks say which is which."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.formats.boards.character_grids import board_from_masks
from tiltdrain.formats.boards.literals import rows_of_symbols
from tiltdrain.formats.boards.marks import MAX_MARKS, MarkedGrid, border_of, free_and_sinks, listed, proposal
from tiltdrain.formats.boards.source import Line, Source
from tiltdrain.tilt.board import MAX_CELLS, Board, Mask, require_size
from tiltdrain.tilt.errors import InputError, option

_SEPARATORS = ",;\t"
_SOKOBAN = set("#@+$*. ")
_WORD = re.compile(r"[^\W\d_]{3,}")
_DIMENSIONS = re.compile(r"\s*+[0-9]{1,5}(?:[ x×,;\t]++[0-9]{1,5}){0,2}[ ,;\t]*+")
_SAMPLE = 200  # lines, or characters of a line, that are enough to judge a layout by


class _Symbols(NamedTuple):
    """A grid of indices into its symbols, which may be words."""

    names: list[str]
    cells: NDArray[np.unsignedinteger]

    def cells_with(self, value: str) -> Mask:
        if value.strip() == "":  # a sheet has an empty cell where a drawing has a space
            value = " " if " " in self.names else ""
        value = value.replace("\ufe0f", "")
        return self.cells == self.names.index(value) if value in self.names else np.zeros(self.cells.shape, np.bool_)

    def values_in(self, cells: Mask) -> list[str]:
        return self.by_frequency(self.cells[cells])

    def by_frequency(self, cells: NDArray[np.unsignedinteger]) -> list[str]:
        found, counts = np.unique(cells, return_counts=True)
        return [self.names[index] for index in found[np.argsort(-counts, kind="stable")]]


def read(source: Source) -> Board:
    if source.invert:
        raise InputError(f"{option('invert')} does not apply to a grid of symbols; give {option('wall')}")
    strings = rows_of_symbols(source.text)
    rows, later = (strings, None) if strings else _first_grid(source)
    symbols = _symbols_of(rows, source)
    if later:
        source.warn(f"only the first grid is read; for the one at line {later}, give {option('skip_lines', later - 1)}")

    def usual_free(sinks: Mask) -> Mask:
        free = np.logical_or.reduce([symbols.cells_with(symbol) for symbol in ".SsOo"])
        wall = np.logical_or.reduce([symbols.cells_with(symbol) for symbol in "#Xx"])
        if (rest := ~(free | wall | sinks)).any():
            others = listed(symbols.values_in(rest))
            raise rows[int(rest.any(axis=1).argmax())].error(f"a board has no {others}. {_proposal(symbols)}")
        return np.asarray(free)

    named = set(source.marks.values)
    spellings = set(map(_loosely, named))
    slips = [name for name in symbols.names if name not in named and _loosely(name) in spellings]
    grid = MarkedGrid(symbols.cells_with, symbols.values_in, usual_free, symbols.cells_with("S"), slips[:MAX_MARKS])
    free, sink = free_and_sinks(grid, source.marks, source.warn)
    return board_from_masks(free & ~_outside_a_sokoban_level(symbols), sink=sink)


def _loosely(value: str) -> str:
    """What remains the same through a slip of the keys: another letter case, or a stop after a word."""
    return (value.rstrip(".,;:!") or value).casefold()


def board_of_rows(rows: list[Line], source: Source, usually_free: str) -> Board:
    """For a format that has found its rows itself, and has no symbol for a sink."""
    symbols = _characters(rows)
    usual = np.logical_or.reduce([symbols.cells_with(symbol) for symbol in usually_free + usually_free.lower()])
    grid = MarkedGrid(symbols.cells_with, symbols.values_in, lambda sinks: usual, np.zeros_like(usual))
    free, sink = free_and_sinks(grid, source.marks, source.warn)
    return board_from_masks(free, sink=sink)


def advice(source: Source, usual: str) -> str:
    """To end the refusal of a file that is a grid with symbols other than the usual ones. Else nothing."""
    try:
        rows = rows_of_symbols(source.text) or _first_grid(source, quiet=True)[0]
        symbols = _symbols_of(rows[:_SAMPLE], source)
    except InputError:
        return ""
    is_usual = set(symbols.names) <= set(usual.upper() + usual.lower())
    return "" if is_usual or len(symbols.names) < 2 else f". {_proposal(symbols)}"


def _proposal(symbols: _Symbols) -> str:
    on_border = symbols.by_frequency(border_of(symbols.cells))
    wall = "#" if "#" in symbols.names else next(filter(str.strip, on_border), on_border[0])
    return proposal(symbols.by_frequency(symbols.cells), wall)


def _first_grid(source: Source, *, quiet: bool = False) -> tuple[list[Line], int | None]:
    """Its rows with their trailing spaces, and the line at which a further grid starts."""
    lines = [line for line in source.lines if line.text.strip(_SEPARATORS + " ")]
    is_caption = _captions(lines, source.marks.values)
    if all(is_caption):
        raise InputError("there is no grid of symbols")
    start = is_caption.index(False)
    end = next((index for index in range(start, len(lines)) if is_caption[index]), len(lines))
    gaps = [below.number - above.number for above, below in pairwise(lines[start:end])]
    spacing = min(gaps, default=1)
    for index, gap in enumerate(gaps, start + 1):
        if gap > spacing and all(_is_closing(line.text) for line in lines[index - 1 : index + 1]):
            end = index
            break
    later = next((lines[index] for index in range(end, len(lines)) if not is_caption[index]), None)

    width = max(len(line.text) for line in lines[start:end])
    for line in lines[max(start - 1, 0) : start] + lines[end : end + 1]:
        if len(line.text) == width and line is not later and not quiet:
            source.warn(f"line {line.number} is as long as a row, but was skipped as a title")
    # A line of nothing but spaces or separators is a row, too, if it is as long as one.
    raw = source.text.split("\n")
    above, below = (lines[start - 1].number if start else 0), (lines[end].number if end < len(lines) else len(raw) + 1)
    visible = {line.number for line in lines[start:end]}
    shapes = {_shape(raw[number - 1]) for number in visible}
    numbers = (
        n for n in range(above + 1, below) if n in visible or (len(shapes) == 1 and _shape(raw[n - 1]) in shapes)
    )
    rows = [Line(number, raw[number - 1].replace("\ufe0f", "")) for number in numbers]  # it only colours an emoji
    return rows, later.number if later else None


def _shape(text: str) -> tuple[int, ...]:
    counts = tuple(text.count(separator) for separator in _SEPARATORS)
    return counts if any(counts) else (len(text),)


def _is_closing(text: str) -> bool:
    return len(set(text) - set(_SEPARATORS + ' "')) == 1


def _captions(lines: list[Line], marks: tuple[str, ...]) -> list[bool]:
    """Which lines are titles, comments or a header with the size, and so no rows."""
    words = Counter(word for line in lines[:_SAMPLE] for word in _WORD.findall(line.text[:_SAMPLE]))
    named = set("".join(mark for mark in marks if len(mark) == 1))

    def is_prose(text: str) -> bool:
        if re.match(r"\s*+;(?: |[0-9]+$|[^;]*$)", text) and ";" not in named and text.count(";") == 1:
            return True
        return any(
            not word.isupper() and len(set(word.lower()) - named) > 2 and words[word] < 3 and word not in marks
            for word in _WORD.findall(text)
        )

    prose = [is_prose(line.text[:_SAMPLE]) for line in lines]
    body = [line.text for line, skipped in zip(lines, prose, strict=True) if not skipped]
    if not body:
        return prose
    lengths = Counter(map(len, body))
    width = max(lengths, key=lambda length: (lengths[length], length))
    typical = [text for text in body if len(text) == width][:_SAMPLE]
    known = named.union(*typical, " ")
    is_sheet = any(separator in typical[0] for separator in _SEPARATORS)

    def foreign_share(text: str) -> float:
        visible = text[:_SAMPLE].replace(" ", "")
        return sum(symbol not in known for symbol in visible) / max(len(visible), 1)

    # Among rows of letters, one that is as long as the others and made of their symbols is a row, whatever it spells.
    captions = [
        (skipped and foreign_share(text) > 0.3)
        if len(text) == width
        else skipped or (not is_sheet and foreign_share(text) > 0.5)
        for (_, text), skipped in zip(lines, prose, strict=True)
    ]
    for index, (_, text) in enumerate(lines[:5]):
        if not captions[index] and (len(text) >= width or is_sheet or not _DIMENSIONS.fullmatch(text)):
            break
        captions[index] = captions[index] or str(width) in text or str(len(body) - 1) in text or " " in text
    return captions


def _symbols_of(rows: list[Line], source: Source) -> _Symbols:
    marks = source.marks.values
    texts = [row.text.strip() for row in rows[:_SAMPLE]]
    for separator in _SEPARATORS:
        if separator not in marks and all(separator in row.text.strip(" ") for row in rows[:_SAMPLE]):
            words = {word.strip(' "') for text in texts for word in text.split(separator)}
            is_cell_or_padding = any(re.search(r"[^\w\s\"][^\w\s\"]", word) for word in words)
            if not is_cell_or_padding or any(len(mark) > 1 and mark.strip() in words for mark in marks):
                return _separated(rows, separator)
    if all(re.fullmatch(r"\S(?: \S)++", text) for text in texts) and " " not in marks:
        return _separated(rows, None)
    is_table = len({len(text.split()) for text in texts}) == 1 or not any(map(_is_doubled, marks))
    if is_table and any(len(mark) > 1 and mark in text.split() for mark in marks for text in texts):
        return _separated(rows, None)
    if all(re.fullmatch(r'"[^"]*"', text) for text in texts):
        rows = [Line(number, text.strip()[1:-1]) for number, text in rows]
    rows = _aligned(_with_sokoban_margin(rows), " " in marks or "  " in marks)
    if any(map(_is_doubled, marks)):
        return _pairs(rows)
    if long := next((mark for mark in marks if len(mark.replace("\ufe0f", "")) > 1), None):
        raise InputError(f"a cell of this grid is one character, so none is {long!r:.40}; repeat the option for each")
    return _characters(rows)


def _is_doubled(mark: str) -> bool:
    """A terminal's characters are twice as high as wide, so many programs print two for a cell."""
    return len(mark) == 2 and (mark[0] == mark[1] or mark == "[]")


def _pairs(rows: list[Line]) -> _Symbols:
    cut = (Line(number, "\n".join(re.findall("..?", text))) for number, text in rows)
    return _separated(list(cut), "\n")


def _with_sokoban_margin(rows: list[Line]) -> list[Line]:
    """A level may have - or _ for its spaces, and leaves them out at the end of a row all the same."""
    symbols = set("".join(_texts(rows[:_SAMPLE])))
    floor = symbols & set("-_")
    if len(floor) != 1 or not _is_sokoban(symbols - floor) or " " in symbols:
        return rows
    width = max(len(text) for _, text in rows)
    require_size(width, len(rows))
    return [Line(number, text.ljust(width, *floor)) for number, text in rows]


def _separated(rows: list[Line], separator: str | None) -> _Symbols:
    indices: dict[str, int] = {}
    grid: list[NDArray[np.uint32]] = []
    for row in rows:
        cells = row.text.split(separator, MAX_CELLS // len(rows) + 1)
        require_size(len(cells), len(rows))
        if grid and len(cells) != len(grid[0]):
            raise row.error(f"this row has {len(cells)} values, but line {rows[0].number} has {len(grid[0])}")
        index_of = {cell: indices.setdefault(cell.strip(' \t"'), len(indices)) for cell in dict.fromkeys(cells)}
        grid.append(np.fromiter(map(index_of.__getitem__, cells), np.uint32, len(cells)))
    values = np.stack(grid)
    empty = values == indices.get("", -1)
    if empty.all(axis=0).sum() + empty.all(axis=1).sum() and not empty.all():
        # Empty rows and columns around a table are the sheet's, unless they are all that is empty in it.
        ys, xs = np.flatnonzero(~empty.all(axis=1)), np.flatnonzero(~empty.all(axis=0))
        inner = np.s_[ys[0] : ys[-1] + 1, xs[0] : xs[-1] + 1]
        if not empty[inner].any() or not border_of(empty[inner]).any():
            values = values[inner]
    return _Symbols(list(indices), values)


def _aligned(rows: list[Line], space_is_named: bool) -> list[Line]:
    """Equally long rows. Spaces around the grid are cells only where nothing else closes it."""
    visible = [row for row in rows if row.text.strip()]
    if not visible:
        raise InputError("there is no grid of symbols")
    indent = min(len(text) - len(text.lstrip()) for _, text in visible)
    end = max(len(text.rstrip()) for _, text in visible)
    require_size(end - indent, len(rows))
    trimmed = [Line(number, text.rstrip()[indent:]) for number, text in visible]
    has_spaces = (
        space_is_named
        or any(" " in text for _, text in trimmed)
        or any(len(text.rstrip()) < end <= len(text) for _, text in visible)
        or len({symbol for _, text in trimmed for symbol in set(text)}) == 1
    )
    if not has_spaces:
        if short := next((row for row in trimmed if len(row.text) < end - indent), None):
            raise short.error(f"this row has {len(short.text)} cells, but others have {end - indent}")
        return trimmed
    if tabbed := next((row for row in trimmed if "\t" in row.text), None):
        raise tabbed.error("a tab stands for an unknown number of cells; write spaces")
    if len({len(text) for _, text in rows}) == 1:
        columns = ([text[column] for _, text in visible] for column in (indent, end - 1))
        sides = [visible[0].text[indent:end], visible[-1].text[indent:end], *columns]
        if any(4 * side.count(" ") > len(side) + 4 for side in sides) and not _is_sokoban(set("".join(_texts(rows)))):
            return rows
    inner = (row for row in rows if visible[0].number <= row.number <= visible[-1].number)
    return [Line(number, text.rstrip()[indent:].ljust(end - indent)) for number, text in inner]


def _texts(rows: list[Line]) -> list[str]:
    return [row.text for row in rows]


def _characters(rows: list[Line]) -> _Symbols:
    require_size(len(rows[0].text), len(rows))
    text = "".join(_texts(rows))
    if text.isascii():
        codes: NDArray[np.unsignedinteger] = np.frombuffer(text.encode(), np.uint8)
    else:
        codes = np.frombuffer(text.encode("utf-32-le", errors="replace"), np.uint32)
    is_present = np.zeros(int(codes.max()) + 1, np.bool_)
    is_present[codes] = True
    indices = (np.cumsum(is_present) - 1).astype(codes.dtype)
    return _Symbols(list(map(chr, np.flatnonzero(is_present))), indices[codes].reshape(len(rows), -1))


def _is_sokoban(symbols: set[str]) -> bool:
    return "#" in symbols and symbols <= _SOKOBAN and not symbols.isdisjoint("$*@")


def _outside_a_sokoban_level(symbols: _Symbols) -> Mask:
    """A level draws its floor and its surroundings with the same space. Only the floor is walled in."""
    nothing = np.zeros(symbols.cells.shape, np.bool_)
    space = next((symbol for symbol in " -_" if symbol in symbols.names), " ")
    if not _is_sokoban(set(symbols.names) - {space}) or not border_of(symbols.cells_with(space)).any():
        return nothing
    from scipy import ndimage

    floor = ~symbols.cells_with("#")
    parts, _ = ndimage.label(floor)
    outside: Mask = floor & np.isin(parts, border_of(parts))
    return nothing if (outside & ~symbols.cells_with(space)).any() else outside
