"""Sums of rows that cut a fractional point off once they are halved and rounded, by elimination modulo 2."""

import numpy as np
from scipy.sparse import csr_array

from tiltdrain.solver.checker.terms import Numbers
from tiltdrain.solver.proof.relaxation import Reals
from tiltdrain.tilt.board import Mask

MOST_LOSS = 0.8  # a sum is violated by half of what its loss leaves of 1
MOST_SUMS = 300
LONGEST = 200  # rows in a sum
LARGEST = 1000  # of the numbers in a row that is summed, so that they cannot grow from round to round


def odd_sums(matrix: csr_array, least: Numbers, values: Reals, is_lowered: Mask) -> list[Numbers]:
    """The rows of each sum, shortest first. An odd coefficient is rounded up, unless its column `is_lowered`.

    A sum loses the slack of its rows, and for each odd coefficient the column's distance from its bound.
    """
    slack, distance = (matrix @ values - least).clip(min=0), np.where(is_lowered, 1 - values, values)
    is_small = np.maximum(abs(matrix).max(axis=1).toarray().ravel(), abs(least)) <= LARGEST
    rows, columns = np.flatnonzero((slack < MOST_LOSS) & is_small), np.flatnonzero(distance > 1e-6)
    columns = columns[np.argsort(-distance[columns], kind="stable")]
    is_odd = (least[rows] - matrix[rows] @ is_lowered.astype(np.int64)) % 2 == 1
    # Bit 0 is the parity of the right side; then come the columns, and then the rows that went into the sum.
    entries, first_row = matrix[rows][:, columns].tolil(), 1 + len(columns)
    sums = [
        int(is_odd[row])
        | 1 << first_row + row
        | sum(2 << column for column, entry in zip(*own, strict=True) if entry % 2)
        for row, own in enumerate(zip(entries.rows, entries.data, strict=True))
    ]
    loss, column_bits = np.concatenate([[0], distance[columns], slack[rows]]), (1 << first_row) - 2
    pivots: dict[int, int] = {}
    found = []
    for row in np.lexsort((np.diff(matrix.indptr)[rows], slack[rows].round(6))).tolist():
        bits = sums[row]
        while (lowest := (left := bits & column_bits) & -left) in pivots:
            bits ^= pivots[lowest]
        if lowest:
            pivots[lowest] = bits
        if bits & 1:
            packed = np.frombuffer(bits.to_bytes(len(loss) // 8 + 1, "little"), np.uint8)
            places = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
            if loss[places].sum() < MOST_LOSS:
                found.append(rows[places[places >= first_row] - first_row])
    return sorted((one for one in found if len(one) <= LONGEST), key=len)[:MOST_SUMS]
