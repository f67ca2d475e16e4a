"""The file that `solve` keeps its trace in."""

import os
import warnings
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from tiltdrain._periodic import keeping_saved
from tiltdrain.formats.atomic import is_special, require_writable, write_atomically
from tiltdrain.formats.trace_files import TraceRow, trace_text
from tiltdrain.solver.trace import Row, Trace
from tiltdrain.tilt.errors import InputError, TiltdrainWarning, import_extra
from tiltdrain.tilt.results import Solution

PLOTS = ("pdf", "png", "svg")


class TraceFile:
    """Made before the search, so that a hopeless name is refused before any work."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.trace = Trace()
        self._path, self._extension = path, Path(path).suffix[1:].lower()
        require_writable(path)
        if self._extension in PLOTS:
            import_extra("matplotlib", "plot")
        elif self._extension != "csv" and not is_special(path):
            raise InputError(f"cannot write {path}: a trace goes to .csv, or as a plot to .pdf, .png or .svg")

    def kept_current(self) -> AbstractContextManager[None]:
        """Only the table: plotting would take the search's time, and a pipe cannot be written twice."""
        if self._extension in PLOTS or is_special(self._path):
            return nullcontext()
        return keeping_saved(lambda: self.trace.rows() or None, self._write)

    def finish(self, answer: Solution) -> None:
        """What keeps the file from being written is a warning, as the answer must not be lost."""
        try:
            self._write(self.trace.ending_with(answer))
        except InputError as error:
            warnings.warn(str(error), TiltdrainWarning, stacklevel=3)

    def _write(self, rows: list[Row]) -> None:
        if self._extension in PLOTS:
            from tiltdrain.formats.pictures.trace import plot_trace

            write_atomically(self._path, plot_trace(rows, self._extension))
        else:
            write_atomically(self._path, trace_text(map(TraceRow._make, rows)))
