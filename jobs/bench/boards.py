"""The boards of a benchmark: files, folders and generated families."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import tiltdrain
from tiltdrain.formats.boards.images.robot_maps import image_read_with
from tiltdrain.formats.text_input import display_name, naming
from tiltdrain.tilt.board import Board, require_sink
from tiltdrain.tilt.errors import InputError, TiltdrainWarning, require_kind


class Entry(NamedTuple):
    """A board, and what its rows are called. The family of a file is its folder's name."""

    name: str
    family: str
    board: Board
    path: str | None = None


def from_paths(paths: Iterable[str], read: Callable[[str], Board]) -> Iterator[Entry]:
    """A file that is named must be a board. In a folder, other files are passed over with a warning."""
    for path in paths:
        if Path(path).is_dir():
            yield from _from_folder(Path(path), read)
        else:
            yield _from_file(path, read)


def _from_folder(folder: Path, read: Callable[[str], Board]) -> Iterator[Entry]:
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith("."))
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    images = {os.path.realpath(image) for file in files if (image := image_read_with(file))}  # parts of robots' maps
    found = False
    for file in (file for file in files if os.path.realpath(file) not in images):
        try:
            entry = _from_file(str(file), read)
        except InputError as error:
            warnings.warn(f"skipped {error}", TiltdrainWarning, stacklevel=1)
        else:
            found = True
            yield entry
    if not found:
        raise InputError(f"there is no usable board in the folder {folder}")


def _from_file(path: str, read: Callable[[str], Board]) -> Entry:
    board = read(path)
    with naming(display_name(path)):
        require_sink(board)
    return Entry(_printable(Path(path).name), _printable(Path(path).parent.resolve().name), board, path)


def from_memory(name: str, board: Board) -> Entry:
    require_kind(board, Board)
    with naming(name):
        require_sink(board)
    return Entry(_printable(name), "boards", board)


def _printable(name: str) -> str:
    """File names may hold control characters, and bytes that are no text at all."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in name)


def size_in(name: str, family: str) -> int | None:
    """The size that a generated board was asked for. Its name says so, in the stores of every release."""
    found = re.fullmatch(rf"{re.escape(family)}-([0-9]+)-[0-9]+", name)
    return int(found[1]) if found else None


def from_families(descriptions: Iterable[str], *, count: int, seed: int = 0) -> Iterator[Entry]:
    """For "cave:32,64", `count` caves of each size, with seeds from `seed` on."""
    if count < 1:
        raise InputError(f"the count must be 1 or more, not {count}")
    for description in descriptions:
        found = re.fullmatch(r"([^:]+):([0-9]{1,9}(?:,[0-9]{1,9})*)", description.replace(" ", "").lower())
        if not found:
            raise InputError(f"a family is a name and sizes, as in cave:32,64, not {description!r}")
        family = found[1]
        for size in map(int, found[2].split(",")):
            for number in range(seed, seed + count):
                yield Entry(f"{family}-{size}-{number}", family, tiltdrain.generate(family, size, seed=number))
