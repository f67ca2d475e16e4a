"""The options and the last step of the commands whose result is a board."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import tiltdrain
from tiltdrain.cli.file_guard import Writes
from tiltdrain.cli.options import board_format_names
from tiltdrain.cli.output import print_json
from tiltdrain.cli.saving import write_each
from tiltdrain.formats.atomic import require_writable
from tiltdrain.formats.boards.registry import encode_board, format_for, writable_format
from tiltdrain.tilt.board import Board
from tiltdrain.tilt.errors import InputError

Outputs = list[Path] | Path | None

_PICTURES = (".svg", ".pdf", ".tex", ".tikz")  # a .png is a board that can be read again


def _is_picture(path: Path, to: str | None) -> bool:
    return to is None and path.suffix.lower() in _PICTURES


Destination = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write here, in the extension's format, instead of to standard output. Repeatable.",
    ),
    Writes(may_replace=lambda path, given: None if _is_picture(path, given["to"]) else "board"),
]
TargetFormat = Annotated[
    str | None,
    typer.Option(
        "--to", metavar="NAME", autocompletion=board_format_names, help="The format to write, whatever the extension."
    ),
]
Lossy = Annotated[bool, typer.Option("--lossy", help="Leave out what the format cannot hold.")]


def require_deliverable(output: Outputs, to: str | None, as_json: bool) -> None:
    name = None if to is None else writable_format(to)
    for path in _listed(output):
        if str(path) == "-":
            if as_json and name not in (None, "json", "boundary"):
                raise InputError(f"with --json, standard output is JSON; give -o FILE for the {to} format")
            continue
        require_writable(path)
        if not _is_picture(path, to) and to is None:
            format_for(path)


def deliver(board: Board, output: Outputs, to: str | None, as_json: bool, lossy: bool) -> None:
    """With --json, standard output has the board itself or, if that goes only to files, its figures."""
    files = [path for path in _listed(output) if str(path) != "-"]

    def write(path: Path) -> None:
        if _is_picture(path, to):
            tiltdrain.draw(board, path)
        else:
            tiltdrain.write(board, path, format=to, lossy=lossy)

    write_each(files, write)
    if len(files) < len(_listed(output)):
        sys.stdout.buffer.write(encode_board(board, to or ("json" if as_json else "text"), lossy=lossy))
        sys.stdout.buffer.flush()
    elif as_json:
        print_json({**tiltdrain.info(board).to_json(), "output": str(files[0]), "outputs": list(map(str, files))})


def _listed(output: Outputs) -> list[Path]:
    return [output] if isinstance(output, Path) else output or [Path("-")]
