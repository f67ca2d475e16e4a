from collections.abc import Callable, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tiltdrain.cli.board_input import takes_reader
from tiltdrain.cli.options import AsJson
from tiltdrain.cli.output import UNDECIDED, counted, print_json, tell
from tiltdrain.tilt.board import Board
from tiltdrain.tilt.errors import InputError

if TYPE_CHECKING:
    from tiltdrain.jobs.bench.rows import Row


@takes_reader
def bench(
    read: Callable[[str], Board],
    boards: Annotated[list[str] | None, typer.Argument(metavar="BOARD", help="Boards, or folders of them.")] = None,
    family: Annotated[
        list[str] | None, typer.Option(metavar="NAME:SIZES", help="Generated boards, as in cave:32,64. Repeatable.")
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", help="Boards for each family and size.")] = 10,
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="M",
            help="A back end or approx, with any of +improve, +connected, +no-new-holes. Repeatable. "
            "[default: auto, approx, approx+improve]",
        ),
    ] = None,
    scale: Annotated[list[int] | None, typer.Option(metavar="K", help="A scale. Repeatable. [default: 3]")] = None,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds for each run.")] = 60,
    memory_limit: Annotated[int, typer.Option(metavar="MB", help="Memory for each run.")] = 4096,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the methods, and of each family's first board.")] = 0,
    threads: Annotated[int, typer.Option(metavar="N", help="Threads for each exact run.")] = 1,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Runs at a time. [default: one a core]")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    store: Annotated[Path, typer.Option(metavar="FILE", help="The SQLite file for the rows.")] = Path("bench.sqlite"),
    retry: Annotated[bool, typer.Option("--retry", help="Repeat the runs that failed before.")] = False,
    output: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="FILE", help="Export as .csv, .json or an .html report. Repeatable."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compare methods on many boards.

    Runs every method on every board at every scale, and keeps a row for each run. The same command again resumes.
    Without boards or families, it reports all the rows in the store.

    Example: tiltdrain bench boards/ --family cave:32,64 --scale 3 --scale 4 -o report.html
    """
    from tiltdrain.jobs.bench.boards import from_families, from_paths
    from tiltdrain.jobs.bench.campaign import QUEUE, complete, plan_runs
    from tiltdrain.jobs.bench.export import export, require_exportable, to_json
    from tiltdrain.jobs.bench.progress import progress_bar
    from tiltdrain.jobs.bench.rows import rows_of
    from tiltdrain.jobs.runner import require_workers
    from tiltdrain.jobs.store import Store

    require_workers(workers)
    for path in output or ():
        require_exportable(path, store)
    entries = chain(
        from_paths(boards or (), read),
        from_families(family or (), count=count, seed=seed),
    )
    runs = plan_runs(
        entries,
        method or ("auto", "approx", "approx+improve"),
        scale or (3,),
        time_limit=time_limit,
        memory_limit=memory_limit,
        seed=seed,
        threads=threads,
    )
    if retry and not runs:
        raise InputError("--retry needs the boards or families whose runs it should repeat")
    nothing = InputError(f"name a board, a folder or a --family to run; {store} has no rows to report")
    if not runs and not store.exists():
        raise nothing
    with Store(store, queue=QUEUE) as stored:
        try:
            if runs:
                with progress_bar(len(runs)) as show:
                    complete(stored, runs, show, workers=workers, scheduler=scheduler, retry=retry)
        except KeyboardInterrupt:
            tell(f"stopped with {counted(stored.count('done', 'failed'), 'row')} in {store}; the same command resumes")
            raise typer.Exit(UNDECIDED) from None
        if not (rows := rows_of(stored.jobs())):
            raise nothing
        for path in output or ():
            export(rows, stored, path)
    if as_json:
        print_json(to_json(rows))
    else:
        _print_summary(rows)
    _tell_first("warned", [(row, texts[0]) for row in rows if (texts := row.job.details.get("warnings"))])
    _tell_first("failed", [(row, row.job.error) for row in rows if row.job.error])


def _tell_first(verb: str, messages: Sequence[tuple["Row", str]]) -> None:
    if messages:
        row, message = messages[0]
        tell(f"warning: {counted(len(messages), 'run')} {verb}, first {row.method} on {row.board}: {message}")


def _print_summary(rows: Sequence["Row"]) -> None:
    from tiltdrain.jobs.bench.summary import HEADINGS, groups_of

    lines = [HEADINGS, *(group.cells() for group in groups_of(rows))]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for family, method, *figures in lines:
        print(family.ljust(widths[0]), method.ljust(widths[1]), *map(str.rjust, figures, widths[2:]), sep="  ")
