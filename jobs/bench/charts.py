"""The charts of the report, as SVG."""

import io
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from tiltdrain.jobs.bench.rows import Interval, Row
from tiltdrain.jobs.bench.summary import Group, largest_of, mean_of

# Okabe and Ito's colours, as in the pictures of boards.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
WIDTH = 10  # inches


@contextmanager
def _style() -> Iterator[None]:
    """Names are never read as formulas, and the browser draws them, so a glyph that is missing here does no harm."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        matplotlib.rcdefaults()
        matplotlib.rc("svg", fonttype="none", hashsalt="tiltdrain")
        matplotlib.rc("text", parse_math=False)
        matplotlib.rc("axes.spines", top=False, right=False)
        matplotlib.rc("grid", color="#e4e7eb")
        matplotlib.rc("legend", frameon=False)
        yield


def _svg(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return content.getvalue()


@_style()
def ratio_chart(groups: Sequence[Group]) -> bytes:
    """A panel for each scale and a line for each family, with each method's mean and worst ratio."""
    families, scales = sorted({group.family for group in groups}), sorted({group.scale for group in groups})
    methods = sorted({group.method for group in groups})
    colours = dict(zip(methods, cycle(COLOURS)))
    figure = Figure((WIDTH, 1.4 + len(families) * (0.16 + 0.14 * len(methods))), layout="constrained")
    panels = dict(zip(scales, figure.subplots(1, len(scales), sharex=True, sharey=True, squeeze=False)[0], strict=True))
    right = 0.3 + max(end for group in groups for ratio in group.ratios for end in ratio if end < math.inf)
    for group in groups:
        height = families.index(group.family) + 0.7 * ((methods.index(group.method) + 0.5) / len(methods) - 0.5)
        for interval, marker in ((mean_of(group.ratios), "o"), (largest_of(group.ratios), "|")):
            if interval:
                _mark(panels[group.scale], interval, right, height, marker, colours[group.method])
    for scale, panel in panels.items():
        panel.set(title=f"scale {scale}", xlabel="obstacles ÷ optimum", xlim=(0.85, right))
        panel.set(ylim=(len(families) - 0.5, -0.5), axisbelow=True)
        panel.set_yticks(range(len(families)), [name if len(name) <= 32 else f"{name[:31]}…" for name in families])
        panel.grid(axis="x")
        for line in range(1, len(families), 2):
            panel.axhspan(line - 0.5, line + 0.5, color="#f5f7fa", zorder=0)
    keys = [Line2D([], [], color=colour, linewidth=6, label=method) for method, colour in colours.items()]
    keys += [
        Line2D([], [], color="k", linestyle="", marker=m, label=name) for m, name in (("o", "mean"), ("|", "worst"))
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=min(len(keys), 5))
    return _svg(figure)


def _mark(panel: Axes, interval: Interval, right: float, height: float, marker: str, colour: str) -> None:
    ends = [interval.low, min(interval.high, right)]
    size, width = (5, 3) if marker == "o" else (11, 0.8)
    panel.plot(ends, [height] * 2, color=colour, marker=marker, markersize=size, linewidth=width)


@_style()
def solved_chart(rows: Sequence[Row]) -> bytes:
    """For each exact method, how many runs were settled within a given time."""
    by_method = defaultdict(list)
    for row in rows:
        by_method[str(row.method)].append(row)
    every_time = [max(row.runtime, 1e-3) for row in rows if row.runtime is not None] or [1.0]
    first, last = min(every_time) / 1.5, max(every_time) * 1.5
    figure = Figure((WIDTH, 3.8), layout="constrained")
    panel = figure.subplots()
    for (method, own), colour, dashes in zip(sorted(by_method.items()), cycle(COLOURS), cycle(("-", "--", "-."))):
        times = sorted(max(row.runtime or 0, 1e-3) for row in own if row.status in ("optimal", "infeasible"))
        counts, label = [*range(len(times) + 1), len(times)], f"{method}: {len(times)} of {len(own)}"
        panel.step([first, *times, last], counts, where="post", color=colour, linestyle=dashes, label=label)
    panel.set(xscale="log", xlim=(first, last), xlabel="seconds", ylabel="runs proven")
    panel.set(ylim=(0, 1.05 * max(map(len, by_method.values()))))
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 1000 * first else (1,)))
    panel.xaxis.set_major_formatter("{x:g}")
    panel.xaxis.set_minor_formatter("")
    panel.locator_params(axis="y", integer=True)
    panel.grid()
    figure.legend(loc="outside right upper")
    return _svg(figure)
