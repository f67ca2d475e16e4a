"""The CNF argument of the commands that take a formula."""

from typing import Annotated

import typer

import tiltdrain
from tiltdrain.formats.text_input import display_name, naming
from tiltdrain.reductions.reduction import Reduction

CnfFile = Annotated[
    str, typer.Argument(metavar="CNF", help="A DIMACS CNF file, also .gz, .bz2 or .xz, or - for standard input.")
]


def load_reduction(path: str) -> Reduction:
    formula = tiltdrain.read_cnf(path)
    with naming(display_name(path)):
        reduction: Reduction = tiltdrain.reduce(formula)
    return reduction
