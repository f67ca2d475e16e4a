"""A formula with its board, and the maps between assignments and obstacles."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tiltdrain.reductions.formula import Formula
from tiltdrain.reductions.gadgets import LAYOUT_VERSION, lay_out, require_room_for
from tiltdrain.reductions.three_sat import least_extent, to_three_sat_3
from tiltdrain.tilt.board import Board, Pixel
from tiltdrain.tilt.cells import pixels_at
from tiltdrain.tilt.display import Displayable
from tiltdrain.tilt.errors import InputError
from tiltdrain.tilt.results import RESULT_VERSION, Solution
from tiltdrain.tilt.traps import trap_cells


@dataclass(frozen=True)
class Decoding:
    """A satisfying `assignment`, as one signed integer for each variable; or None, and the `reason` why."""

    assignment: list[int] | None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.assignment is not None

    def to_json(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, "assignment": self.assignment, "reason": self.reason}


class Reduction(Displayable):
    """A connected thin `board` that `budget` obstacles drain if `formula` is satisfiable. Otherwise it needs more."""

    def __init__(self, formula: Formula) -> None:
        require_room_for(*least_extent(formula))
        self._formula = formula
        self._three_sat = to_three_sat_3(formula)
        self._layout = lay_out(self.budget, self._three_sat.clauses)

    @property
    def formula(self) -> Formula:
        return self._formula

    @property
    def board(self) -> Board:
        return self._layout.board

    @property
    def budget(self) -> int:
        return len(self._three_sat.sources)

    def encode(self, assignment: Iterable[int]) -> list[Pixel]:
        """`budget` obstacles, which drain the board exactly if these literals, taken as true, satisfy the formula."""
        values = self._three_sat.extend(self.formula._true_literals(assignment))
        spots = zip(values, self._layout.true_spots, self._layout.false_spots, strict=True)
        return [true if value else false for value, true, false in spots]

    def _solution(self, satisfying: Iterable[int]) -> Solution:
        """Optimal, because every variable gadget needs an obstacle of its own."""
        obstacles, budget = self.encode(satisfying), self.budget
        return Solution(
            status="optimal", objective=budget, lower_bound=budget, obstacles=obstacles, runtime=0.0, board=self.board
        )

    def decode(self, solution: Solution | Iterable[Pixel]) -> Decoding:
        """The assignment that a solution, or a list of obstacles, stands for. It is checked against the formula."""
        lower_bound = 0
        if isinstance(solution, Solution):
            if solution.scale != 1 or solution.walls:
                raise InputError("only obstacles on the unscaled board stand for an assignment; solve it at scale 1")
            if solution.status in ("infeasible", "unknown"):
                return Decoding(None, f"the result is {solution.status}, so it has no obstacles to decode")
            lower_bound = solution.lower_bound or 0
            solution = solution.obstacles
        try:
            blocked = self.board.with_obstacles(solution)
        except InputError as error:
            raise InputError(f"{error}, so this is no result for this formula's board") from None
        obstacles = set(blocked.obstacles)
        if len(obstacles) > self.budget:
            return Decoding(None, self._over_budget(len(obstacles), lower_bound))
        if traps := pixels_at(blocked, trap_cells(blocked)):
            x, y = traps[0]
            return Decoding(None, f"these obstacles do not drain this formula's board: there is a trap at {x},{y}")
        values = [spot in obstacles for spot in self._layout.true_spots]
        assignment = self._three_sat.restrict(values, self.formula.variables)
        if clause := self.formula.false_clause(assignment):
            return Decoding(None, f"the board drains within the budget, yet clause {clause} is false: this is a bug")
        return Decoding(assignment)

    def _over_budget(self, obstacles: int, lower_bound: int) -> str:
        over = f"the solution has {obstacles} obstacles, over the budget of {self.budget}, so it gives no assignment. "
        if lower_bound > self.budget:
            return over + (
                f"Its lower bound of {lower_bound} proves the formula unsatisfiable, provided that the bound is right "
                "(verify --certificate checks that) and was found without constraints or costs"
            )
        return over + (
            "That does not prove the formula unsatisfiable: a smaller solution may exist, "
            f"and only a lower bound above {self.budget} rules that out"
        )

    def to_json(self) -> dict[str, Any]:
        formula, layout = self._three_sat, self._layout
        return {
            "version": RESULT_VERSION,
            "layout": LAYOUT_VERSION,
            "budget": self.budget,
            "width": self.board.width,
            "height": self.board.height,
            "variable_gadgets": [
                {"name": name, "true_spot": list(true), "false_spot": list(false)}
                for name, true, false in zip(formula.variable_names, layout.true_spots, layout.false_spots, strict=True)
            ],
            "clause_gadgets": [
                {"name": name, "pixel": list(pixel)}
                for name, pixel in zip(formula.clause_names, layout.clause_corners, strict=True)
            ],
        }

    def __repr__(self) -> str:
        return f"<Reduction {self.board.width} × {self.board.height}, budget: {self.budget}>"
