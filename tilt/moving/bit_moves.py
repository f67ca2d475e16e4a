"""The built-in models on configurations held as integers, with bit i set if pixel i is occupied. For searches."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from tiltdrain.tilt.moving.move_text import DIRECTIONS, move_name
from tiltdrain.tilt.moving.tracks import SLIDE, STEP, Motion, Numbers, Tracks

_CACHE_BYTES = 4_000_000  # for each direction


def bits_of(numbers: Numbers) -> int:
    held = np.zeros(int(numbers.max(initial=0)) + 1, np.bool_)
    held[numbers] = True
    return int.from_bytes(np.packbits(held, bitorder="little").tobytes(), "little")


def _moved(rule: int, held: list[int]) -> list[int]:
    """A move on one segment, listed from its front."""
    if rule == SLIDE:
        return sorted(held, reverse=True)
    if rule == STEP:
        return _without_first(0, held)
    return _without_first(1, held[::-1])[::-1]


def _without_first(value: int, held: list[int]) -> list[int]:
    """The first such entry goes to the far end, and the others close up."""
    at = held.index(value) if value in held else None
    return held if at is None else [*held[:at], *held[at + 1 :], value]


class _Tilt:
    """One direction. It visits only the segments that hold a particle, and remembers what became of each."""

    def __init__(self, tracks: Tracks, rule: int, direction: int, avoided: Numbers) -> None:
        order, place, front = (lane[direction] for lane in tracks.lanes)
        self._rule, self._order, self._front = rule, order, front
        self._fronts = front[order]
        self._segments: dict[int, int] = {}  # by a pixel's number plus 1
        self._results: dict[int, int] = {}
        self._capacity = _CACHE_BYTES // (100 + tracks.size // 4)
        # A particle on one of these would enter an avoided pixel, if only to slide across it.
        doomed = np.zeros(tracks.size, np.bool_)
        for pixel in avoided:
            behind = self._segment(pixel)[place[pixel] - front[pixel] + 1 :]
            doomed[behind[:1] if rule == STEP else behind] = True
        self.doomed = bits_of(tracks.every[doomed])

    def _segment(self, pixel: int) -> Numbers:
        first = self._front[pixel]
        return np.asarray(self._order[first : self._fronts.searchsorted(first, "right")])

    def __call__(self, state: int) -> int:
        segments, results, after = self._segments, self._results, 0
        while state:
            part = state & segments.get(state.bit_length(), 0)
            if part not in results:
                part = self._learn(state)
            after |= results[part]
            state ^= part
        return after

    def _learn(self, state: int) -> int:
        if len(self._results) + len(self._segments) > self._capacity:
            self._results.clear()
            self._segments.clear()
        pixels = self._segment(state.bit_length() - 1).tolist()
        self._segments[state.bit_length()] = segment = sum(1 << pixel for pixel in pixels)
        part = state & segment
        held = _moved(self._rule, [part >> pixel & 1 for pixel in pixels])
        self._results[part] = sum(bit << pixel for bit, pixel in zip(held, pixels, strict=True))
        return part


class BitMoves:
    """The moves of a model, less those that would take a particle onto or across an avoided pixel."""

    def __init__(self, tracks: Tracks, motion: Motion, avoided: Numbers | None = None) -> None:
        avoided = tracks.every[:0] if avoided is None else avoided
        self._tilts = [_Tilt(tracks, motion.rule, letter ^ motion.reverse, avoided) for letter in range(4)]
        self._intervals = motion.intervals
        # For rows and for columns: each coordinate with its pixels.
        self._lines = [
            [(line, bits_of(tracks.every[lines == line])) for line in np.unique(lines).tolist()]
            for lines in (tracks.lines if motion.intervals else ())
        ]

    def names(self) -> dict[str, tuple[int, int]]:
        """Every move, with the arguments for `apply`."""
        moves = {letter: (direction, -1) for direction, letter in enumerate(DIRECTIONS)}
        for direction in range(4 * self._intervals):
            lines = self._lines[direction // 2]
            for (low, _), (high, _) in combinations_with_replacement(lines, 2):
                band = sum(pixels for line, pixels in lines if low <= line <= high)
                moves[move_name(direction, low, high)] = direction, band
        return moves

    def apply(self, state: int, direction: int, band: int) -> int:
        return self._tilts[direction](state & band) | state & ~band

    def successors(self, state: int) -> Iterator[tuple[str, int]]:
        """The moves with their results. Of intervals that do the same, only the narrowest is listed."""
        for direction, tilt in enumerate(self._tilts):
            after, doomed = tilt(state), state & tilt.doomed
            if not doomed:
                yield DIRECTIONS[direction], after
            if self._intervals:
                yield from self._partial(direction, state, state ^ after, doomed)

    def _partial(self, direction: int, state: int, changes: int, doomed: int) -> Iterator[tuple[str, int]]:
        lines = [(line, pixels) for line, pixels in self._lines[direction // 2] if pixels & changes]
        for first, (low, _) in enumerate(lines):
            after = state
            for high, pixels in lines[first:]:
                if pixels & doomed:
                    break
                after ^= pixels & changes
                yield move_name(direction, low, high), after
