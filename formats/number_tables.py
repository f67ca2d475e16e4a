"""Tables of whole numbers in text, as programs and spreadsheets write them."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.formats.source import Line, Source
from tiltdrain.tilt.board import MAX_CELLS, require_size
from tiltdrain.tilt.errors import InputError, TooLargeError

_NUMBER = re.compile(r"[-+]?(?:[0-9]++[.,]?+[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?|true|false", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,]000")
_WORDS = {"true": "1", "false": "0"}
_LARGEST = 2**53  # beyond it, a float does not hold every whole number


class Table(NamedTuple):
    values: NDArray[np.integer]
    rows: list[Line]


def recognises(lines: list[Line]) -> bool:
    """Whether most of the last lines start with a number; the first ones may be titles."""
    tail = [line.text[:200] for line in lines[-21:] if not re.match(r"# .*[^\s#.SXOsxo]", line.text[:200])]
    numeric = [bool(re.match(r"""[\s,;"'\[]*([-+]?[0-9]|true|false)""", text, re.IGNORECASE)) for text in tail]
    symbolic = sum(bool(re.fullmatch(r'[\s,;"#.SXOsxo]*[#.SXOsxo][\s,;"]*', text)) for text in tail)
    return sum(numeric) > symbolic or (sum(numeric) == symbolic > 0 and numeric[-1])


def read_table(source: Source, *, binary: bool) -> Table:
    """`binary` says that the values should be 0 and 1, which tells a row of column numbers from a row of data."""
    lines = _content(source.lines)
    separator = _separator(lines[-1].text)
    if binary and all(_is_bits(line.text) for line in lines[-2:]) and len(lines[-1].text.strip()) > 1:
        lines = [Line(n, " ".join(text.strip()) if _is_bits(text) else text) for n, text in lines]
    while separator and all(line.text.startswith(separator) for line in lines):  # the sheet starts further right
        lines = [Line(number, text[1:]) for number, text in lines]

    def cells_of(line: Line) -> list[str]:
        cells = line.text.split(separator, MAX_CELLS // max(len(lines) - 50, 1) + 2)
        return [cell.strip(' \t"') for cell in cells] if separator and re.search('[ "]', line.text) else cells

    width = len(cells_of(lines[-1]))
    start, labelled = 0, False
    while start < len(lines) - 1 and _is_heading(cells := cells_of(lines[start]), width, binary):
        start, labelled = start + 1, len(cells) == width and not cells[0]
    rows = lines[start:]
    if start and binary:
        labelled |= _counts([cells_of(row)[0] for row in rows], least=3)
    width = len(cells_of(rows[0]))
    require_size(width - labelled, len(rows))

    values = []
    for row in rows:
        try:
            if len(cells := cells_of(row)) != width:
                raise InputError(f"this row has {len(cells)} values, but line {rows[0].number} has {width}")
            values.append(_whole_numbers(cells[labelled:]))
        except InputError as error:
            raise row.error(f"{error}{header_hint(rows) if row in rows[:2] else ''}") from None
    return Table(np.stack(values), rows)


def header_hint(rows: list[Line]) -> str:
    return f". If line {rows[0].number} is a header, give --skip-lines {rows[0].number}" if len(rows) > 1 else ""


def _content(lines: list[Line]) -> list[Line]:
    """Without comments, empty spreadsheet rows, and the brackets of a printed array."""
    if lines[-1].text.endswith("]"):
        if sum(line.text.count("]") for line in lines) > 2**21:
            raise TooLargeError("the array has too many rows")
        lines = [Line(number, part.strip(" ,[")) for number, text in lines for part in text.split("]")]
    trimmed = (Line(number, text.rstrip(",;\t ")) for number, text in lines)
    content = [line for line in trimmed if line.text.strip(',;\t "') and not line.text.lstrip().startswith("#")]
    if not content:
        raise InputError("there is no row of numbers")
    return content


def _separator(row: str) -> str | None:
    """None stands for any run of white space."""
    if ";" in row:
        return ";"
    if "," in row and not re.search(r"[0-9][ \t]+[-+]?[0-9]", row):  # else it is a decimal comma
        return ","
    return "\t" if "\t" in row and " " not in row else None


def _is_bits(text: str) -> bool:
    return not text.strip().strip("01")


def _counts(cells: list[str], least: int) -> bool:
    """Whether the cells count up from 0 or 1, and as far as `least`."""
    first = 1 if cells[:1] == ["1"] else 0
    return first + len(cells) > least and all(cell == str(number) for number, cell in enumerate(cells, first))


def _is_heading(cells: list[str], width: int, binary: bool) -> bool:
    """A line of words, or of column numbers. A line that is half numbers is rather a row with a mistake."""
    if not cells[0] and len(cells) == width and _counts(cells[1:], least=0 if width > 3 else 2):
        return True
    if binary and (_counts(cells, least=3) or _counts(cells[1:], least=3)):
        return True
    sample = [cell for cell in cells[:1000] if cell]
    numbers = sum(_NUMBER.fullmatch(cell) is not None for cell in sample)
    if len(cells) == width and width > 1:
        return 2 * numbers < len(sample)
    if any(re.search(r"[^\W\d_]{3}", cell) and not _NUMBER.fullmatch(cell) for cell in sample[:1]):
        return True
    return width > 1 and 2 * numbers <= len(sample) and not re.fullmatch(r"[-+0-9.,;\s]+", "".join(sample))


def _whole_numbers(cells: list[str]) -> NDArray[np.integer]:
    joined = "".join(cells)
    if len(joined) == len(cells) and joined.isascii() and joined.isdigit() and "" not in cells:
        return np.frombuffer(joined.encode(), np.uint8) - np.uint8(ord("0"))
    meaning = {cell: _whole_number(cell) for cell in dict.fromkeys(cells)}
    if any(cell.isdigit() for cell in meaning) and (grouped := next(filter(_MAYBE_THOUSANDS.fullmatch, meaning), None)):
        raise InputError(f"{grouped} may have decimals or a thousands separator; write it with neither")
    values = np.fromiter(map(meaning.__getitem__, cells), np.int64, len(cells))
    return values.astype(np.uint8) if values.min() >= 0 and values.max() <= 255 else values


def _whole_number(cell: str) -> int:
    if not cell:
        raise InputError("a cell is empty")
    if not _NUMBER.fullmatch(cell):
        raise InputError(f"{cell!r:.40} is not a number")
    number = float(_WORDS.get(cell.lower(), cell.replace(",", ".")))
    if not number.is_integer() or abs(number) >= _LARGEST:
        raise InputError(f"{cell:.40} is not a whole number within ±2^53")
    return int(number)
