"""Figures over many rows. A mean or maximum of intervals is an interval."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from tiltdrain.jobs.bench.rows import Interval, Row


def mean_of(intervals: Sequence[Interval]) -> Interval | None:
    return _both_ends(fmean, intervals)


def smallest_of(intervals: Sequence[Interval]) -> Interval | None:
    return _both_ends(min, intervals)


def largest_of(intervals: Sequence[Interval]) -> Interval | None:
    return _both_ends(max, intervals)


def _both_ends(combine: Callable[[list[float]], float], intervals: Sequence[Interval]) -> Interval | None:
    if not intervals:
        return None
    return Interval(combine([low for low, _ in intervals]), combine([high for _, high in intervals]))


def text_of(interval: Interval | None, digits: int = 2) -> str:
    return "–" if interval is None else interval.text(digits)


def latest(rows: Iterable[Row]) -> list[Row]:
    """A run that was repeated under other limits, seeds or threads counts once, as it went last."""
    return list({(row.family, row.board, row.instance, row.method): row for row in rows}.values())


@dataclass(frozen=True)
class Group:
    """The runs of one method on one family at one scale."""

    family: str
    scale: int
    method: str
    rows: list[Row]

    @property
    def ratios(self) -> list[Interval]:
        return [ratio for row in self.rows if (ratio := row.ratio)]

    def cells(self) -> list[str]:
        times = [row.runtime for row in self.rows if row.runtime is not None]
        counts = (
            len(self.rows),
            sum(row.status == "optimal" for row in self.rows),
            sum(row.job.state == "failed" for row in self.rows),
            len(self.ratios),
        )
        return [
            *(self.family, self.method, str(self.scale), *map(str, counts)),
            *(text_of(mean_of(self.ratios)), text_of(largest_of(self.ratios))),
            f"{median(times):.3f}" if times else "–",
        ]


HEADINGS = ("family", "method", "scale", "runs", "proven", "failed", "ratios", "mean ratio", "worst", "median s")


def groups_of(rows: Iterable[Row]) -> list[Group]:
    members = defaultdict(list)
    for row in latest(rows):
        members[row.family, row.scale, str(row.method)].append(row)
    return [Group(*key, members[key]) for key in sorted(members)]
