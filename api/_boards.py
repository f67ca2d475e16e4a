"""Boards to and from files, strings, arrays and graphs."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tiltdrain.formats import json_board, text_board
from tiltdrain.formats.atomic import write_atomically
from tiltdrain.formats.source import Source
from tiltdrain.formats.text_input import display_name, naming, read_bytes
from tiltdrain.tilt.board import Board


def read(
    path: str | os.PathLike[str], *, format: str | None = None, sinks: Iterable[Sequence[int]] | None = None
) -> Board:
    """Read a board from a file, or from standard input for "-"."""
    return parse(read_bytes(path), name=display_name(path), format=format, sinks=sinks)


def parse(
    data: bytes | str | Mapping[str, Any],
    *,
    name: str = "<input>",
    format: str | None = None,
    sinks: Iterable[Sequence[int]] | None = None,
) -> Board:
    """Make a board from the content of a file, or from a JSON board as a dict."""
    source = Source(b"" if isinstance(data, Mapping) else data, name, keep_sinks=sinks is None)
    with naming(name):
        if isinstance(data, Mapping):
            board = json_board.board_from_json(data, source)
        else:
            board = (json_board if source.text.lstrip().startswith("{") else text_board).read(source)
        return board if sinks is None else board.with_sinks(sinks)


def write(board: Board, path: str | os.PathLike[str]) -> None:
    """Write a board in the format that the extension names."""
    write_atomically(path, (json_board if Path(path).suffix == ".json" else text_board).encode(board))


def to_text(board: Board) -> str:
    """The board in the text format."""
    return text_board.encode(board).decode()
