import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import tiltdrain
from tiltdrain.cli.board_input import takes_board
from tiltdrain.cli.constraints import takes_constraints
from tiltdrain.cli.file_guard import Writes
from tiltdrain.cli.options import AsJson, Fill, ModelName, Output, Scale, Seed, TimeLimit
from tiltdrain.cli.output import NO, UNDECIDED, counted, print_json
from tiltdrain.cli.reporting import listed, show_picture
from tiltdrain.cli.saving import require_savable, save
from tiltdrain.cli.signals import stop_on_signals
from tiltdrain.solver.backends.registry import BACKENDS
from tiltdrain.solver.constraints import UNCONSTRAINED, Constraints
from tiltdrain.tilt.board import Board
from tiltdrain.tilt.results import Progress, Solution


@takes_board
@takes_constraints
def solve(
    board: Board,
    backend: Annotated[
        str, typer.Option(metavar="NAME", autocompletion=lambda: BACKENDS, help="auto, sat, ilp, cpsat or asp.")
    ] = "auto",
    time_limit: TimeLimit = None,
    scale: Scale = 1,
    constraints: Constraints = UNCONSTRAINED,
    model: ModelName = "FT",
    fill: Fill = False,
    certificate: Annotated[
        Path | None, Writes(), typer.Option(metavar="FILE", help="Write a proof of the lower bound.")
    ] = None,
    export: Annotated[
        Path | None, Writes(), typer.Option(metavar="FILE", help="Write the final model: .wcnf or .lp.")
    ] = None,
    seed: Seed = 0,
    threads: Annotated[int | None, typer.Option(metavar="N", help="With 1, each run gives the same answer.")] = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Place the fewest obstacles that make a board drain, and prove it.

    The time limit and Ctrl-C both end with the best solution so far and a true lower bound.

    Example: tiltdrain solve board.txt --time-limit 60 -o result.json
    """
    require_savable(output)
    with stop_on_signals() as stop, _live_line() as on_progress:
        result = tiltdrain.solve(
            board,
            time_limit=time_limit,
            backend=backend,
            scale=scale,
            model=model,
            fill=fill,
            certificate=certificate,
            export=export,
            seed=seed,
            threads=threads,
            on_progress=on_progress,
            stop=stop,
            **constraints.keywords(),
        )
    try:
        if as_json:
            print_json(result.to_json())
        else:
            _describe(result, has_costs=constraints.costs is not None)
    finally:  # the answer may have taken hours, so neither way out may depend on the other
        save(result, output)
    raise typer.Exit({"infeasible": NO, "unknown": UNDECIDED}.get(result.status, 0))


def _describe(result: Solution, has_costs: bool) -> None:
    show_picture(result)
    if result.status == "infeasible":
        print("infeasible: no placement within the constraints lets all of these pixels drain:")
        print(listed([trap.pixel for trap in result.traps]))
    elif result.status == "unknown":
        print(f"unknown: no placement found in {result.runtime:.2f} s; any would cost {result.lower_bound:,} or more")
    else:
        amount = counted(len(result.obstacles), "obstacle") + (f" of cost {result.objective:,}" if has_costs else "")
        print(f"{result.status}: {amount}, lower bound {result.lower_bound:,}, {result.runtime:.2f} s")
        if result.obstacles:
            print(f"at {listed(result.obstacles)}")


@contextmanager
def _live_line() -> Iterator[Callable[[Progress], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.SpinnerColumn("line"), progress.TextColumn("{task.description}"), progress.TimeElapsedColumn()
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as line:
        task = line.add_task("bound 0  best -  time", total=None)

        def show(state: Progress) -> None:
            best = f"{state.best.objective:,}" if state.best else "-"
            line.update(task, description=f"bound {state.lower_bound:,}  best {best}  time")

        yield show
