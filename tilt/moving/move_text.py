"""Move sequences as text: `LURD`, `R3`, `(LU)10`, `L[2,5]` and `S[4,0]`."""

import re
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tiltdrain.tilt.errors import InputError, TooLargeError

DIRECTIONS = "LRUD"  # a direction is its index here, and `direction ^ 1` is the opposite one
ACT = 4  # in place of a direction: one sink or source acts
EVERYWHERE = 2**62
MAX_MOVES = 5_000_000

# One row for each move: the direction and the two ends of its interval, or ACT and the pixel.
Script: TypeAlias = NDArray[np.int64]

_NUMBER = r"\s*([-+]?[0-9]{1,18})\s*"
_TOKEN = re.compile(
    rf"(?P<plain>[LRUD]+)(?![\[0-9])|(?P<open>\()|[\s,]+"
    rf"|(?:(?P<letter>[LRUDS])(?:\[{_NUMBER}(?:,{_NUMBER})?\])?|(?P<close>\)))(?P<count>[0-9]{{1,18}})?",
    re.IGNORECASE | re.ASCII,
)
_DIRECTION_OF = bytes.maketrans(DIRECTIONS.encode(), bytes(range(4)))


def plain_script(directions: ArrayLike) -> Script:
    listed = np.asarray(directions, np.int64)
    script = np.empty((len(listed), 3), np.int64)
    script[:, 0], script[:, 1:] = listed, (-EVERYWHERE, EVERYWHERE)
    return script


def letters(directions: ArrayLike) -> str:
    return np.frombuffer(DIRECTIONS.encode(), np.uint8)[np.asarray(directions, np.int64)].tobytes().decode()


def move_name(kind: int, first: int = -EVERYWHERE, second: int = EVERYWHERE) -> str:
    """One row of a script, as text."""
    return (DIRECTIONS + "S")[kind] + ("" if second == EVERYWHERE else f"[{first},{second}]")


def parse_moves(text: str) -> Script:
    if not isinstance(text, str):
        raise InputError(f"the moves must be a string such as 'LURD', not {text!r:.40}")
    parts = [plain_script([])]
    groups: list[tuple[int, int]] = []  # for each open bracket: where it stands, and its first part
    at = total = 0
    while at < len(text):
        token = _TOKEN.match(text, at)
        if not token:
            raise _error(at, f"{text[at : at + 12]!r} is no move; write moves like LURD, R3, (LU)10 or L[2,5]")
        if token["open"]:
            groups.append((at, len(parts)))
        elif token["plain"]:
            total = _within_limit(total + len(token["plain"]))
            parts.append(plain_script(list(token["plain"].upper().encode().translate(_DIRECTION_OF))))
        elif token["close"] or token["letter"]:
            if token["letter"]:
                repeated = _single_move(token)
            elif groups:
                first = groups.pop()[1]
                repeated = np.concatenate([plain_script([]), *parts[first:]])
                total -= len(repeated)
                del parts[first:]
            else:
                raise _error(at, "this ) closes no (")
            count = int(token["count"] or 1) if len(repeated) else 0
            total = _within_limit(total + count * len(repeated))
            parts.append(np.tile(repeated, (count, 1)))
        at = token.end()
    if groups:
        raise _error(groups[-1][0], "this ( is never closed")
    return np.concatenate(parts)


def _single_move(token: re.Match[str]) -> Script:
    kind = (DIRECTIONS + "S").index(token["letter"].upper())
    numbers = [int(digits) for digits in token.group(4, 5) if digits]
    if kind == ACT:
        if len(numbers) != 2:
            raise _error(token.start(), "S needs the pixel of the sink or source, as in S[4,0]")
    elif not numbers:
        return plain_script([kind])
    elif numbers[0] > numbers[-1]:
        raise _error(token.start(), f"the interval [{numbers[0]},{numbers[1]}] is empty; put its smaller end first")
    return np.array([[kind, numbers[0], numbers[-1]]], np.int64)


def _within_limit(total: int) -> int:
    if total > MAX_MOVES:
        raise TooLargeError(f"that is at least {total:,} moves; the limit is {MAX_MOVES:,}")
    return total


def _error(at: int, cause: str) -> InputError:
    return InputError(f"in the moves, character {at + 1}: {cause}")
