from typing import Annotated

import typer

from tiltdrain.cli.formula_input import CnfFile, load_reduction
from tiltdrain.cli.options import AsJson
from tiltdrain.cli.output import NO, print_json, tell
from tiltdrain.formats.dimacs import assignment_text
from tiltdrain.formats.result_files import read_solution
from tiltdrain.formats.text_input import display_name, naming


def decode(
    cnf: CnfFile,
    result: Annotated[str, typer.Argument(metavar="RESULT", help="What solve wrote for the formula's board.")],
    as_json: AsJson = False,
) -> None:
    """Turn a solution within the budget into a satisfying assignment, printed as a SAT solver would.

    Exit status 1: the solution is over the budget, or does not drain the board.

    Example: tiltdrain decode formula.cnf result.json
    """
    reduction, solution = load_reduction(cnf), read_solution(result)
    with naming(display_name(result)):
        decoding = reduction.decode(solution)
    if as_json:
        print_json(decoding.to_json())
    elif decoding.assignment is not None:
        print(assignment_text(decoding.assignment))
    if decoding.reason:
        tell(decoding.reason)
        raise typer.Exit(NO)
