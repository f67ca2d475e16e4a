"""Refuses, before a command starts, an output that would replace one of its inputs or another output.

A parameter names files if its metavar is one of `_FILE_METAVARS`. They are outputs if it is called `output`, or if
its annotation holds a `Writes`. All others are inputs.
"""

import functools
import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from typer.models import OptionInfo, ParameterInfo

from tiltdrain.formats.atomic import is_same_file
from tiltdrain.tilt.errors import InputError

_FILE_METAVARS = ("FILE", "BOARD", "RESULT", "CNF", "ASSIGNMENT")


@dataclass(frozen=True)
class Writes:
    """Marks a parameter as an output.

    `may_replace` is given an output and all of the command's arguments. It names the parameter, if any, whose file
    this output is a new version of: "board", where the output is written as a board.
    """

    may_replace: Callable[[Path, Mapping[str, Any]], str | None] = lambda path, given: None


class _File(NamedTuple):
    path: str
    parameter: str
    label: str  # the flag, or the argument's name
    writes: Writes | None

    def __str__(self) -> str:
        return "standard input" if self.path == "-" else f"{self.label} {self.path}"


def guarding_files(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**given: Any) -> None:
        files = list(_files_named(command, given))
        inputs = [file for file in files if not file.writes]
        outputs = [file for file in files if file.writes and file.path != "-"]
        if any(os.path.isfile(output.path) for output in outputs):
            inputs += list(_images_of_maps(inputs))
        for index, output in enumerate(outputs):
            _require_apart(output, outputs[:index], inputs, given)
        command(**given)

    return run


def _require_apart(output: _File, others: list[_File], inputs: list[_File], given: Mapping[str, Any]) -> None:
    for other in others:
        if is_same_file(output.path, other.path):
            raise InputError(f"{other} and {output} cannot both go to one file; give each a name of its own")
    renewed = output.writes and output.writes.may_replace(Path(output.path), given)
    for read in inputs:
        if read.parameter != renewed and is_same_file(output.path, "/dev/stdin" if read.path == "-" else read.path):
            raise InputError(f"{output} would replace the file that is read as {read}; give it another name")


def _images_of_maps(inputs: list[_File]) -> Iterator[_File]:
    """A robot's map names a second file, which is read with it."""
    from tiltdrain.formats.boards.images.robot_maps import image_read_with

    for file in inputs:
        if (image := image_read_with(file.path)) is not None:
            yield _File(image, "image", f"the image of {file.path},", None)


def _files_named(command: Callable[..., None], given: Mapping[str, Any]) -> Iterator[_File]:
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        notes = getattr(parameter.annotation, "__metadata__", ())
        declared = next((note for note in notes if isinstance(note, ParameterInfo)), None)
        if declared is None or (metavar := (declared.metavar or "").strip("[].")) not in _FILE_METAVARS:
            continue
        writes = next((note for note in notes if isinstance(note, Writes)), Writes() if name == "output" else None)
        is_option = isinstance(declared, OptionInfo)
        label = "-o" if name == "output" else f"--{name.replace('_', '-')}" if is_option else metavar
        value = given.get(name)
        for path in value if isinstance(value, list | tuple) else [value]:
            if path is not None:
                yield _File(str(path), name, label, writes)
