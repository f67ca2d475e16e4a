"""What both kinds of gadgets give: a board, and where on it the formula's parts are."""

from typing import NamedTuple

from tiltdrain.tilt.board import MAX_CELLS, Board, Pixel
from tiltdrain.tilt.errors import TooLargeError


class Layout(NamedTuple):
    version: int  # results are decoded by building the board again, so a layout that changes needs a new number
    board: Board
    true_spots: list[Pixel]  # for variable 1, 2, ... of the normal form
    false_spots: list[Pixel]
    clause_corners: list[Pixel]  # where each clause's leftmost lane ends
    variable_labels: list[Pixel]

    def label_places(self) -> list[Pixel]:
        """For each variable and then each clause, the middle of some wall beside it that is free of corridors."""
        return self.variable_labels + [(x + 2, y - 1) for x, y in self.clause_corners]


def require_cells(width: int, height: int, qualifier: str = "") -> None:
    if width * height > MAX_CELLS:
        raise TooLargeError(
            f"this formula's board would be {qualifier}{width:,} × {height:,} = {width * height:,} cells; "
            f"the limit is {MAX_CELLS:,}"
        )
