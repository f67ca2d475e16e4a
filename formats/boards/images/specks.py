"""Dust in a scan: image pixels that stand alone."""

import numpy as np

from tiltdrain.formats.boards.images.decoding import Levels, Picture
from tiltdrain.tilt.board import Mask

_APART = 64  # grey levels


def specks_in(grey: Levels) -> Mask:
    """The pixels that are far lighter, or far darker, than all four beside them. No part of a line is."""
    around = np.pad(grey, 1, "reflect")
    beside = around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]
    levels = grey.astype(np.int16)
    return np.asarray((levels - _APART > np.maximum.reduce(beside)) | (levels + _APART < np.minimum.reduce(beside)))


def without_specks(picture: Picture, specks: Mask) -> Picture:
    """Each takes the colour of the pixel to its left, or in the first column to its right."""
    return picture.patched(specks, picture.at(np.s_[:], np.abs(np.arange(specks.shape[1]) - 1) % specks.shape[1]))
