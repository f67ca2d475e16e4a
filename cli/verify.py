from pathlib import Path
from typing import Annotated

import typer

import tiltdrain
from tiltdrain.cli.board_input import takes_board
from tiltdrain.cli.constraints import Connected, Costs, KeepOut, KeepOutMask, NoNewHoles, pixel_constraints
from tiltdrain.cli.options import AsJson, Fill, ModelName
from tiltdrain.cli.output import NO, print_json
from tiltdrain.formats.result_files import read_solution
from tiltdrain.tilt.board import Board


@takes_board
def verify(
    board: Board,
    result: Annotated[str, typer.Argument(metavar="RESULT", help="The JSON result of solve or approx.")],
    scale: Annotated[int | None, typer.Option(metavar="K", help="The scale, if not the result's own.")] = None,
    keep_out: KeepOut = None,
    keep_out_mask: KeepOutMask = None,
    costs: Costs = None,
    connected: Connected = False,
    no_new_holes: NoNewHoles = False,
    model: ModelName = "FT",
    fill: Fill = False,
    certificate: Annotated[Path | None, typer.Option(metavar="FILE", help="Check this proof of the bound too.")] = None,
    as_json: AsJson = False,
) -> None:
    """Check that a result makes a board drain and, with a certificate, that it is optimal.

    Example: tiltdrain verify board.txt result.json --certificate proof.json
    """
    verdict = tiltdrain.verify(
        board,
        read_solution(result),
        scale=scale,
        connected=connected,
        no_new_holes=no_new_holes,
        model=model,
        fill=fill,
        certificate=certificate,
        **pixel_constraints(board, keep_out, keep_out_mask, costs),
    )
    if as_json:
        print_json(verdict.to_json())
    elif verdict.valid:
        print("valid")
    else:
        print(f"not valid: {'; '.join(verdict.problems)}")
    if not verdict.valid:
        raise typer.Exit(NO)
