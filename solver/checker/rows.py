"""Turns the records of a block into rows, each derived from the board or from the rows before it."""

from collections.abc import Sequence

import numpy as np

from tiltdrain.solver.checker.certificate import ORIENTED, Cut, FixedRows, Record, Rounded, Rounding, Variables
from tiltdrain.solver.checker.cuts import row_of
from tiltdrain.solver.checker.oriented import OrientedModel
from tiltdrain.solver.checker.parts import Parts
from tiltdrain.solver.checker.terms import MAX_LITERALS, Numbers, OutOfTime, Rejected, SecondsLeft, Terms
from tiltdrain.solver.checker.trees import Rows, joined

MAX_COEFFICIENT = 2**31


class PartRows:
    """The rows that hold on one part, and the `price` of each of their variables."""

    def __init__(self, price: Numbers, oriented: OrientedModel | None = None) -> None:
        self.price, self._oriented, self._entries = price, oriented, 0

    def derive(self, name: str, records: Sequence[Record], seconds_left: SecondsLeft) -> Rows:
        """That a `Cut` holds is for `CutRules` to say."""
        rows: list[Rows] = []
        for record in records:
            if seconds_left() <= 0:
                raise OutOfTime
            if isinstance(record, Cut):
                rows.append(self._oriented.row_of(record) if self._oriented else row_of(record))
            elif isinstance(record, Rounded):
                earlier = joined(rows)
                rows = [earlier, rounded(earlier, record.roundings, seconds_left)]
            elif self._oriented is None:
                raise Rejected(f"{name} has a row of the oriented model, but not its variables")
            elif isinstance(record, FixedRows):
                rows.append(self._oriented.fixed_rows(record))
            else:
                rows.append(self._oriented.directed_row(record))
            self._entries = _within_limit(self._entries + len(rows[-1].variables))
        return joined(rows)


def rows_on(terms: Terms, parts: Parts, part: int, is_split: bool, variables: Variables) -> PartRows:
    if variables not in ORIENTED:
        return PartRows(parts.price)
    if not terms.full_tilt:
        raise Rejected("the oriented model is for full tilts, but the model given is another")
    if variables == "contracted" and not is_split:
        raise Rejected("corridors are contracted on a board that is not split")
    model = OrientedModel(parts.part(part), parts.price, contract=variables == "contracted")
    return PartRows(model.price, model)


def rounded(rows: Rows, roundings: Sequence[Rounding], seconds_left: SecondsLeft) -> Rows:
    """Chvátal-Gomory rows: a weighted sum of rows and of bounds `-variable >= -1`, with all its numbers rounded up."""
    firsts, made, entries = rows.lengths.cumsum() - rows.lengths, [], 0
    for used, whole_weights, denominator, down in roundings:
        if seconds_left() <= 0:
            raise OutOfTime
        if len(used) and used[-1] >= len(firsts):
            raise Rejected("a rounded row weighs a row that does not come before it")
        lengths, weights = rows.lengths[used], np.array(whole_weights, object)
        places = np.arange(lengths.sum()) + (firsts[used] - lengths.cumsum() + lengths).repeat(lengths)
        variables, columns = np.unique(rows.variables[places], return_inverse=True)
        sums = np.zeros(len(variables), object)
        np.add.at(sums, columns, rows.coefficients[places].astype(object) * weights.repeat(lengths))
        excess = np.where(np.isin(variables, down), sums % denominator, 0)
        least = -((excess.sum() - (weights * rows.least[used].astype(object)).sum()) // denominator)
        coefficients = -((excess - sums) // denominator)
        if max([abs(least), *np.abs(coefficients)]) > MAX_COEFFICIENT:
            raise Rejected(f"a rounded row has a number past the limit of {MAX_COEFFICIENT:,}")
        kept = np.flatnonzero(coefficients)
        made.append(
            Rows(np.array([len(kept)]), variables[kept], coefficients[kept].astype(np.int64), np.array([least]))
        )
        entries = _within_limit(entries + len(kept))
    return joined(made)


def _within_limit(entries: int) -> int:
    if entries > MAX_LITERALS:
        raise Rejected(f"the rows of a part have more entries than the limit of {MAX_LITERALS:,}")
    return entries
