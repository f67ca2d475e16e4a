"""The file that `solve` keeps its trace in."""

import os
import warnings
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from tiltdrain._periodic import keeping_saved
from tiltdrain.formats.atomic import is_special, require_writable, write_atomically
from tiltdrain.formats.trace_files import TraceRow, trace_text
from tiltdrain.solver.trace import Row, Trace
from tiltdrain.tilt.errors import InputError, TiltdrainWarning
from tiltdrain.tilt.results import Solution


class TraceFile:
    """Made before the search, so that a hopeless name is refused before any work."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.trace = Trace()
        self._path = path
        require_writable(path)
        if Path(path).suffix.lower() != ".csv" and not is_special(path):
            raise InputError(f"cannot write {path}: a trace goes to a .csv file, which draw can plot")

    def kept_current(self) -> AbstractContextManager[None]:
        if is_special(self._path):  # a pipe can be written only once
            return nullcontext()
        return keeping_saved(lambda: self.trace.rows() or None, self._write)

    def finish(self, answer: Solution) -> None:
        """What keeps the file from being written is a warning, as the answer must not be lost."""
        try:
            self._write(self.trace.ending_with(answer))
        except InputError as error:
            warnings.warn(str(error), TiltdrainWarning, stacklevel=3)

    def _write(self, rows: list[Row]) -> None:
        write_atomically(self._path, trace_text(map(TraceRow._make, rows)))
