"""How much the service takes on."""

from dataclasses import dataclass

from tiltdrain.tilt.board import Board
from tiltdrain.tilt.errors import InputError, TooLargeError

MAX_BODY_BYTES = 32 * 2**20
MAX_SIDE = 4096
CELL_LIMIT = f"the limit of this service is {MAX_SIDE**2:,} ({MAX_SIDE} × {MAX_SIDE})"
DEFAULT_TIME_LIMIT = 60.0


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The limits that whoever starts the service may set. `memory_limit` is in MB for each job."""

    max_time_limit: float = 3600.0
    memory_limit: int = 4096
    max_queue: int = 2000

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 < value < 10**9:
                raise InputError(f"--{name.replace('_', '-')} must be above 0 and below 10^9, not {value}")

    def time_limit(self, asked: float | None) -> float:
        if asked is None:
            return min(DEFAULT_TIME_LIMIT, self.max_time_limit)
        if asked > self.max_time_limit:
            raise InputError(f"the time limit is {asked:g} s; this service allows at most {self.max_time_limit:g} s")
        return asked


def has_room(board: Board, scale: int = 1) -> bool:
    return board.width * board.height * scale**2 <= MAX_SIDE**2


def require_cells(board: Board, scale: int = 1) -> None:
    if not has_room(board, scale):
        width, height = board.width * scale, board.height * scale
        what = "the board" if scale == 1 else f"the board at scale {scale}"
        raise TooLargeError(f"{what} is {width} × {height} cells; {CELL_LIMIT}")
