"""What there is to see of a board or a result, before any choice of size or file format."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tiltdrain.tilt.board import MAX_CELLS, Board, Mask, Pixel, Wall
from tiltdrain.tilt.errors import InputError
from tiltdrain.tilt.regions import sinkless_mask
from tiltdrain.tilt.results import CheckResult, Solution
from tiltdrain.tilt.traps import stuck_masks


class Label(NamedTuple):
    """Text centred on a point. Pixel (x, y) has its centre at (x + 0.5, y + 0.5)."""

    text: str
    x: float
    y: float


@dataclass(frozen=True, kw_only=True)
class Content:
    """Everything is in the coordinates of `board.scaled(scale)`, which may be too large to have pixels."""

    board: Board
    scale: int = 1
    obstacles: list[Pixel] = field(default_factory=list)
    placed_walls: list[Wall] = field(default_factory=list)
    chosen_sinks: list[Pixel] | None = None  # in place of the board's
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

    def final_board(self) -> Board:
        board = self.board.scaled(self.scale)
        if self.chosen_sinks is not None:
            board = board.with_sinks(self.chosen_sinks)
        if self.obstacles or self.placed_walls:
            board = board.with_obstacles(self.obstacles, self.placed_walls)
        return board

    def failing_pixels(self, final: Board) -> tuple[Mask, Mask] | None:
        """The pixels that do not drain, and those of them that are in traps, if the picture is to show them."""
        if self.model is None:
            return None
        from tiltdrain.tilt.model_names import acts_like_full_tilt

        if acts_like_full_tilt(self.model, self.fill):
            return stuck_masks(final)
        return (sinkless_mask(final),) * 2


def content_of(subject: Any) -> Content:
    if isinstance(subject, Content):
        return subject
    if isinstance(subject, Board):
        return Content(board=subject)
    board = getattr(subject, "board", None)
    if not isinstance(board, Board):
        raise InputError(f"cannot draw this {type(subject).__name__}: it is neither a board nor a result that has one")
    if isinstance(subject, Solution):
        traps = [trap.pixel for trap in subject.traps]
        return Content(
            board=board, scale=subject.scale, obstacles=subject.obstacles, placed_walls=subject.walls, traps=traps
        )
    if isinstance(subject, CheckResult):
        traps = [trap.pixel for trap in subject.traps]
        return Content(board=board, traps=traps, model=subject.model if traps else None, fill=subject.goal == "fill")
    return Content(
        board=board,
        chosen_sinks=getattr(subject, "sinks", None),
        traps=[trap.pixel for trap in getattr(subject, "traps", [])],
    )
