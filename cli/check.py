import typer

import tiltdrain
from tiltdrain.cli.board_input import takes_board
from tiltdrain.cli.options import AsJson, Fill, ModelName, Output
from tiltdrain.cli.output import NO, counted, print_json
from tiltdrain.cli.reporting import listed, show_picture
from tiltdrain.cli.saving import require_savable, save
from tiltdrain.tilt.board import Board


@takes_board
def check(
    board: Board, model: ModelName = "FT", fill: Fill = False, output: Output = None, as_json: AsJson = False
) -> None:
    """Decide whether a board drains, and show its traps if not.

    Example: tiltdrain check board.txt
    """
    require_savable(output)
    result = tiltdrain.check(board, model=model, fill=fill)
    save(result, output)
    if as_json:
        print_json(result.to_json())
    elif result:
        print(f"The board {result.goal}s in {result.model}.")
    else:
        show_picture(result)
        print(f"The board does not {result.goal} in {result.model}.")
        print(f"{counted(len(result.traps), 'trap')}, at {listed([trap.pixel for trap in result.traps])}")
    if not result:
        raise typer.Exit(NO)
