"""The `reduce` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import tiltdrain
from tiltdrain.cli.board_output import require_deliverable
from tiltdrain.cli.formula_input import CnfFile, load_reduction
from tiltdrain.cli.options import AsJson, TimeLimit
from tiltdrain.cli.output import NO, UNDECIDED, counted, print_json
from tiltdrain.tilt.errors import InputError

if TYPE_CHECKING:
    from tiltdrain._cross_checking import CrossCheck

_FIGURES = (".svg", ".pdf", ".tex", ".tikz")  # .png is a board format too, and here a board is asked for


def reduce(
    cnf: CnfFile,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="BOARD", help="Write the board, or a picture (.svg .pdf .tex)."),
    ] = None,
    validate: Annotated[
        bool, typer.Option("--validate", help="Compare a SAT solver on the formula with solve on the bare board.")
    ] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Turn a formula into a board that a budget of obstacles drains exactly if the formula is satisfiable.

    With --validate, exit status 1 means that the two solvers disagree, and 3 that the time ran out.

    Example: tiltdrain reduce formula.cnf -o board.txt
    """
    if time_limit is not None and not validate:
        raise InputError("--time-limit is for --validate; building the board involves no search")
    require_deliverable(output, None, as_json)
    reduction = load_reduction(cnf)
    if output and output.suffix.lower() in _FIGURES:
        tiltdrain.draw(reduction, output)
    elif output:
        tiltdrain.write(reduction.board, output)
    if not as_json:
        board = reduction.board
        print(
            f"budget: {counted(reduction.budget, 'obstacle')}, on a board of {board.width:,} x {board.height:,}",
            flush=True,
        )
    checked = tiltdrain.cross_check(reduction, time_limit=time_limit) if validate else None
    if as_json:
        print_json(reduction.to_json() | (checked.to_json() if checked else {}))
    elif checked:
        print(_in_words(checked))
    if checked and not checked.agree:
        raise typer.Exit(UNDECIDED if checked.agree is None else NO)


def _in_words(checked: "CrossCheck") -> str:
    formula = {True: "satisfiable", False: "unsatisfiable", None: "undecided"}[checked.satisfiable]
    board = {True: "within the budget", False: "over the budget", None: "undecided"}[checked.within_budget]
    verdict = {True: "they agree", False: "they DISAGREE, which is a bug", None: "stopped before both had an answer"}
    found = f"best {checked.solution.objective}, lower bound {checked.solution.lower_bound}"
    return (
        f"SAT solver on the formula: {formula}\nexact solver on the board: {board} ({found})\n{verdict[checked.agree]}"
    )
