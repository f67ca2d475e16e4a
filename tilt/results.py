"""What the main tasks answer. Attributes carry the names of the JSON keys."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from tiltdrain.tilt.board import Board, Pixel, Wall
from tiltdrain.tilt.display import Displayable

RESULT_VERSION = 1

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, slots=True)
class Trap:
    """A part of the board that a particle can never leave. `pixel` is a place where it can rest there."""

    pixel: Pixel


@dataclass(frozen=True, kw_only=True)
class CheckResult(Displayable):
    """Whether a board drains (or fills), and one entry in `traps` for each reason why not."""

    traps: list[Trap]
    goal: Literal["drain", "fill"] = "drain"
    model: str = "FT"
    board: Board | None = field(default=None, repr=False, compare=False)

    @property
    def drainable(self) -> bool:
        return self._answer("drain")

    @property
    def fillable(self) -> bool:
        return self._answer("fill")

    def _answer(self, goal: str) -> bool:
        if goal != self.goal:
            raise AttributeError(f"this check asked whether the board is {self.goal}able, not {goal}able")
        return not self.traps

    def __bool__(self) -> bool:
        return not self.traps

    def to_json(self) -> dict[str, Any]:
        return {
            "version": RESULT_VERSION,
            f"{self.goal}able": not self.traps,
            "model": self.model,
            "traps": [{"pixel": list(trap.pixel)} for trap in self.traps],
        }


@dataclass(frozen=True, kw_only=True)
class Solution(Displayable):
    """A placement of obstacles, and how far it can be from the best one.

    `obstacles` and `walls` are in the coordinates of `board.scaled(scale)`. `objective` is their number, or their
    cost; it is None if `status` is "infeasible" or "unknown". No placement costs less than `lower_bound`.
    `weight` is that of the arborescence, for an approximation. `traps` shows why a problem is infeasible.
    """

    status: Status
    objective: int | None
    lower_bound: int | None
    obstacles: list[Pixel]
    runtime: float
    walls: list[Wall] = field(default_factory=list)
    scale: int = 1
    weight: int | None = None
    traps: list[Trap] = field(default_factory=list)
    board: Board | None = field(default=None, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "version": RESULT_VERSION,
            "status": self.status,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "obstacles": [list(pixel) for pixel in self.obstacles],
            "scale": self.scale,
            "runtime": self.runtime,
        }
        if self.walls:
            data["walls"] = [[list(one), list(other)] for one, other in self.walls]
        if self.weight is not None:
            data["weight"] = self.weight
        if self.traps:
            data["traps"] = [{"pixel": list(trap.pixel)} for trap in self.traps]
        return data


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a running solve. `best` is the best solution so far, and always drains."""

    lower_bound: int
    best: Solution | None
    elapsed: float
