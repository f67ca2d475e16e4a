"""Turns a download of MovingAI maps into boards: each map's largest region, with its first pixel as the sink."""

import argparse
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage

import tiltdrain
from tiltdrain import Board, InputError


def board_of_map(free: np.ndarray) -> Board:
    """Pixels that touch only at a corner are apart. Of equally large regions, the first in reading order counts."""
    labels, _ = ndimage.label(free)
    region = labels == 1 + np.bincount(labels.ravel())[1:].argmax()
    y, x = np.argwhere(region)[0].tolist()
    return Board(region, [(x, y)])


def maps_in(path: Path) -> Iterator[tuple[Path, bytes]]:
    """At any depth of folders and ZIP archives. An archive counts as a folder of its name."""
    if path.is_dir():
        for inner in sorted(path.iterdir()):
            if inner.is_dir() or (inner.suffix.lower() in (".map", ".zip") and not inner.name.startswith(".")):
                yield from maps_in(inner)
    elif path.suffix.lower() == ".zip":
        try:
            with zipfile.ZipFile(path) as archive:
                for name in sorted(archive.namelist()):
                    if name.lower().endswith(".map") and not Path(name).name.startswith("."):
                        yield path.with_suffix("") / name, archive.read(name)
        except zipfile.BadZipFile as error:
            raise InputError(f"{path} is no complete ZIP archive: {error}") from None
    else:
        yield path, path.read_bytes()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("downloads", nargs="+", type=Path, help=".map files, ZIP archives, or folders of either")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a new folder for the boards")


def main(options: argparse.Namespace) -> None:
    if options.output.exists() and any(options.output.iterdir()):
        raise InputError(f"{options.output} is not empty")
    boards = {}
    for download in options.downloads:
        for path, content in maps_in(download):
            boards[path] = board_of_map(tiltdrain.parse(content, name=str(path), format="movingai").free)
    if not boards:
        raise InputError(f"there is no .map file in {', '.join(map(str, options.downloads))}")
    # Some sets hold maps of the same name at different scales.
    stems = Counter(path.stem for path in boards)
    named = {path.stem if stems[path.stem] == 1 else f"{path.parent.name}-{path.stem}": path for path in boards}
    if lost := boards.keys() - named.values():
        raise InputError(f"{min(lost)} has the name and the folder name of another map")
    options.output.mkdir(parents=True, exist_ok=True)
    for name, path in named.items():
        tiltdrain.write(boards[path], options.output / f"{name}.txt")
    print(f"{len(boards):,} boards are in {options.output}.")
