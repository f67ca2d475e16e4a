"""The fewest obstacles that make a board drain."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Sequence

from numpy.typing import ArrayLike

from tiltdrain.solver.backends.registry import require_backend
from tiltdrain.solver.constraints import Constraints
from tiltdrain.solver.problem import pose
from tiltdrain.solver.provenance import provenance_of
from tiltdrain.solver.run import Run
from tiltdrain.solver.run import warm_up as warm_up
from tiltdrain.tilt.board import Board
from tiltdrain.tilt.errors import InputError, TooLargeError, require_kind
from tiltdrain.tilt.results import Progress, Solution

MAX_PIXELS = 4096 * 4096


def solve(
    board: Board,
    *,
    time_limit: float | None = None,
    backend: str = "auto",
    scale: int = 1,
    keep_out: Iterable[Sequence[int]] = (),
    costs: ArrayLike | None = None,
    connected: bool = False,
    no_new_holes: bool = False,
    model: str = "FT",
    fill: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    export: str | os.PathLike[str] | None = None,
    seed: int = 0,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Solution:
    """Place the fewest obstacles that make the board drain or, with `fill`, fill.

    After `time_limit` seconds, on Ctrl-C, or once `stop` is set, it returns the best solution so far, with a true
    lower bound. `on_progress` hears of each better solution or bound on the way. `backend` is "auto", "sat", "ilp",
    "cpsat" or "asp". With one seed and `threads=1`, a run that finishes always gives the same answer.

    No obstacle stands on a pixel of `keep_out`. With `costs`, whole numbers shaped like `board.free`, their sum is
    minimised. Both belong to the board as given, while the answer is for `board.scaled(scale)`. With `connected` each
    region stays in one piece, and with `no_new_holes` each obstacle hangs on a wall, by corners or other obstacles.

    `certificate` names a file for a proof of the lower bound, which `verify` can check. `export` names a .wcnf or
    .lp file for the final model, with which any MaxSAT or ILP solver can confirm that bound.
    """
    require_kind(board, Board)
    _require_settings(time_limit, seed, threads)
    require_backend(backend)
    proof_files = None
    if certificate is not None or export is not None:
        from tiltdrain._proof_files import ProofFiles

        proof_files = ProofFiles(certificate, export, backend)
    constraints = Constraints(keep_out=keep_out, costs=costs, connected=connected, no_new_holes=no_new_holes)
    problem = pose(board, constraints, scale=scale, model=model, fill=fill)
    if (pixels := int(problem.board.free.sum())) > MAX_PIXELS:
        raise TooLargeError(f"the board has {pixels:,} pixels; the limit for solving is {MAX_PIXELS:,}")
    unknown = Solution(
        status="unknown",
        objective=None,
        lower_bound=None,
        obstacles=[],
        runtime=0.0,
        scale=scale,
        board=board,
        provenance=provenance_of(board, constraints, backend=backend, seed=seed, model=model, fill=fill),
    )
    if export is not None and backend == "auto":
        backend = "maxsat_first"  # without clingo, whose bounds the exported cuts would not reach
    run = Run(problem, unknown, backend, seed, threads or os.cpu_count() or 1)
    stop = stop or threading.Event()
    answer = run.finish(time_limit, stop, on_progress)
    if proof_files is not None:
        proof_files.write(problem, run.findings, answer, time_limit, stop)
    return answer


def require_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and (not isinstance(time_limit, int | float) or math.isnan(time_limit) or time_limit < 0):
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit!r}")


def _require_settings(time_limit: float | None, seed: int, threads: int | None) -> None:
    require_time_limit(time_limit)
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    if threads is not None and (not isinstance(threads, int) or threads < 1):
        raise InputError(f"the number of threads must be 1 or more, not {threads!r}")
