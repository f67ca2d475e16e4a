"""Room for marks that are drawn larger than their pixels, so that none hides another."""

from typing import NamedTuple

import numpy as np

from tiltdrain.formats.pictures.shapes import Rows
from tiltdrain.tilt.board import Mask

_MAX_STEPPING_ASIDE = 200  # marks; in a denser crowd, their lines would only add to it
_REACH = 2.5  # how far a mark may step aside, in its own sides


class Spaced(NamedTuple):
    centres: Rows
    sides: Rows
    aside: Mask  # these do not lie on their pixels, and need a line to them


def spaced(points: Rows, wanted: Rows, bounds: Rows) -> Spaced:
    """Squares inside the bounds (left, top, right, bottom) that do not overlap, as large as wanted where possible.

    Two near marks share the room halfway between their points, so each stays on its own point. One that is hemmed in
    from both sides steps aside to a free place nearby. Those that come first have the first choice.
    """
    low, high = np.tile(bounds[:2], (len(points), 1)), np.tile(bounds[2:], (len(points), 1))
    for index, point in enumerate(points):
        offsets = points - point
        near = np.flatnonzero(np.abs(offsets).max(axis=1) < wanted + wanted[index])
        near = near[near != index]
        axes = np.abs(offsets[near]).argmax(axis=1)
        gaps = offsets[near, axes]
        ahead = (gaps > 0) | ((gaps == 0) & (near > index))
        np.minimum.at(high[index], axes[ahead], point[axes[ahead]] + gaps[ahead] / 2)
        np.maximum.at(low[index], axes[~ahead], point[axes[~ahead]] + gaps[~ahead] / 2)
    sides = np.minimum(wanted, (high - low).min(axis=1))
    centres = points.clip(low + sides[:, None] / 2, high - sides[:, None] / 2)
    result = Spaced(centres, sides, np.zeros(len(points), np.bool_))
    hemmed_in = np.flatnonzero(sides < wanted / 2)
    if len(hemmed_in) > _MAX_STEPPING_ASIDE:  # then only the rarer kinds do, which are the larger
        hemmed_in = hemmed_in[wanted[hemmed_in] > 1.5 * np.median(wanted[hemmed_in])]
    for index in hemmed_in[:_MAX_STEPPING_ASIDE]:
        _step_aside(result, index, points[index], wanted[index], bounds)
    return result


def _step_aside(marks: Spaced, index: int, point: Rows, side: float, bounds: Rows) -> None:
    steps = np.arange(-_REACH, _REACH + 0.1, 0.25) * side
    places = point + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    places = places[((places - side / 2 >= bounds[:2]) & (places + side / 2 <= bounds[2:])).all(axis=1)]
    near = np.abs(marks.centres - point).max(axis=1) < (_REACH + 1) * side + marks.sides
    gaps = np.abs(places[:, None] - marks.centres[near]).max(axis=2) - (side + marks.sides[near]) / 2
    if len(free := places[(gaps >= 0.15 * side).all(axis=1)]):
        marks.centres[index] = free[np.hypot(*(free - point).T).argmin()]
        marks.sides[index], marks.aside[index] = side, True
