"""What every board reader is given."""

import re
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

from tiltdrain.formats.text_input import decode_text
from tiltdrain.tilt.errors import InputError, TiltdrainWarning, TooLargeError

MAX_LINES = 2**21


def whole_number(value: object, what: str, *, least: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and (least is None or int(value) >= least):
        return int(value)
    raise InputError(f"{what} must be a whole number{'' if least is None else f', {least} or more'}, not {value!r:.40}")


class Line(NamedTuple):
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")


@dataclass(frozen=True)
class Source:
    """A file's content, and the user's word on how to read it."""

    data: bytes | str
    name: str
    keep_sinks: bool = True  # false if the user gives others, so that the file's need not be valid
    threshold: int | None = None
    invert: bool = False
    cell_size: int | None = None
    skip_lines: int = 0
    left_out: list[str] = field(default_factory=list)  # the reader lists here what no board can hold

    def __post_init__(self) -> None:
        whole_number(self.skip_lines, "--skip-lines", least=0)
        if self.cell_size is not None:
            whole_number(self.cell_size, "--cell-size", least=1)
        if self.threshold is not None and not 0 <= whole_number(self.threshold, "--threshold") <= 255:
            raise InputError(f"--threshold is a grey level from 0 to 255, not {self.threshold}")

    @property
    def binary(self) -> bytes:
        return self.data if isinstance(self.data, bytes) else self.data.encode(errors="replace")

    @cached_property
    def text(self) -> str:
        """Skipped lines stay as empty ones, so that messages count lines as an editor does."""
        text = decode_text(self.data, self.name)
        if "`" in text:  # a code fence that was copied along
            text = re.sub(r"(?m)^```\w*$", "", text)
        *skipped, rest = text.split("\n", min(self.skip_lines, MAX_LINES))
        if not re.search(r"\S", rest) or len(skipped) < self.skip_lines:
            raise InputError("--skip-lines leaves nothing to read" if text.strip() else "the file is empty")
        return "\n" * len(skipped) + rest

    @cached_property
    def lines(self) -> list[Line]:
        """The lines that are not blank, without trailing spaces."""
        if self.text.count("\n") > MAX_LINES:
            raise TooLargeError(f"the file has more lines than the limit of {MAX_LINES:,}")
        stripped = map(str.rstrip, self.text.split("\n"))
        return [Line(number, text) for number, text in enumerate(stripped, 1) if text]

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.name}: {message}", TiltdrainWarning, stacklevel=2)
