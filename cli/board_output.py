"""The options and the last step of the commands whose result is a board."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import tiltdrain
from tiltdrain.cli.options import board_format_names
from tiltdrain.cli.output import print_json
from tiltdrain.formats.atomic import require_writable
from tiltdrain.formats.boards.registry import encode_board, format_for, format_named
from tiltdrain.tilt.board import Board
from tiltdrain.tilt.errors import InputError


def _unless_dash(output: Path | None) -> Path | None:
    return None if str(output) == "-" else output


Destination = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        callback=_unless_dash,
        help="Write here, in the extension's format, instead of to standard output.",
    ),
]
TargetFormat = Annotated[
    str | None,
    typer.Option(
        "--to", metavar="NAME", autocompletion=board_format_names, help="The format to write, whatever the extension."
    ),
]
Lossy = Annotated[bool, typer.Option("--lossy", help="Leave out what the format cannot hold.")]

_PICTURES = (".svg", ".pdf", ".tex", ".tikz")  # a .png is a board that can be read again


def require_deliverable(output: Path | None, to: str | None, as_json: bool) -> None:
    if to is not None:
        format_named(to)
    if output is None:
        if as_json and to is not None and format_named(to) not in ("json", "boundary"):
            raise InputError(f"with --json, standard output is JSON; give -o FILE for the {to} format")
        return
    require_writable(output)
    if to is None and output.suffix.lower() not in _PICTURES:
        format_for(output)


def deliver(board: Board, output: Path | None, to: str | None, as_json: bool, lossy: bool) -> None:
    """With --json, standard output has the board itself or, if that goes to a file, its figures."""
    if output is None:
        sys.stdout.buffer.write(encode_board(board, to or ("json" if as_json else "text"), lossy=lossy))
        sys.stdout.buffer.flush()
        return
    if to is None and output.suffix.lower() in _PICTURES:
        tiltdrain.draw(board, output)
    else:
        tiltdrain.write(board, output, format=to, lossy=lossy)
    if as_json:
        print_json({**tiltdrain.info(board).to_json(), "output": str(output)})
