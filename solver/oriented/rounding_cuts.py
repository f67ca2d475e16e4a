"""Chvátal-Gomory cuts from the rows of the simplex tableau, in whole numbers."""

import numpy as np
from scipy.sparse import csr_array

from tiltdrain.solver.oriented.model import Rows, Values
from tiltdrain.solver.oriented.proof import RoundedRow
from tiltdrain.solver.oriented.relaxation import Relaxation
from tiltdrain.tilt.pixel_graph import Ids

DENOMINATORS = (2, 3, 4, 6)
MAX_TRIES = 400
LONGEST = 600  # entries; longer cuts slow the LP by more than they lift it


def rounded(rows: Rows, weights: csr_array, denominators: Ids, is_lowered: np.ndarray) -> Rows:
    """For each row of `weights`: that sum of `rows`, divided by its denominator and rounded."""
    sums = weights @ rows.matrix
    divisor, lowers = denominators.repeat(np.diff(sums.indptr)), is_lowered[sums.indices]
    lost = csr_array((sums.data % divisor * lowers, sums.indices, sums.indptr), shape=sums.shape).sum(axis=1)
    sums.data = np.where(lowers, sums.data // divisor, -(-sums.data // divisor))
    sums.eliminate_zeros()
    return Rows(sums, -(-(weights @ rows.least - lost) // denominators))


def rounding_cuts(lp: Relaxation, values: Values, columns: Ids) -> tuple[Rows, list[RoundedRow]]:
    """Cuts against the fractions in these columns. Right after `lp.solve`, which gave the values."""
    basic = lp.basic_columns()
    place_of = np.full(len(values), -1)
    place_of[basic[basic >= 0]] = np.flatnonzero(basic >= 0)
    found: dict[bytes, tuple[Ids, np.ndarray, int]] = {}
    for column in columns[place_of[columns] >= 0][:MAX_TRIES].tolist():
        multipliers = lp.basis_inverse_row(int(place_of[column]))
        used = np.flatnonzero(np.abs(multipliers - np.rint(multipliers)) > 1e-6).astype(np.int32)
        # The sign that leaves the smaller fraction on the right gives the deeper cut.
        fractions = multipliers[used] * (1 if values[column] <= 0.5 else -1)
        for denominator in DENOMINATORS if 0 < len(used) <= LONGEST else ():
            weights = np.rint(fractions * denominator)
            if np.abs(weights - fractions * denominator).max() < 1e-6:
                weights = weights.astype(np.int64) % denominator
                found[used.tobytes() + weights.tobytes()] = used, weights, denominator
                break
    rows, numbers = lp.rows_in_lp()
    if not found:
        return Rows(rows.matrix[:0], rows.least[:0]), []
    places, shares, denominators = zip(*found.values(), strict=True)
    content = np.concatenate(shares), np.concatenate(places), np.cumsum([0, *map(len, places)])
    combinations, is_lowered = csr_array(content, shape=(len(found), len(numbers))), values > 1 - 1e-6
    cuts = rounded(rows, combinations, np.array(denominators), is_lowered)
    kept = np.flatnonzero((cuts.matrix @ values < cuts.least - 0.1) & (np.diff(cuts.matrix.indptr) <= LONGEST))
    origins = []
    for number in kept.tolist():
        touched = np.unique(rows.matrix[places[number]].indices)
        origin = numbers[places[number]], shares[number], denominators[number], touched[is_lowered[touched]]
        origins.append(RoundedRow(*origin))
    return Rows(cuts.matrix[kept], cuts.least[kept]), origins
