"""From formulas to boards, and the cross-check of the two."""

import os

from tiltdrain.formats.dimacs import parse_dimacs
from tiltdrain.formats.text_input import display_name, naming, read_bytes
from tiltdrain.reductions.formula import Formula
from tiltdrain.reductions.reduction import Reduction
from tiltdrain.tilt.errors import require_kind

__all__ = ["Formula", "Reduction", "read_cnf", "reduce"]


def read_cnf(path: str | os.PathLike[str]) -> Formula:
    """Read a DIMACS CNF file, plain or packed with gzip, bzip2 or xz; "-" is standard input."""
    return parse_cnf(read_bytes(path), display_name(path))


def parse_cnf(data: bytes | str, name: str = "<input>") -> Formula:
    variables, clauses = parse_dimacs(data, name)
    with naming(name):
        return Formula(clauses, variables=variables)


def reduce(formula: Formula) -> Reduction:
    """Build the board that `budget` obstacles drain exactly if the formula is satisfiable.

    The same formula always gives the same board. Raises an InputError if that would be past the size limit.
    """
    require_kind(formula, Formula)
    return Reduction(formula)
