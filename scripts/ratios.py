"""Measure everything on the ratios page, and print its tables as Markdown.

    python scripts/ratios.py [BOARD|FOLDER]... [--store FILE] [--report FILE.html]

The boards that are named are the public corpus. The same command again resumes.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import count, islice, product
from math import inf
from pathlib import Path
from random import Random
from statistics import median
from typing import TypeVar

from pysat.solvers import Solver

import tiltdrain
from tiltdrain import Formula
from tiltdrain.jobs.bench.boards import Entry, from_families, from_paths
from tiltdrain.jobs.bench.campaign import QUEUE, Run, complete, plan_runs
from tiltdrain.jobs.bench.export import export, require_exportable
from tiltdrain.jobs.bench.progress import progress_bar
from tiltdrain.jobs.bench.rows import Interval, Row, rows_of
from tiltdrain.jobs.bench.summary import largest_of, mean_of, smallest_of, text_of
from tiltdrain.jobs.store import Store
from tiltdrain.reductions.random_formulas import random_formula
from tiltdrain.tilt.cells import pixels_in

SIZES = {
    "polyomino": (24, 40, 56),
    "cave": (48, 72, 96),
    "maze": (17, 29, 41),
    "braided": (41, 61, 81),
    "vessel": (40, 64, 96),
    "rooms": (36, 60, 84),
}
VARIABLES = (12, 24, 48)
RING_VARIABLES = (4, 8, 12, 16)
CLAUSES_PER_VARIABLE = 4.26  # where random 3-SAT is hardest
SCALES = (3, 4, 5)
APPROXIMATIONS = ("approx", "approx+improve")
MORE_SINKS = 3
CONSTRAINED = ("auto+connected", "auto+no-new-holes", "auto+connected+no-new-holes")

Key = TypeVar("Key", bound=Hashable)
Case = dict[str, Row]  # the runs on one board at one scale, by method


def random_boards(seeds: int, sizes: int = 3) -> list[Entry]:
    return list(from_families((f"{name}:{size}" for name in SIZES for size in SIZES[name][:sizes]), count=seeds))


def with_more_sinks(entry: Entry) -> Entry:
    """With a single sink, whatever drains is connected anyway."""
    pixels = pixels_in(entry.board, entry.board.free)
    return entry._replace(board=entry.board.with_sinks(Random(entry.name).sample(pixels, MORE_SINKS)))


def of_both_kinds(make: Callable[[int, int], Formula], sizes: Sequence[int], number: int, scaled: bool) -> list[Entry]:
    """The boards of the first few satisfiable formulas of each size, and of the first few that are not."""
    entries = []
    for kind, variables in product(("satisfiable", "unsatisfiable"), sizes):
        seeds = (seed for seed in count() if is_satisfiable(make(variables, seed)) == (kind == "satisfiable"))
        for seed in islice(seeds, number):
            board = tiltdrain.reduce(make(variables, seed), scaled=scaled).board
            entries.append(Entry(f"{make.__name__}-{variables}-{seed}", f"{kind}, {variables} variables", board))
    return entries


def three_sat(variables: int, seed: int) -> Formula:
    rng = Random(seed)
    chosen = (rng.sample(range(1, variables + 1), 3) for _ in range(round(CLAUSES_PER_VARIABLE * variables)))
    return Formula([[rng.choice((variable, -variable)) for variable in clause] for clause in chosen])


def is_satisfiable(formula: Formula) -> bool:
    with Solver(bootstrap_with=formula.clauses) as solver:
        answer: bool | None = solver.solve()
    if answer is None:
        raise RuntimeError("the SAT solver stopped without an answer")
    return answer


def plan(paths: Sequence[str], *, quick: bool, patience: float) -> dict[str, list[Run]]:
    def exact(boards: list[Entry], scales: Sequence[int], seconds: float, *more: str) -> list[Run]:
        return plan_runs(boards, ("auto", *more), scales, time_limit=seconds * patience, memory_limit=8192)

    def approximate(boards: list[Entry], scales: Sequence[int], methods: Sequence[str] = APPROXIMATIONS) -> list[Run]:
        return plan_runs(boards, methods, scales, time_limit=120, memory_limit=8192)

    public = [entry._replace(family="public") for entry in from_paths(paths, tiltdrain.read)]
    random = random_boards(1 if quick else 28)
    generated = [*random, *from_families(["tight:12,24,36"], count=1)]
    gadgets = of_both_kinds(random_formula, VARIABLES, 1 if quick else 3, scaled=False)
    rings = of_both_kinds(three_sat, RING_VARIABLES, 1 if quick else 3, scaled=True)
    return {
        "generated": exact(generated, SCALES, 2) + approximate(generated, SCALES),
        "public": exact(public, SCALES, 30) + approximate(public, SCALES),
        "gadgets": exact(gadgets, (1, *SCALES), 10) + approximate(gadgets, SCALES),
        "rings": exact(rings, (2, 3, 4), 30) + approximate(rings, (3, 4)),
        "constraints": exact(
            list(map(with_more_sinks, random_boards(1 if quick else 8, sizes=2))), (1,), 1, *CONSTRAINED
        ),
        "scale-2": exact(random, (2,), 2) + approximate(random, (2,), ("approx",)),
    }


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Case]]:
    cases: dict[Key, dict[Hashable, Case]] = defaultdict(lambda: defaultdict(dict))
    for row in rows:
        cases[key(row)][row.board, row.instance][str(row.method)] = row
    return {name: list(members.values()) for name, members in cases.items()}


def by_family(rows: Sequence[Row]) -> dict[str, list[Case]]:
    return grouped(rows, lambda row: row.family) | grouped(rows, lambda _: "**all**")


def by_family_and_scale(rows: Sequence[Row]) -> dict[tuple[str, int], list[Case]]:
    return grouped(rows, lambda row: (row.family, row.scale))


def print_table(title: str, headings: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    print(f"### {title}\n")
    for cells in (headings, ["---"] * len(headings), *lines):
        escaped = (str(cell).replace("|", "\\|").replace("<", "&lt;").replace("[", "\\[") for cell in cells)
        print(f"| {' | '.join(escaped)} |")
    print()


def open_optima(rows: Iterable[Row]) -> int:
    return sum(row.optimum is not None and not row.optimum.is_exact for row in rows)


def ratio_table(title: str, groups: dict[tuple[str, int], list[Case]]) -> None:
    lines = []
    for (family, scale), cases in groups.items():
        exact = [case["auto"] for case in cases]
        line = [family, scale, len(cases), sum(row.optimum == (0, 0) for row in exact), open_optima(exact)]
        for method in APPROXIMATIONS:
            ratios = [ratio for case in cases if (ratio := case[method].ratio)]
            line += [text_of(mean_of(ratios)), text_of(largest_of(ratios))]
        lines.append(line)
    headings = ("family", "scale", "boards", "optimum 0", "open", "mean", "worst", "mean, improved", "worst, improved")
    print_table(title, headings, lines)


def generated_tables(rows: Sequence[Row]) -> None:
    random = [row for row in rows if row.family != "tight"]
    totals = grouped(random, lambda row: ("**all but tight**", row.scale))
    ratio_table("Generated boards", by_family_and_scale(rows) | totals)


def public_tables(rows: Sequence[Row]) -> None:
    ratio_table("Public boards", by_family_and_scale(rows))
    lines = [
        [name, f"{cases[0]['auto'].job.label['pixels']:,}", *map(obstacle_counts, cases)]
        for (name, _), cases in grouped(rows, lambda row: (row.board, row.job.label["digest"])).items()
    ]
    headings = ("board", "pixels", *(f"scale {scale}" for scale in SCALES))
    print_table("Obstacles on each public board: optimum / improved / approximation", headings, lines)


def obstacle_counts(case: Case) -> str:
    placed = [case[method].objective for method in reversed(APPROXIMATIONS)]
    return " / ".join([text_of(case["auto"].optimum, 0), *("failed" if n is None else str(n) for n in placed)])


def gadget_tables(rows: Sequence[Row]) -> None:
    """For either kind of gadgets."""
    scaled = [row for row in rows if row.scale in SCALES]
    ratio_table("The approximation", grouped(scaled, lambda row: (row.family.split(",")[0], row.scale)))
    scales, lines = sorted({row.scale for row in rows}), []
    for family, cases in grouped(rows, lambda row: row.family).items():
        exact = [case["auto"] for case in cases]
        weights = [Interval(w, w) for case in cases if "approx" in case and (w := case["approx"].weight) is not None]
        at_scales = (optimum_and_time([row for row in exact if row.scale == scale]) for scale in scales)
        pixels = median(row.job.label["pixels"] for row in exact)
        lines.append([family, f"{pixels:,.0f}", text_of(mean_of(weights), 1), *at_scales])
    headings = ("formulas", "median pixels", "mean weight", *(f"scale {scale}" for scale in scales))
    print_table("The exact solver: mean optimum, and median CPU seconds", headings, lines)


def optimum_and_time(rows: Sequence[Row]) -> str:
    optimum = text_of(mean_of([row.optimum for row in rows if row.optimum]), 1)
    still_open = f", {number} open" if (number := open_optima(rows)) else ""
    seconds = [row.job.details.get("cpu_seconds", inf) for row in rows]  # a run that was killed has none
    time = f" in {median(seconds):.2f} s" if median(seconds) < inf else ""
    return optimum + time + still_open


def constraint_tables(rows: Sequence[Row]) -> None:
    lines = []
    for method in CONSTRAINED:
        for family, cases in by_family(rows).items():
            own = [case[method] for case in cases]
            pairs = [(a, b) for case in cases if (a := case[method].optimum) and (b := case["auto"].optimum)]
            # A constraint never saves an obstacle, however the two intervals overlap.
            factors = [factor._replace(low=max(factor.low, 1)) for a, b in pairs if (factor := a.over(b))]
            counts = [len(cases), sum(row.status == "infeasible" for row in own), open_optima(own)]
            dearer = sum(a.low > b.high for a, b in pairs)
            flags = method.removeprefix("auto").replace("+", " --").strip()
            lines.append(
                [f"`{flags}`", family, *counts, dearer, text_of(mean_of(factors)), text_of(largest_of(factors))]
            )
    headings = ("constraint", "family", "boards", "infeasible", "open", "proven dearer", "mean factor", "worst")
    print_table("What the constraints cost", headings, lines)


def scale_2_tables(rows: Sequence[Row]) -> None:
    lines = []
    for family, cases in by_family(rows).items():
        pairs = [(optimum, w) for case in cases if (optimum := case["auto"].optimum) and (w := case["approx"].weight)]
        quotients = [quotient for optimum, w in pairs if (quotient := optimum.over(Interval(w, w)))]
        sides = [sum(q.high < 1 for q in quotients), quotients.count(Interval(1, 1)), sum(q.low > 1 for q in quotients)]
        figures = [text_of(figure(quotients)) for figure in (smallest_of, mean_of, largest_of)]
        lines.append([family, len(quotients), *sides, len(quotients) - sum(sides), *figures])
    headings = ("family", "boards with weight", "below", "equal", "above", "undecided", "least", "mean", "most")
    print_table("Optimum at scale 2 ÷ weight", headings, lines)


TABLES = {
    "generated": generated_tables,
    "public": public_tables,
    "gadgets": gadget_tables,
    "rings": gadget_tables,
    "constraints": constraint_tables,
    "scale-2": scale_2_tables,
}


def print_set_up(rows: Sequence[Row]) -> None:
    failed = [row for row in rows if row.job.state == "failed"]
    for row in failed:
        print(f"failed: {row.method} on {row.board} at scale {row.scale}: {row.job.error}", file=sys.stderr)
    seconds = sum(row.runtime or 0 for row in rows)
    print(f"{len(rows):,} runs, of which {len(failed):,} failed, took {seconds:,.0f} s in all.")
    records = [row.to_json() for row in rows if row.job.details]
    for hardware, versions in sorted({(record["hardware"], record["versions"]) for record in records}):
        print(f"Hardware: {hardware}. Versions: {versions}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("boards", nargs="*", metavar="BOARD|FOLDER")
    parser.add_argument("--store", type=Path, default=Path("ratios.sqlite"), metavar="FILE")
    parser.add_argument("--report", type=Path, metavar="FILE", help="also export as .html, .csv or .json")
    parser.add_argument("--only", choices=TABLES, action="append", help="run only this part; repeatable")
    parser.add_argument("--quick", action="store_true", help="one board for each family and size")
    parser.add_argument("--patience", type=float, default=1, metavar="X", help="multiply the solver's time limits")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    arguments = parser.parse_args()
    if arguments.report:
        require_exportable(arguments.report, arguments.store)
    planned = plan(arguments.boards, quick=arguments.quick, patience=arguments.patience)
    parts = {name: runs for name, runs in planned.items() if runs and name in (arguments.only or TABLES)}
    everything = [run for runs in parts.values() for run in runs]
    with Store(arguments.store, queue=QUEUE) as store:
        with progress_bar(len(everything)) as show:
            complete(store, everything, show, scheduler=arguments.scheduler)
        rows = {row.job.id: row for row in rows_of(store.jobs())}
        for name, runs in parts.items():
            TABLES[name]([rows[run.id] for run in runs])
        print_set_up(list(rows.values()))
        if arguments.report:
            export(list(rows.values()), store, arguments.report)


if __name__ == "__main__":
    try:
        main()
    except tiltdrain.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        print("stopped; the same command resumes", file=sys.stderr)
        sys.exit(3)
