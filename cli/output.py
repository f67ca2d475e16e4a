"""What all commands share on the way out."""

import codecs
import io
import json
import os
import sys
from collections.abc import Mapping
from typing import Any

NO, BAD_INPUT, UNDECIDED = 1, 2, 3
CRASHED, INTERRUPTED, PIPE_CLOSED = 70, 130, 141  # as in sysexits.h, and as a shell reports SIGINT and SIGPIPE

_PLAIN_SIGNS = str.maketrans({"×": "x", "–": "-", "±": "+-", "…": "..."})


def tolerate_any_encoding() -> None:
    """What the terminal's encoding lacks is spelled in ASCII."""

    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        plain = error.object[error.start : error.end].translate(_PLAIN_SIGNS)
        return plain.encode("ascii", "backslashreplace").decode(), error.end

    codecs.register_error("tiltdrain", spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="tiltdrain")


def discard_output() -> None:
    """Once standard output has failed, the interpreter must not try it again on its way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def tell(message: str) -> None:
    """Progress, warnings and errors. Control characters from a user's file must not steer the terminal."""
    printable = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in message)
    if sys.stderr is None:  # it was closed, and `print` would turn to standard output
        return
    try:
        print(printable, file=sys.stderr, flush=True)
    except OSError:  # a lost log must not cost the work
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def print_json(data: Mapping[str, Any]) -> None:
    print(json.dumps(data))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
