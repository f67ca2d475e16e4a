"""What a certificate is checked against. None of it comes from the certificate."""

import hashlib
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, grids_of

Numbers: TypeAlias = NDArray[np.int64]
SecondsLeft: TypeAlias = Callable[[], float]

FORBIDDEN = 1 << 50  # the cost of a pixel that must stay free; above any sum of real costs
NOWHERE = -1
MAX_LITERALS = 50_000_000


class Rejected(Exception):
    """The certificate does not prove what it claims. The message says why."""


class Undecided(Exception):
    """The check ended without an answer, which proves nothing. The message says why."""


class OutOfTime(Undecided):
    pass


class Terms(NamedTuple):
    board: Board  # after scaling
    cost: Numbers  # for each cell, numbered in reading order
    connected: bool
    no_new_holes: bool
    full_tilt: bool  # if not, a sink in each region is enough


def fingerprint(board: Board) -> str:
    """Tells a mix-up of files from a faulty proof. No bound rests on it."""
    grids = grids_of(board)
    digest = hashlib.sha256(f"{board.width} {board.height}".encode())
    for grid in (grids.free, grids.sink, grids.wall_right, grids.wall_below):
        digest.update(np.packbits(grid).tobytes())
    return digest.hexdigest()


def with_gates(price: Numbers) -> Numbers:
    """A gate costs nothing."""
    return np.pad(price, (0, 2 * len(price)))


def places_in(ascending: Numbers, wanted: Numbers) -> Numbers:
    """Where each wanted number stands, or NOWHERE."""
    if not len(ascending):
        return np.full_like(wanted, NOWHERE)
    places = np.searchsorted(ascending, wanted).clip(max=len(ascending) - 1)
    return np.where(ascending[places] == wanted, places, NOWHERE)
