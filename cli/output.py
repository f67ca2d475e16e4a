"""What all commands share on the way out."""

import json
import sys
from collections.abc import Mapping
from typing import Any

NO, BAD_INPUT, UNDECIDED = 1, 2, 3


def tell(message: str) -> None:
    """Progress, warnings and errors. Control characters from a user's file must not steer the terminal."""
    printable = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in message)
    print(printable, file=sys.stderr, flush=True)


def print_json(data: Mapping[str, Any]) -> None:
    print(json.dumps(data))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
