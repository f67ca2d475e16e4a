"""Questions about many axis-parallel spans at once, in O(log n) array passes and linear memory.

The spans form a segment tree, which is built and asked one level at a time and never held whole.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.errors import TooLargeError

Ints: TypeAlias = NDArray[np.int64]

_SHIFT = 32


class Spans(NamedTuple):
    """Parallel spans, each on a `line` and covering `start` to `stop` - 1 along it; sorted by line, then start."""

    line: Ints
    start: Ints
    stop: Ints

    def select(self, which: NDArray[np.bool_] | NDArray[np.integer]) -> "Spans":
        return Spans(self.line[which], self.start[which], self.stop[which])


class Surroundings(NamedTuple):
    """Among the spans that pass a point: the last on a line up to the point's, the first past it, and how many
    there are up to it. `before` and `after` are out of range where there is none."""

    before: Ints
    after: Ints
    passed: Ints


def pack(major: Ints, minor: Ints) -> Ints:
    """One sortable number for a pair of numbers from 0 to 2**31."""
    return (major << _SHIFT) | minor


def unpack(keys: Ints) -> tuple[Ints, Ints]:
    return keys >> _SHIFT, keys & ((1 << _SHIFT) - 1)


def _order(numbers: Ints) -> Ints:
    """A stable argsort. Sorting plain numbers is several times faster than sorting indices."""
    return unpack(np.sort(pack(numbers, np.arange(len(numbers)))))[1]


def order_of_pairs(major: Ints, minor: Ints) -> Ints:
    by_minor = _order(minor)
    return by_minor[_order(major[by_minor])]


def distinct(keys: Ints, order: Ints) -> tuple[Ints, Ints]:
    """The distinct keys, and where each key stands among them. `order` sorts the keys."""
    ascending, places = keys[order], np.empty_like(order)
    is_new = np.diff(ascending, prepend=-1) != 0
    places[order] = np.cumsum(is_new) - 1
    return ascending[is_new], places


def _levels(spans: Spans, along: Ints) -> Iterator[tuple[Ints, Ints, Ints, Ints]]:
    """For each level of the tree: its (node, span) keys in order, between two sentinels; the questions whose node
    holds a span; their nodes, as keys; and where those nodes begin among the keys."""
    count = len(spans.line)
    span_ends = np.concatenate([spans.start, spans.stop])
    marks, ranks = distinct(span_ends, _order(span_ends))
    low, high, span = ranks[:count] + 1, ranks[count:] + 1, np.arange(count)
    node, nodes = np.searchsorted(marks, along, "right"), len(marks) + 1
    sentinels = np.array([-1, 1 << 62])
    while len(span):
        at_low, at_high = np.flatnonzero(low & 1), np.flatnonzero(high & 1)
        holders = np.concatenate([low[at_low], high[at_high] - 1])
        keys = np.concatenate([pack(holders, span[np.concatenate([at_low, at_high])]), sentinels])
        keys.sort()
        held = np.bincount(holders, minlength=nodes)
        asked = np.flatnonzero(held[node])
        asked_node = node[asked]
        yield keys, asked, asked_node << _SHIFT, (np.cumsum(held) - held + 1)[asked_node]
        low, high, node, nodes = (low + 1) >> 1, high >> 1, node >> 1, (nodes + 1) >> 1
        unfinished = np.flatnonzero(low < high)
        low, high, span = low[unfinished], high[unfinished], span[unfinished]


def surroundings(spans: Spans, along: Ints, across: Ints) -> Surroundings:
    """Look both ways from each point, which lies at `along` on the line `across`."""
    order = order_of_pairs(along, across)  # so that one binary search follows the path of the last
    rank = np.searchsorted(spans.line, across[order], "right")
    before, after, passed = np.full(len(rank), -1), np.full(len(rank), len(spans.line)), np.zeros(len(rank), np.int64)
    for keys, asked, node, first in _levels(spans, along[order]):
        place = np.searchsorted(keys, node + rank[asked])
        # A key of another node comes out far below 0 or far above every span, and so never wins.
        before[asked] = np.maximum(before[asked], keys[place - 1] - node)
        after[asked] = np.minimum(after[asked], keys[place] - node)
        passed[asked] += place - first
    for answers in (before, after, passed):
        answers[order] = answers.copy()
    return Surroundings(before, after, passed)


def crossings(one: Spans, other: Spans, limit: int, refusal: str) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The pairs of a span of `one` and a perpendicular span of `other` in which each covers the other's line.

    More than `limit` of them are refused before any is listed.
    """
    lowest, highest = np.searchsorted(other.line, one.start), np.searchsorted(other.line, one.stop)
    candidates = np.flatnonzero(lowest < highest)
    lowest, highest = lowest[candidates], highest[candidates]
    runs, total = [], 0
    for keys, asked, node, _ in _levels(other, one.line[candidates]):
        first = np.searchsorted(keys, node + lowest[asked])
        found = np.flatnonzero(keys[first] < node + highest[asked])
        asked, first = asked[found], first[found]
        lengths = np.searchsorted(keys, node[found] + highest[asked]) - first
        total += int(lengths.sum())
        if total > limit:
            raise TooLargeError(refusal)
        if len(found):
            runs.append((candidates[asked], first, lengths, unpack(keys)[1].astype(np.int32)))

    of_one, of_other, done = np.empty(total, np.int32), np.empty(total, np.int32), 0
    for asking, first, lengths, spans in runs:
        ends = np.cumsum(lengths)
        part = slice(done, done := done + ends[-1])
        of_one[part] = np.repeat(asking, lengths)
        of_other[part] = spans[np.repeat(first - ends + lengths, lengths) + np.arange(ends[-1])]
    return of_one, of_other
