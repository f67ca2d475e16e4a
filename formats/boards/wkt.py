"""Polygons in well-known text, as geometry software writes them."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tiltdrain.formats.boards.source import Source
from tiltdrain.formats.text_input import MAX_STRUCTURED_BYTES, line_at, require_bytes
from tiltdrain.tilt.board import Board, Pixel
from tiltdrain.tilt.errors import InputError
from tiltdrain.tilt.measures import area
from tiltdrain.tilt.polygons.board import PolygonBoard, outline_of, polygon_from_outline
from tiltdrain.tilt.polygons.outline import outline_of_mask
from tiltdrain.tilt.polygons.regions import boundary_regions
from tiltdrain.tilt.polygons.sweep import pack

_START = re.compile(
    r'(?:^[ \t"]*+|[,;\t]")(?:SRID=[0-9]+;\s*+)?((?:MULTI)?(?:POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION)'
    r"\s*+(?:Z?M?\s*+\(\s*+(?:[-+(0-9]|[A-Z]+\s*+\()|EMPTY)",
    re.IGNORECASE | re.MULTILINE,
)
# A row of a table, as GIS programs export it: one quoted geometry among cells without brackets.
_TABLE_ROW = re.compile(
    r'^(?:[^\n(]*[,;\t])?"((?:MULTI)?POLYGON *+\([^"\n]*+)"(?:[,;\t][^\n(]*+)?$', re.IGNORECASE | re.MULTILINE
)
_TOKEN = re.compile(r'[\s";]*+(\([^()A-DF-Za-df-z]*+\)|[A-Za-z]++|[^\s";]|\Z)')
_NUMBER = r"[-+]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?+[0-9]++)?+"
_CORNERS = re.compile(rf"(?:[(,]\s*+{_NUMBER}\s++{_NUMBER}\s*+(?=[,)]))*+")


def recognises(text: str) -> bool:
    return _START.search(text) is not None


class _Parser:
    """Collects the polygons, each as its outer ring followed by its holes."""

    def __init__(self, text: str, position: int) -> None:
        self.polygons: list[list[list[Any]]] = []
        self._text, self._end = text, position
        self._advance()
        while self._token:
            self._geometry(nested=False)
            self._accept(",")

    def _advance(self) -> None:
        found = _TOKEN.match(self._text, self._end)
        assert found is not None  # the pattern takes any character, and the end
        self._token, (self._start, self._end) = found[1].upper(), found.span(1)

    def _accept(self, token: str) -> bool:
        if found := self._token == token:
            self._advance()
        return found

    def _expected(self, what: str) -> InputError:
        found = f"{self._text[self._start : self._start + 30]!r}" if self._token else "the end of the file"
        return InputError(f"line {line_at(self._text, self._start)}: expected {what}, but found {found}")

    def _list_of(self, item: Callable[[], Any]) -> list[Any]:
        if self._accept("EMPTY"):
            return []
        if not self._accept("("):
            raise self._expected("((x y, x y, ...)) with two numbers for each corner")
        items = [item()]
        while self._accept(","):
            items.append(item())
        if not self._accept(")"):
            raise self._expected("a comma or )")
        return items

    def _geometry(self, nested: bool) -> None:
        if self._accept("POLYGON"):
            self._polygon()
        elif self._accept("MULTIPOLYGON"):
            self._list_of(self._polygon)
        elif not nested and self._accept("GEOMETRYCOLLECTION"):
            self._list_of(lambda: self._geometry(nested=True))
        else:
            raise self._expected("POLYGON or MULTIPOLYGON")

    def _polygon(self) -> None:
        self.polygons.append(self._list_of(self._ring))

    def _ring(self) -> list[Any]:
        valid = _CORNERS.match(self._text, self._start)
        end = valid.end() if valid else self._start
        if not self._token.startswith("(") or end != self._end - 1 or end == self._start:
            self._start = end if self._token.startswith("(") else self._start
            raise self._expected("a ring (x y, x y, ...) with two numbers for each corner")
        numbers = map(float, self._token[1:-1].replace(",", " ").split())
        whole = (int(number) if number.is_integer() else number for number in numbers)
        ring = list(zip(whole, whole, strict=True))
        self._advance()
        return ring


def read(source: Source) -> Board:
    require_bytes(len(source.text), MAX_STRUCTURED_BYTES)
    text = _TABLE_ROW.sub(r"\1", source.text) if '"' in source.text else source.text
    start = found.start(1) if (found := _START.search(text)) else 0
    if ring := re.search(r"\(\s*+\(", text[:start]):  # a title is skipped, but not a misspelt polygon
        start = text.rfind("\n", 0, ring.start()) + 1
    polygons = _Parser(text, start).polygons
    rings = [ring for polygon in polygons for ring in polygon]
    board = PolygonBoard(rings)
    if len(rings) > 1 and area(outline_of(board)) != sum(
        abs(_signed_area(ring)) * (-1 if index else 1) for polygon in polygons for index, ring in enumerate(polygon)
    ):
        source.warn("the rings overlap, or a hole lies outside its polygon; they are filled by the even-odd rule")
    return board


def _signed_area(ring: Sequence[Pixel]) -> int:
    """Positive for a ring that runs clockwise, with y pointing down."""
    return sum(x * (y - earlier) for (_, earlier), (x, y) in zip([ring[-1], *ring], ring, strict=False))


def encode(board: Board) -> bytes:
    """A valid polygon for each region: its outer ring, then its holes."""
    if not isinstance(board, PolygonBoard):
        board = polygon_from_outline(outline_of_mask(board.free, board.origin), ())
    outline = outline_of(board)
    rings = sorted(outline.rings(), key=lambda ring: _signed_area(ring) < 0)
    tops = np.array([min(ring) for ring in rings]) - outline.origin  # where each ring's leftmost side starts
    sides = np.searchsorted(pack(outline.vertical.line, outline.vertical.start), pack(*tops.T))
    polygons: dict[int, list[str]] = {}
    for region, ring in zip(boundary_regions(board).of_vertical[sides].tolist(), rings, strict=True):
        polygons.setdefault(region, []).append(f"({', '.join(f'{x} {y}' for x, y in [*ring, ring[0]])})")
    texts = [f"({', '.join(polygon)})" for polygon in polygons.values()]
    return (f"POLYGON {texts[0]}\n" if len(texts) == 1 else f"MULTIPOLYGON ({', '.join(texts)})\n").encode()
