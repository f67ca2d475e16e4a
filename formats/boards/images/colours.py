"""Naming the colours of a picture, and finding those that the user names."""

import re

import numpy as np
from numpy.typing import NDArray

from tiltdrain.formats.boards.images.decoding import Picture
from tiltdrain.formats.boards.marks import number_in
from tiltdrain.formats.boards.matrices.values import by_frequency, cells_equal
from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.errors import InputError

NOISE = 24  # how far lossy compression moves a channel within a plain area
_SAMPLE = 2**18


def pixels_with(picture: Picture, value: str) -> Mask:
    """A value is #rrggbb, or a number: a grey level, or what the file stores for it."""
    if re.fullmatch(r"#[0-9a-fA-F]{6}", value):
        return _near(picture.channels, list(bytes.fromhex(value[1:])), picture.is_lossy)
    if (number := number_in(value)) is None:
        raise InputError(f"the values of an image are grey levels and colours #rrggbb, so none can be {value!r:.40}")
    is_level = number in range(256)
    levels = _near(picture.grey[:, :, None], [int(number)], picture.is_lossy) if is_level else None
    if picture.stored is None:
        return np.zeros(picture.grey.shape, np.bool_) if levels is None else levels
    stored = cells_equal(picture.stored, number)
    if levels is None or not levels.any():
        return stored
    is_palette = picture.colours is not None
    return levels if is_palette or not (stored.any() or picture.stored.min() < 0) else stored


def _near(channels: NDArray[np.uint8], colour: list[int], is_lossy: bool) -> Mask:
    slack = NOISE if is_lossy else 0
    near = np.ones(channels.shape[:2], np.bool_)
    for index, level in enumerate(colour):
        channel = channels[:, :, index % channels.shape[2]]
        near &= (channel >= max(level - slack, 0)) & (channel <= min(level + slack, 255))
    return near


def values_in(picture: Picture, pixels: Mask) -> list[str]:
    """The most frequent values of these pixels, as they would be typed."""
    if picture.colours is None:
        return by_frequency(_sampled((picture.grey if picture.stored is None else picture.stored)[pixels]))
    return [name_of(colour) for colour, _ in frequent_colours(picture.colours[pixels])]


def frequent_colours(pixels: NDArray[np.uint8]) -> list[tuple[tuple[int, ...], float]]:
    """The most frequent among rows of one channel or three, as red, green and blue, each with its share."""
    sample = _sampled(pixels).astype(np.int32)
    packed = sample @ [2**16, 2**8, 1] if sample.shape[1] == 3 else sample[:, 0] * 0x010101
    found, counts = np.unique(packed, return_counts=True)
    order = np.argsort(-counts, kind="stable")[:20]
    return [(tuple(int(found[index]).to_bytes(3)), counts[index] / len(sample)) for index in order]


def name_of(colour: tuple[int, ...]) -> str:
    return str(colour[0]) if len(set(colour)) == 1 else f"#{bytes(colour).hex()}"


def _sampled(values: np.ndarray) -> np.ndarray:
    if len(values) <= _SAMPLE:
        return values
    return values[np.random.default_rng(0).integers(len(values), size=_SAMPLE)]  # a stride could follow a pattern
