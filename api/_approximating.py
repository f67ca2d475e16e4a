"""The arborescence approximation for scaled boards."""

import time

from tiltdrain.approx.arborescence import inverse_edges
from tiltdrain.approx.gadgets import Turn, gadget_obstacles, gadget_walls
from tiltdrain.approx.thin_walls import reconnected, without_needless
from tiltdrain.tilt.board import Board, Pixel, Wall, require_scale, require_sink
from tiltdrain.tilt.cells import pixels_at
from tiltdrain.tilt.errors import InputError, TooLargeError, require_kind
from tiltdrain.tilt.model_names import acts_like_full_tilt
from tiltdrain.tilt.results import Solution
from tiltdrain.tilt.segment_graph import large_segments
from tiltdrain.tilt.sinks import sinkless_traps


def approximate(
    board: Board,
    *,
    scale: int,
    connected: bool = False,
    improve: bool = False,
    seed: int = 0,
    model: str = "FT",
    fill: bool = False,
) -> Solution:
    """Make `board.scaled(scale)` drain (or fill), with at most 4 times the fewest obstacles at scale 3 and 6 times
    above. At scale 2 it places thin `walls` instead. Every region needs a sink.

    `connected` keeps each region in one piece, which adds 1 to the ratio. `improve` then removes and moves what it
    can, by a search that `seed` steers. The result has the arborescence's `weight`, and half of it as `lower_bound`.
    """
    require_kind(board, Board)
    started = time.perf_counter()
    full_tilt = acts_like_full_tilt(model, fill)
    _require_suitable(board, scale)
    scale = int(scale)
    turns = _turns(board) if full_tilt else []
    obstacles: list[Pixel] = []
    walls: list[Wall] = []
    if turns and scale == 2:
        walls = gadget_walls(turns)
        # Only a gadget on a sink can complete a cut through a region.
        if connected and not set(board.sinks).isdisjoint(turn.pixel for turn in turns):
            walls = reconnected(_scaled(board, scale, "--connected at scale 2"), walls)
        if improve:
            walls = without_needless(_scaled(board, scale, "--improve"), walls)
    elif turns:
        obstacles = gadget_obstacles(turns, scale, connected=connected)
        if improve:
            scaled = _scaled(board, scale, "--improve")
            from tiltdrain.approx.improve import improve as improved

            obstacles = improved(scaled, obstacles, seed=seed, connected=connected)
    objective, lower_bound = len(obstacles) + len(walls), (len(turns) + 1) // 2
    return Solution(
        status="optimal" if objective == lower_bound else "feasible",
        objective=objective,
        lower_bound=lower_bound,
        obstacles=sorted(obstacles, key=lambda pixel: pixel[::-1]),
        walls=sorted(walls, key=lambda wall: wall[0][::-1]),
        scale=scale,
        weight=len(turns),
        runtime=time.perf_counter() - started,
        board=board,
    )


def _require_suitable(board: Board, scale: int) -> None:
    if isinstance(scale, int) and scale < 2:
        raise InputError(
            f"the approximation needs scale 2 or more, not {scale}: its turn gadgets stand inside an enlarged pixel. "
            "Give --scale 3, or use solve for the board as it is"
        )
    require_scale(scale)
    require_sink(board)
    if sinkless := sinkless_traps(board, full_tilt=False):
        x, y = sinkless[0]
        others = f" (and {len(sinkless) - 1:,} more)" if len(sinkless) > 1 else ""
        raise InputError(
            f"the region at {x},{y}{others} has no sink, and no turn gadget leads out of a region. "
            "Remove such regions with --drop-sinkless, give each a sink, or use solve, which fills them"
        )


def _turns(board: Board) -> list[Turn]:
    edges = inverse_edges(large_segments(board))
    return list(map(Turn, pixels_at(board, edges.heads), edges.horizontal.tolist()))


def _scaled(board: Board, scale: int, purpose: str) -> Board:
    try:
        return board.scaled(scale)
    except TooLargeError as error:
        raise TooLargeError(f"{purpose} needs the pixels of the scaled board, but {error}") from None
