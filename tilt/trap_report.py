"""What a check found, as an array. Noise has millions of traps, and an object for each costs more than the check."""

import json
from collections.abc import Iterator
from typing import Literal

import numpy as np

from tiltdrain.tilt.board import Board, require_sink
from tiltdrain.tilt.cells import pixels_at
from tiltdrain.tilt.model_names import acts_like_full_tilt, canonical_model
from tiltdrain.tilt.results import CheckResult, Trap
from tiltdrain.tilt.sinks import sinkless_trap_cells

_BATCH = 1 << 14


class TrapReport:
    def __init__(self, board: Board, model: str, fill: bool) -> None:
        self.board, self.model = board, canonical_model(model)
        self.goal: Literal["drain", "fill"] = "fill" if fill else "drain"
        require_sink(board)
        self.cells = sinkless_trap_cells(board, full_tilt=acts_like_full_tilt(model, fill))

    def result(self, at_most: int | None = None) -> CheckResult:
        traps = list(map(Trap, pixels_at(self.board, self.cells[:at_most])))
        return CheckResult(traps=traps, goal=self.goal, model=self.model, board=self.board)

    def json_pieces(self) -> Iterator[str]:
        """The JSON of the whole result, a piece at a time."""
        before, after = json.dumps({**self.result(at_most=1).to_json(), "traps": []}).split("[]")
        yield before + "["
        for start in range(0, len(self.cells), _BATCH):
            ys, xs = np.divmod(self.cells[start : start + _BATCH].astype(np.int64), self.board.width)
            numbers = (np.column_stack([xs, ys]) + self.board.origin).ravel().tolist()
            yield (", " if start else "") + ", ".join(['{"pixel": [%d, %d]}'] * len(xs)) % tuple(numbers)
        yield "]" + after + "\n"
