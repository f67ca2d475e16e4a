"""What there is to see of a board or a result, before any choice of size or file format."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

from tiltdrain.tilt.board import MAX_CELLS, Board, Mask, Pixel, Wall, require_scale
from tiltdrain.tilt.errors import InputError, TooLargeError
from tiltdrain.tilt.model_names import acts_like_full_tilt
from tiltdrain.tilt.regions import sinkless_mask
from tiltdrain.tilt.results import CheckResult, Solution
from tiltdrain.tilt.sinks import SinksResult
from tiltdrain.tilt.traps import stuck_masks

MAX_SCALE = 10**18


class Label(NamedTuple):
    text: str
    pixel: Pixel  # at its centre


@dataclass(frozen=True, kw_only=True)
class Content:
    """Everything is in the coordinates of `board.scaled(scale)`, which may be too large to have pixels."""

    board: Board
    scale: int = 1
    obstacles: list[Pixel] = field(default_factory=list)
    placed_walls: list[Wall] = field(default_factory=list)
    traps: list[Pixel] = field(default_factory=list)
    model: str | None = None  # shade what does not drain in this model
    fill: bool = False
    true_spots: list[Pixel] = field(default_factory=list)
    false_spots: list[Pixel] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    arcs: list[tuple[Pixel, Pixel]] = field(default_factory=list)
    inverse_arcs: list[tuple[Pixel, Pixel]] = field(default_factory=list)

    @property
    def has_pixels(self) -> bool:
        return self.board.width * self.board.height * self.scale**2 <= MAX_CELLS

    @property
    def changes_board(self) -> bool:
        return bool(self.scale > 1 or self.obstacles or self.placed_walls)

    def final_board(self) -> Board:
        board = self.board.scaled(self.scale)
        return board.with_obstacles(self.obstacles, self.placed_walls) if self.obstacles or self.placed_walls else board

    def failing_pixels(self, final: Board) -> tuple[Mask, Mask] | None:
        """The pixels that do not drain, and those of them that are in traps, if the picture is to show them."""
        if self.model is None:
            return None
        return stuck_masks(final) if acts_like_full_tilt(self.model, self.fill) else (sinkless_mask(final),) * 2

    def with_solution(self, solution: Solution) -> Content:
        scale, traps = solution.scale, [trap.pixel for trap in solution.traps]
        require_scale(scale)
        if scale > MAX_SCALE:
            raise TooLargeError(f"pictures end at scale {MAX_SCALE:,}")
        left, top = self.board.origin
        for x, y in chain(solution.obstacles, traps, *solution.walls):
            if not (0 <= x // scale - left < self.board.width and 0 <= y // scale - top < self.board.height):
                raise InputError(f"the result has {x},{y}, which is off this board at scale {scale}")
        placed = Content(board=self.board) if scale > 1 else self  # gadgets' spots and labels do not scale
        return replace(placed, scale=scale, obstacles=solution.obstacles, placed_walls=solution.walls, traps=traps)


def content_of(subject: Any) -> Content:
    if isinstance(subject, Content):
        return subject
    board = getattr(subject, "board", subject)
    if not isinstance(board, Board):
        raise InputError(f"cannot draw this {type(subject).__name__}: it is neither a board nor a result that has one")
    if isinstance(subject, Solution):
        return Content(board=board).with_solution(subject)
    if not isinstance(subject, CheckResult | SinksResult):
        return Content(board=board)
    if isinstance(subject, SinksResult) and subject.sinks is not None:
        board = board.with_sinks(subject.sinks)
    traps = [trap.pixel for trap in subject.traps]
    return Content(board=board, traps=traps, model=subject.model if traps else None, fill=subject.goal == "fill")
