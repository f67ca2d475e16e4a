"""Files with a value for each cell of a board: costs and masks."""

import os

import numpy as np
from numpy.typing import NDArray

from tiltdrain.formats.boards.images import decoding
from tiltdrain.formats.boards.matrices import npy
from tiltdrain.formats.boards.matrices.number_tables import read_table
from tiltdrain.formats.boards.matrices.values import ones_in_matrix
from tiltdrain.formats.boards.source import Source
from tiltdrain.formats.text_input import display_name, naming, read_bytes
from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.errors import InputError


def read_grid(path: str | os.PathLike[str]) -> NDArray[np.int64]:
    """A matrix of whole numbers, from text or .npy, indexed [y, x]."""
    source = Source(read_bytes(path), display_name(path))
    with naming(source.name):
        if decoding.recognises(source):
            raise InputError("this is an image; give a matrix of whole numbers, as text or .npy")
        if not npy.recognises(source):
            return read_table(source, binary=False).values.astype(np.int64)
        values = npy.load_npy(source.binary)
        wide = values.astype(np.float64)
        if (unfit := (wide != np.round(wide)) | (abs(wide) >= 2**53)).any():
            y, x = divmod(int(unfit.argmax()), values.shape[1])
            raise InputError(f"the value at x = {x}, y = {y} is {values[y, x]}, not a whole number within ±2^53")
        return values.astype(np.int64)


def read_mask(path: str | os.PathLike[str]) -> Mask:
    """The marked cells, indexed [y, x]: 1 in a matrix of 0 and 1, or dark in an image."""
    source = Source(read_bytes(path), display_name(path))
    with naming(source.name):
        if decoding.recognises(source):
            return decoding.decoded(source).grey < decoding.DEFAULT_THRESHOLD
        if npy.recognises(source):
            return ones_in_matrix(npy.load_npy(source.binary))
        return ones_in_matrix(*read_table(source, binary=True))
