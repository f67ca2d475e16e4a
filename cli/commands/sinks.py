from typing import Annotated

import typer

import tiltdrain
from tiltdrain.cli.board_input import takes_board
from tiltdrain.cli.options import AsJson, Fill, ModelName, Output
from tiltdrain.cli.output import NO, counted, print_json
from tiltdrain.cli.reporting import listed, show_picture
from tiltdrain.cli.saving import require_savable, save
from tiltdrain.tilt.board import Board


@takes_board
def sinks(
    board: Board,
    anywhere: Annotated[bool, typer.Option("--anywhere", help="Choose among all pixels, marked or not.")] = False,
    model: ModelName = "FT",
    fill: Fill = False,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Find a smallest set of sinks that drains a board.

    Example: tiltdrain sinks board.txt --anywhere
    """
    require_savable(output)
    result = tiltdrain.sinks(board, anywhere=anywhere, model=model, fill=fill)
    save(result, output)
    noun = "source" if fill else "sink"
    if as_json:
        print_json(result.to_json())
    elif result.sinks is None:
        show_picture(result)
        print(f"The marked {noun}s do not {result.goal} the board; --anywhere finds places that do.")
        print(f"{counted(len(result.traps), 'trap')} without one, at {listed([trap.pixel for trap in result.traps])}")
    else:
        show_picture(result)
        print(f"The board needs {counted(len(result.sinks), noun)}: {listed(result.sinks)}")
    if not result:
        raise typer.Exit(NO)
