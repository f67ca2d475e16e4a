from typing import Annotated

import typer

import tiltdrain
from tiltdrain._generating import FAMILIES, generate_formula
from tiltdrain.cli.board_output import Destination, Lossy, TargetFormat, deliver, require_deliverable
from tiltdrain.cli.formula_input import Scaled
from tiltdrain.cli.options import AsJson, Seed
from tiltdrain.cli.output import print_json
from tiltdrain.formats.atomic import write_atomically
from tiltdrain.formats.dimacs import cnf_text
from tiltdrain.tilt.results import RESULT_VERSION


def generate(
    family: Annotated[
        str, typer.Argument(metavar="FAMILY", autocompletion=lambda: FAMILIES, help=f"One of {', '.join(FAMILIES)}.")
    ],
    size: Annotated[int, typer.Argument(metavar="SIZE", help="The side in pixels, or a formula's variables.")],
    seed: Seed = 0,
    corridor: Annotated[
        int | None, typer.Option("--corridor", metavar="W", help="Width of a maze's passages; 1 by default.")
    ] = None,
    scaled: Scaled = False,
    output: Destination = None,
    to: TargetFormat = None,
    lossy: Lossy = False,
    as_json: AsJson = False,
) -> None:
    """Make a board of a family. The same arguments always give the same board.

    For a formula family, -o FILE.cnf writes the formula in place of its board.

    Example: tiltdrain generate cave 64 --seed 7 -o cave.txt
    """
    if output is not None and to is None and output.suffix.lower() == ".cnf":
        formula = generate_formula(family, size, seed=seed, corridor=corridor)
        write_atomically(output, cnf_text(formula.variables, formula.clauses))
        if as_json:
            counts = {"variables": formula.variables, "clauses": len(formula.clauses)}
            print_json({"version": RESULT_VERSION, **counts, "output": str(output)})
        return
    require_deliverable(output, to, as_json)
    deliver(tiltdrain.generate(family, size, seed=seed, corridor=corridor, scaled=scaled), output, to, as_json, lossy)
