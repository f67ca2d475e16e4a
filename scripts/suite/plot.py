"""How many boards each method has proven by each time."""

from pathlib import Path


def plot_proven(times: dict[str, list[float]], limits: dict[str, float], boards: int, path: Path) -> None:
    """`times` has the seconds of each method's proofs, in rising order. A line ends at its method's limit."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.subplots()
    start = min([0.02, *(seconds[0] for seconds in times.values() if seconds)]) / 2
    for method, seconds in times.items():
        end = max([limits[method], *seconds])
        axes.step([start, *seconds, end], [*range(len(seconds) + 1), len(seconds)], where="post", label=method)
    axes.axhline(boards, color="grey", linestyle=":", linewidth=1)
    axes.set(xscale="log", xlabel="seconds for each board", ylabel=f"boards proven, of {boards}")
    axes.set(xlim=(start, None), ylim=(0, 1.05 * boards))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=130)
