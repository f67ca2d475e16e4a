"""Whether a board drains, and to which sinks."""

from tiltdrain.tilt.board import Board
from tiltdrain.tilt.regions import without_sinkless
from tiltdrain.tilt.results import CheckResult, Trap
from tiltdrain.tilt.traps import trap_cells


def check(board: Board, *, model: str = "FT", fill: bool = False) -> CheckResult:
    """Decide whether the board drains to its sinks or, with `fill`, fills from them."""
    board._require_sink()
    traps = list(map(Trap, board._pixels_at(trap_cells(board))))
    return CheckResult(traps=traps, goal="fill" if fill else "drain", model=model, board=board)


def drop_sinkless(board: Board) -> Board:
    """The board without its regions that hold no sink. Coordinates stay as they are."""
    return without_sinkless(board)
