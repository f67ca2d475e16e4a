"""The scene: a picture as a few plain shapes, which each file format renders without knowing about boards.

Lengths are in scene units, with y pointing down. One unit is one pixel of the board unless the board is huge.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Mask

Rows: TypeAlias = NDArray[Any]


class Boxes(NamedTuple):
    colour: str
    rows: Rows  # left, top, right, bottom


class Lines(NamedTuple):
    """Straight strokes whose square ends overshoot by half the width, so that they meet in clean corners."""

    colour: str
    rows: Rows  # x, y of one end, x, y of the other
    width: float


class Discs(NamedTuple):
    colour: str
    rows: Rows  # x, y
    radius: float


class Stencil(NamedTuple):
    """Colour wherever the mask is true, for areas too intricate to list. The mask's corner is at (x, y)."""

    colour: str
    mask: Mask
    per_unit: int = 1
    x: float = 0
    y: float = 0


class Words(NamedTuple):
    """One line of text. (x, y) is the middle or the left end of its baseline."""

    colour: str
    text: str
    x: float
    y: float
    size: float
    centred: bool


Shape: TypeAlias = Boxes | Lines | Discs | Stencil | Words


class Scene(NamedTuple):
    """Shapes from back to front on white paper, the part of the plane to show, and its size in print."""

    shapes: list[Shape]
    left: float
    top: float
    width: float
    height: float
    points_per_unit: float
    may_shrink: bool = False  # no width was asked for, so a document may fit it to its column


def moved(shape: Shape, right: float, down: float) -> Shape:
    if isinstance(shape, Stencil | Words):
        return shape._replace(x=shape.x + right, y=shape.y + down)
    return shape._replace(rows=shape.rows + np.tile((right, down), shape.rows.shape[1] // 2))


def number(value: float) -> str:
    """A length, as short as it can be written."""
    return f"{value:.{5 if abs(value) < 0.1 else 3}f}".rstrip("0").rstrip(".")
