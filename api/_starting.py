"""What `solve` takes over from an earlier result."""

import os
import warnings

import numpy as np

from tiltdrain.formats.result_files import read_solution
from tiltdrain.solver.constraints import Constraints
from tiltdrain.solver.problem import Problem
from tiltdrain.solver.provenance import mix_ups
from tiltdrain.tilt.board import Board, as_pixel
from tiltdrain.tilt.errors import InputError, TiltdrainWarning, option, require_kind
from tiltdrain.tilt.pixel_graph import KEPT_OUT, Ids
from tiltdrain.tilt.results import Solution


def earlier_result(
    start: Solution | str | os.PathLike[str], board: Board, scale: int, constraints: Constraints
) -> Solution:
    """The result to start from, with a warning if it was made for something else."""
    earlier = read_solution(start) if isinstance(start, str | os.PathLike) else start
    require_kind(earlier, Solution)
    if earlier.scale != scale:
        raise InputError(
            f"the result to start from is for scale {earlier.scale}, and this run for scale {scale}; "
            f"give {option('scale', earlier.scale)}, or leave {option('start')} out"
        )
    if not earlier:
        _warn(f"the result to start from has no obstacles, as its status is {earlier.status}")
    elif differences := mix_ups(earlier, board, constraints):
        _warn(f"{'; '.join(differences)}; starting from it all the same, and repairing it where needed")
    if earlier.walls:
        _warn("the thin walls of the result to start from are left out, since solve places only obstacles")
    return earlier


def usable_obstacles(earlier: Solution, problem: Problem) -> Ids:
    """As flat cell indices, those that stand where an obstacle still may."""
    board, pixels = problem.board, set(map(as_pixel, earlier.obstacles))
    (left, top), width, height = board.origin, board.width, board.height
    inside = [(y - top) * width + x - left for x, y in pixels if 0 <= x - left < width and 0 <= y - top < height]
    cells = np.sort(np.array(inside, np.int32))
    cells = cells[board.free.ravel()[cells] & (problem.cost.ravel()[cells] < KEPT_OUT)]
    if lost := len(pixels) - len(cells):
        _warn(
            f"of the {len(pixels):,} obstacles to start from, {lost:,} would stand on a wall, on a keep-out pixel or "
            "off the board, and are left out"
        )
    return cells


def _warn(message: str) -> None:
    warnings.warn(message, TiltdrainWarning, stacklevel=4)
