import functools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import tiltdrain
from tiltdrain.cli.board_output import deliver, require_deliverable
from tiltdrain.cli.formula_input import CnfFile, load_reduction
from tiltdrain.cli.options import AsJson, TimeLimit
from tiltdrain.cli.output import NO, UNDECIDED, counted, print_json, tell
from tiltdrain.formats.boards.registry import EXTENSIONS
from tiltdrain.tilt.errors import InputError

if TYPE_CHECKING:
    from tiltdrain._cross_checking import CrossCheck


def reduce(
    cnf: CnfFile,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="BOARD", help="The board; - for standard output. Or a picture: .svg .pdf .tex."
        ),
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
    piped = str(output) == "-"
    file = None if piped else output
    if piped and as_json:
        raise InputError("with --json, standard output is JSON; give -o FILE for the board")
    require_deliverable(file, None, as_json)
    reduction = load_reduction(cnf)
    board, say = reduction.board, tell if piped else functools.partial(print, flush=True)
    if file and file.suffix.lower() not in EXTENSIONS:
        tiltdrain.draw(reduction, file)
    elif output:
        deliver(board, file, None, as_json=False, lossy=False)
    if not as_json:
        say(f"budget: {counted(reduction.budget, 'obstacle')}, on a board of {board.width:,} x {board.height:,}")
    checked = tiltdrain.cross_check(reduction, time_limit=time_limit) if validate else None
    if as_json:
        print_json(reduction.to_json() | (checked.to_json() if checked else {}))
    elif checked:
        say(_in_words(checked))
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
