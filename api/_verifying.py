"""Checking an answer."""

import os
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

from tiltdrain._solving import require_time_limit
from tiltdrain.solver.problem import Problem, pose
from tiltdrain.tilt.board import Board
from tiltdrain.tilt.cells import mask_of
from tiltdrain.tilt.errors import InputError, require_kind
from tiltdrain.tilt.results import RESULT_VERSION, Solution

CHECKING_SECONDS = 600.0


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`problems` says why a solution, or its certificate, is not `valid`; or else that the check ran out of time.

    `lower_bound` is what the certificate has proven. `method` says how: by exact "arithmetic" alone; or, for some
    part of the board, by a fresh "solver" run on its cuts or by one that follows "reachability" as well.
    """

    valid: bool
    proven_optimal: bool
    problems: list[str]
    lower_bound: int | None = None
    method: Literal["arithmetic", "solver", "reachability"] | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "version": RESULT_VERSION,
            "valid": self.valid,
            "proven_optimal": self.proven_optimal,
            "lower_bound": self.lower_bound,
            "method": self.method,
            "problems": self.problems,
        }


def verify(
    board: Board,
    solution: Solution,
    *,
    scale: int | None = None,
    keep_out: Iterable[Sequence[int]] = (),
    costs: ArrayLike | None = None,
    connected: bool = False,
    no_new_holes: bool = False,
    model: str = "FT",
    fill: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    time_limit: float | None = CHECKING_SECONDS,
) -> Verdict:
    """Check that a solution makes the board drain, keeps the constraints (see `solve`) and is counted right.

    `scale` is the solution's own unless given. Its claim to be optimal is believed only on a `certificate` from
    `solve`, under the same costs and constraints. Checking that is given up after `time_limit` seconds.
    """
    require_kind(board, Board)
    require_kind(solution, Solution)
    require_time_limit(time_limit)
    problem = pose(
        board,
        scale=solution.scale if scale is None else scale,
        keep_out=keep_out,
        costs=costs,
        connected=connected,
        no_new_holes=no_new_holes,
        model=model,
        fill=fill,
    )
    problems = _faults(problem, solution)
    if problems or certificate is None:
        return Verdict(valid=not problems, proven_optimal=False, problems=problems)
    return _judge_certificate(problem, solution, certificate, float("inf") if time_limit is None else time_limit)


def _judge_certificate(problem: Problem, solution: Solution, path: str | os.PathLike[str], seconds: float) -> Verdict:
    from tiltdrain._proof_files import read_certificate, terms_of
    from tiltdrain.solver.checker.check import check
    from tiltdrain.solver.checker.format import from_json
    from tiltdrain.solver.checker.terms import OutOfTime, Rejected

    deadline = time.monotonic() + seconds
    try:
        certificate = from_json(read_certificate(path), problem.board)
        if solution.walls:
            raise Rejected("it bounds placements of obstacles, but the result places thin walls")
        method = check(certificate, terms_of(problem), lambda: deadline - time.monotonic())
    except Rejected as reason:
        return Verdict(valid=False, proven_optimal=False, problems=[f"the certificate is rejected: {reason}"])
    except OutOfTime:
        late = f"checking the certificate takes longer than the time limit of {seconds:g} s"
        return Verdict(valid=True, proven_optimal=False, problems=[late])
    bound = certificate.lower_bound
    return Verdict(
        valid=True, proven_optimal=bound == solution.objective, problems=[], lower_bound=bound, method=method
    )


def _faults(problem: Problem, solution: Solution) -> list[str]:
    objective, bound = solution.objective, solution.lower_bound
    if objective is None or solution.status in ("infeasible", "unknown"):
        return [f"the result holds no placement: its status is {solution.status}, its objective {objective}"]
    try:
        blocked = mask_of(problem.board, solution.obstacles, "obstacle")
        faults = problem.faults(blocked, solution.walls)
    except InputError as error:
        return [str(error)]
    placed = sum(problem.cost[blocked].tolist()) + len({frozenset(wall) for wall in solution.walls})
    if objective != placed and not faults:
        faults.append(f"the objective is {objective}, but what is placed comes to {placed}")
    if bound is not None and bound > objective:
        faults.append(f"the lower bound {bound} is above the objective {objective}")
    elif solution.status == "optimal" and bound != objective:
        faults.append(f"it is called optimal, but its lower bound {bound} is not its objective {objective}")
    return faults
