"""Checking an answer."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from tiltdrain.solver.problem import Problem, pose
from tiltdrain.tilt.board import Board
from tiltdrain.tilt.errors import InputError
from tiltdrain.tilt.results import RESULT_VERSION, Solution


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`problems` says why a solution is not `valid`."""

    valid: bool
    proven_optimal: bool
    problems: list[str]

    def to_json(self) -> dict[str, Any]:
        return {
            "version": RESULT_VERSION,
            "valid": self.valid,
            "proven_optimal": self.proven_optimal,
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
) -> Verdict:
    """Check that a solution makes the board drain, keeps the constraints (see `solve`) and is counted right.

    `scale` is the solution's own unless given. Its claim to be optimal is believed only on a `certificate`.
    """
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
    return Verdict(valid=not problems, proven_optimal=False, problems=problems)


def _faults(problem: Problem, solution: Solution) -> list[str]:
    objective, bound = solution.objective, solution.lower_bound
    if objective is None or solution.status in ("infeasible", "unknown"):
        return [f"the result holds no placement: its status is {solution.status}, its objective {objective}"]
    try:
        blocked = problem.board._mask(solution.obstacles, "obstacle")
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
