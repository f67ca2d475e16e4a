import sys
from pathlib import Path
from typing import Annotated

import typer

from tiltdrain.cli.options import AsJson
from tiltdrain.cli.output import print_json, tell
from tiltdrain.service.limits import Limits
from tiltdrain.tilt.errors import import_extra
from tiltdrain.tilt.results import RESULT_VERSION


def serve(
    host: Annotated[
        str, typer.Option("--host", metavar="ADDRESS", help="Where to listen. Any but loopback needs a token.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option("--port", metavar="P", help="The port; 0 takes a free one.")] = 8000,
    store: Annotated[Path, typer.Option("--store", metavar="FILE", help="The SQLite file that holds the jobs.")] = Path(
        "tiltdrain-jobs.sqlite"
    ),
    token: Annotated[
        str | None,
        typer.Option("--token", metavar="TEXT", envvar="TILTDRAIN_TOKEN", help="A secret that requests must carry."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option("--workers", metavar="N", help="Jobs at a time; one for each core unless given.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run the jobs on this Dask scheduler.")
    ] = None,
    max_time_limit: Annotated[
        float, typer.Option("--max-time-limit", metavar="S", help="The longest time limit that a job may ask for.")
    ] = Limits.max_time_limit,
    memory_limit: Annotated[
        int, typer.Option("--memory-limit", metavar="MB", help="Memory for each job.")
    ] = Limits.memory_limit,
    max_queue: Annotated[
        int, typer.Option("--max-queue", metavar="N", help="How many jobs may wait.")
    ] = Limits.max_queue,
    as_json: AsJson = False,
) -> None:
    """Serve the web page and the HTTP interface, until Ctrl-C, SIGTERM or SIGHUP.

    Example: tiltdrain serve --port 8000 --store jobs.sqlite
    """
    limits = Limits(max_time_limit=max_time_limit, memory_limit=memory_limit, max_queue=max_queue)
    for module in ("fastapi", "uvicorn", "python_multipart"):
        import_extra(module, "service")
    from tiltdrain.service import server

    def announce(url: str) -> None:
        tell(f"Open {url}{'#token=YOUR-TOKEN' if token else ''} in a browser. Jobs are in {store}. Ctrl-C stops.")
        if as_json:
            print_json({"version": RESULT_VERSION, "url": url})
            sys.stdout.flush()

    server.serve(
        store, host=host, port=port, token=token, workers=workers, scheduler=scheduler, limits=limits, on_ready=announce
    )
