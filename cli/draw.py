from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import tiltdrain
from tiltdrain._drawing import compose
from tiltdrain.cli.formula_input import takes_board_or_formula
from tiltdrain.cli.options import AsJson
from tiltdrain.cli.output import print_json
from tiltdrain.cli.reporting import show_picture
from tiltdrain.formats.result_files import read_solution
from tiltdrain.reductions.reduction import Reduction
from tiltdrain.tilt.board import Board
from tiltdrain.tilt.errors import InputError
from tiltdrain.tilt.results import RESULT_VERSION, Solution


@takes_board_or_formula
def draw(
    subject: Board | Reduction,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .svg, .png, .pdf or .tex file; else the terminal."),
    ] = None,
    result: Annotated[
        str | None, typer.Option("--result", metavar="FILE", help="Show the obstacles that solve or approx wrote.")
    ] = None,
    scale: Annotated[
        int | None, typer.Option("--scale", metavar="K", help="Scale the board; by default as the result says.")
    ] = None,
    graph: Annotated[
        str | None, typer.Option("--graph", metavar="KIND", help="Add the full, small or large tilt graph.")
    ] = None,
    extended: Annotated[bool, typer.Option("--extended", help="Add the graph's inverse edges.")] = False,
    no_traps: Annotated[bool, typer.Option("--no-traps", help="Do not mark what fails to drain.")] = False,
    no_legend: Annotated[bool, typer.Option("--no-legend", help="Leave the legend out of the file.")] = False,
    as_json: AsJson = False,
) -> None:
    """Draw a board with its traps, a result or a tilt graph. Given a CNF file, draw its board with labelled gadgets.

    Example: tiltdrain draw board.txt --result result.json -o figure.svg
    """
    solution = None if result is None else read_solution(result)
    if scale is not None:
        bare = Solution(status="unknown", objective=None, lower_bound=None, obstacles=[], runtime=0.0)
        solution = replace(solution or bare, scale=scale)
    # Without obstacles nearly all of a formula's board fails to drain, and shading it would only hide the gadgets.
    traps = not no_traps and (isinstance(subject, Board) or result is not None)
    if output is None:
        if graph or extended or as_json:
            raise InputError("--graph, --extended and --json need a file to draw to: give -o FILE")
        if not show_picture(compose(subject, solution=solution, traps=traps)):
            raise InputError("the board does not fit the terminal; draw it to a file with -o FILE")
        return
    picture = tiltdrain.draw(
        subject, output, solution=solution, traps=traps, graph=graph, extended=extended, legend=not no_legend
    )
    if as_json:
        print_json({"version": RESULT_VERSION, "output": str(output), "bytes": len(picture)})
