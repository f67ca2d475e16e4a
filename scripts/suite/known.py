"""The best known bounds on each board, against which every run is held."""

import csv
import math
from pathlib import Path

from tiltdrain import InputError

SUITE = Path(__file__).with_name("suite.csv")


class Contradiction(Exception):
    """Two results cannot both be true."""


class KnownBounds:
    """From a CSV file with the columns `board`, `lower` and `upper`. Runs tighten them, and so check each other."""

    def __init__(self, path: Path | None = None) -> None:
        self.rows: list[dict[str, str]] = []
        self._bounds: dict[str, tuple[int, float]] = {}
        if path is not None:
            self.rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
        for line, row in enumerate(self.rows, 2):
            try:
                upper = int(row["upper"]) if row["upper"] else math.inf
                self._bounds[_name(row)] = int(row["lower"] or 0), upper
            except (KeyError, ValueError):
                raise InputError(f"{path}, line {line}: expected a `board`, and whole `lower` and `upper`") from None
        self._as_read = dict(self._bounds)

    def __getitem__(self, board: str) -> tuple[int, float]:
        return self._bounds.get(board, (0, math.inf))

    def hold(self, board: str, method: str, bound: int | None, objective: int | None) -> None:
        lower, upper = self[board]
        found = bound or 0, math.inf if objective is None else objective
        self._bounds[board] = max(lower, found[0]), min(upper, found[1])
        if self[board][0] > self[board][1]:
            raise Contradiction(
                f"on {board}, {method} has the bound {bound} and the solution {objective}, "
                f"but the optimum was known to lie from {lower} to {upper}"
            )

    def improved(self) -> list[str]:
        """The boards of the file on which a run has done better."""
        return [board for board, bounds in self._as_read.items() if self[board] != bounds]

    def as_csv_rows(self) -> list[list[object]]:
        table: list[list[object]] = [list(self.rows[0])]
        for row in self.rows:
            lower, upper = self[_name(row)]
            table.append(list((row | {"lower": lower, "upper": "" if upper == math.inf else upper}).values()))
        return table


def _name(row: dict[str, str]) -> str:
    return Path(row["board"]).stem
