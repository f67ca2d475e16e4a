"""The BOARD argument and the options for reading it, shared by every command that takes a board."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

import tiltdrain
from tiltdrain.cli.options import parse_pixel
from tiltdrain.tilt.board import Board


def load_board(
    board: Annotated[str, typer.Argument(metavar="BOARD", help="A board in any format, or - for standard input.")],
    sink: Annotated[
        list[str] | None, typer.Option("--sink", metavar="X,Y", help="A sink, in place of the file's. Repeatable.")
    ] = None,
    drop_sinkless: Annotated[bool, typer.Option("--drop-sinkless", help="Remove regions without a sink.")] = False,
    board_format: Annotated[
        str | None, typer.Option("--format", metavar="NAME", help="BOARD's format, if its content misleads.")
    ] = None,
    threshold: Annotated[
        int | None,
        typer.Option("--threshold", metavar="0..255", help="Images: the darkest grey that is free; 128 by default."),
    ] = None,
    invert: Annotated[bool, typer.Option("--invert", help="Images and matrices: dark, or 0, is free.")] = False,
    cell_size: Annotated[
        int | None, typer.Option("--cell-size", metavar="N", help="Images: N × N image pixels make one cell.")
    ] = None,
    skip_lines: Annotated[
        int, typer.Option("--skip-lines", metavar="N", help="Ignore the first N lines of BOARD.", show_default=False)
    ] = 0,
) -> Board:
    loaded: Board = tiltdrain.read(
        board,
        format=board_format,
        sinks=[parse_pixel(text, "--sink") for text in sink] if sink else None,
        threshold=threshold,
        invert=invert,
        cell_size=cell_size,
        skip_lines=skip_lines,
    )
    return tiltdrain.drop_sinkless(loaded) if drop_sinkless else loaded


def takes_board(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command whose first parameter is a Board the parameters of `load_board` in its place."""
    argument, *reading = inspect.signature(load_board, eval_str=True).parameters.values()
    _, *own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (argument, *own, *reading)]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        board = load_board(**{parameter.name: given.pop(parameter.name) for parameter in (argument, *reading)})
        command(board, **given)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
