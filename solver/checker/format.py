"""A certificate, and its form as JSON. A cell is numbered in reading order here, and is [x, y] in the file."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from tiltdrain.solver.checker.terms import FORBIDDEN, Numbers, Rejected, fingerprint
from tiltdrain.tilt.board import Board

FORMAT, VERSION = "tiltdrain-certificate", 1
MAX_LITERALS = 50_000_000
MAX_WEIGHT = 2**64

Method: TypeAlias = Literal["arithmetic", "solver", "reachability"]
METHODS: tuple[Method, ...] = get_args(Method)


class Cut(NamedTuple):
    """Each solution has an obstacle on one of `some_blocked`, or none on one of `some_free`."""

    witness: int
    some_blocked: Numbers
    some_free: Numbers
    weight: int = 0


class Claim(NamedTuple):
    """Draining a part, with all that hangs on it, costs `bound` or more."""

    top: int | None  # None for the main part
    bound: int
    cuts: list[Cut]
    method: Method
    denominator: int = 1  # of the cuts' dual weights


class Certificate(NamedTuple):
    lower_bound: int
    is_split: bool
    claims: list[Claim]


def to_json(certificate: Certificate, board: Board) -> dict[str, Any]:
    def pixel(cell: int) -> list[int]:
        return [cell % board.width, cell // board.width]

    def cut_json(cut: Cut) -> dict[str, Any]:
        blocked, free = _rectangles(cut.some_blocked, board), _rectangles(cut.some_free, board)
        return {"witness": pixel(cut.witness), "some_blocked": blocked, "some_free": free, "weight": cut.weight}

    parts = [
        {
            "top": None if claim.top is None else pixel(claim.top),
            "bound": claim.bound,
            "method": claim.method,
            "denominator": claim.denominator,
            "cuts": list(map(cut_json, claim.cuts)),
        }
        for claim in certificate.claims
    ]
    head = {"format": FORMAT, "version": VERSION, "board": fingerprint(board)}
    return head | {"lower_bound": certificate.lower_bound, "split": certificate.is_split, "parts": parts}


def _rectangles(cells: Numbers, board: Board) -> list[list[int]]:
    """Cuts run along rows and columns, so a few [x, y, width, height] hold many pixels."""
    if not len(cells):
        return []
    ys, xs = np.divmod(cells, board.width)
    ys, xs, widths = _runs(ys, xs, board.width)
    alone = widths == 1
    rows = np.column_stack([xs, ys, widths, np.ones_like(xs)])[~alone]
    xs, ys, heights = _runs(xs[alone], ys[alone], board.height)
    return [*rows.tolist(), *np.column_stack([xs, ys, np.ones_like(xs), heights]).tolist()]


def _runs(lines: Numbers, places: Numbers, length: int) -> tuple[Numbers, Numbers, Numbers]:
    keys = np.sort(lines * (length + 1) + places)
    firsts = np.flatnonzero(np.diff(keys, prepend=-2) != 1)
    return keys[firsts] // (length + 1), keys[firsts] % (length + 1), np.diff(firsts, append=len(keys))


def from_json(data: Mapping[str, Any], board: Board) -> Certificate:
    """Raises Rejected unless each value has its type and lies in its range."""
    if data.get("board") != fingerprint(board):
        raise Rejected("it was made for another board, or for other sinks or another scale")
    if not isinstance(data.get("split"), bool):
        raise Rejected('"split" must be true or false')
    reader = _Reader(board)
    claims = [reader.claim(part) for part in _items(data, "parts", dict)]
    return Certificate(_whole(data.get("lower_bound"), "the lower bound", 0, FORBIDDEN - 1), data["split"], claims)


class _Reader:
    def __init__(self, board: Board) -> None:
        self._width, self._height, self._literals = board.width, board.height, 0

    def claim(self, part: Mapping[str, Any]) -> Claim:
        top, method = part.get("top"), part.get("method")
        if method not in METHODS:
            raise Rejected(f"a part's method must be one of {', '.join(METHODS)}, not {method!r:.40}")
        return Claim(
            None if top is None else self._cell(top),
            _whole(part.get("bound"), "a part's bound", 0, FORBIDDEN - 1),
            [self._cut(cut) for cut in _items(part, "cuts", dict)],
            method,
            _whole(part.get("denominator"), "a denominator", 1, MAX_WEIGHT),
        )

    def _cut(self, cut: Mapping[str, Any]) -> Cut:
        blocked, free = (self._cells(_items(cut, key, list)) for key in ("some_blocked", "some_free"))
        return Cut(self._cell(cut.get("witness")), blocked, free, _whole(cut.get("weight"), "a weight", 0, MAX_WEIGHT))

    def _cell(self, pixel: Any) -> int:
        if not isinstance(pixel, list) or len(pixel) != 2:
            raise Rejected(f"{pixel!r:.40} is not a pixel [x, y]")
        return _whole(pixel[0], "x", 0, self._width - 1) + self._width * _whole(pixel[1], "y", 0, self._height - 1)

    def _cells(self, rectangles: list[list[Any]]) -> Numbers:
        for rectangle in rectangles:
            if len(rectangle) != 4:
                raise Rejected(f"{rectangle!r:.40} is not a rectangle [x, y, width, height]")
            y, x = divmod(self._cell(rectangle[:2]), self._width)
            width = _whole(rectangle[2], "a width", 1, self._width - x)
            self._literals += width * _whole(rectangle[3], "a height", 1, self._height - y)
        if self._literals > MAX_LITERALS:
            raise Rejected(f"its cuts hold more pixels than the limit of {MAX_LITERALS:,}")
        xs, ys, widths, heights = np.array(rectangles, np.int64).reshape(-1, 4).T
        sizes = widths * heights
        down, right = np.divmod(np.arange(sizes.sum()) - (sizes.cumsum() - sizes).repeat(sizes), widths.repeat(sizes))
        return np.unique((ys.repeat(sizes) + down) * self._width + xs.repeat(sizes) + right)


def _items(data: Mapping[str, Any], key: str, kind: type) -> list[Any]:
    items = data.get(key)
    if not isinstance(items, list) or not all(isinstance(item, kind) for item in items):
        raise Rejected(f'"{key}" must be a list of {"objects" if kind is dict else "lists"}')
    return items


def _whole(value: Any, what: str, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise Rejected(f"{what} must be a whole number from {least} to {most}, not {value!r:.40}")
    return value
