"""The names of a formula's gadgets: on the board where they can be read there, and else beside it, with a line."""

import warnings
from collections import Counter
from typing import NamedTuple

import numpy as np

from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.layout.marks import BASELINE_DROP
from tiltdrain.formats.pictures.layout.panel import FONT, FRAME, SMALLEST_TEXT, Panel
from tiltdrain.formats.pictures.shapes import Discs, Lines, Words
from tiltdrain.tilt.errors import TiltdrainWarning, option

LETTER_WIDTH = 0.62  # in font sizes; generous for every font that the formats use
_OUTSIDE_FONT, _LEADER, _GAP, _LONGEST_SHIFT = 7.0, 4.0, 2.5, 24.0  # points


class _Name(NamedTuple):
    x: float
    y: float
    text: str


def add_labels(panel: Panel) -> None:
    ground, labels = panel.ground, panel.content.labels
    places = ground.centres([label.pixel for label in labels], panel.content.scale)
    names = [_Name(x, y, label.text) for label, (x, y) in zip(labels, places.tolist(), strict=True)]
    names = [name for name, shown in zip(names, ground.shows(places), strict=True) if shown]
    outside = [name for name in names if not _add_in_place(panel, name)]
    upper, lower = ([name for name in outside if (2 * name.y < ground.height) == half] for half in (True, False))
    lower += _add_row(panel, upper, above=True)
    if left_out := len(_add_row(panel, lower, above=False)):
        message = f"{left_out:,} of {len(names):,} labels have no room at this width and are left out"
        warnings.warn(f"{message}; give {option('crop')} or a larger {option('width')}", TiltdrainWarning, stacklevel=5)


def _add_in_place(panel: Panel, name: _Name) -> bool:
    """A label has three pixels of wall to lie on, so a long one is set smaller."""
    pixel, smallest = panel.unscaled_pixel, SMALLEST_TEXT * panel.point
    wanted = 0.9 * pixel if panel.for_zooming else max(min(0.9 * pixel, 1.5 * FONT * panel.point), smallest)
    size = min(wanted, 1.25 * pixel, 4.8 * pixel / len(name.text))
    half = LETTER_WIDTH * size * len(name.text) / 2
    overhang = max(half - name.x, name.x + half - panel.ground.width)
    if not panel.for_zooming and (size < smallest or overhang > FRAME * panel.point):
        return False
    panel.shapes.append(Words(palette.INK, name.text, name.x, name.y + BASELINE_DROP * size, size, True))
    return True


def _add_row(panel: Panel, names: list[_Name], *, above: bool) -> list[_Name]:
    """Gives the labels that had no room."""
    if not names:
        return []
    placed = _lined_up(panel, sorted(names), _LONGEST_SHIFT)
    if 2 * len(placed) < len(names):  # most are left out anyway, so keep those that tell most, and set them straight
        uses = Counter(label.text for label in panel.content.labels)
        placed = _lined_up(panel, sorted(name for name in names if uses[name.text] == 1), 0)
    point, size = panel.point, _OUTSIDE_FONT * panel.point
    edge, outwards = (-FRAME * point, -1) if above else (panel.ground.height + FRAME * point, 1)
    end = edge + outwards * _LEADER * point
    leaders = [row for (x, y, _), at in placed for row in ((x, y, x, edge), (x, edge, at, end))]
    panel.shapes.append(Lines(palette.GUIDE, np.array(leaders).reshape(-1, 4), 0.3 * point))
    panel.shapes.append(Discs(palette.INK, np.array([name[:2] for name, _ in placed]).reshape(-1, 2), 0.7 * point))
    baseline = end + outwards * 0.6 * size + BASELINE_DROP * size
    panel.shapes += [Words(palette.INK, name.text, at, baseline, size, True) for name, at in placed]
    if above:
        panel.above = _LEADER * point + 1.1 * size
    else:
        panel.below = _LEADER * point + 1.1 * size
    return list(set(names).difference(name for name, _ in placed))


def _lined_up(panel: Panel, names: list[_Name], longest_shift: float) -> list[tuple[_Name, float]]:
    """From left to right, each label that has room, with its middle."""
    placed, free_from, right = [], -FRAME * panel.point, panel.ground.width + FRAME * panel.point
    for name in names:
        half = LETTER_WIDTH * _OUTSIDE_FONT * panel.point * len(name.text) / 2
        straight = min(max(name.x, half - FRAME * panel.point), right - half)
        at = max(straight, free_from + half)
        if at - straight <= longest_shift * panel.point and at <= right - half:
            placed.append((name, at))
            free_from = at + half + _GAP * panel.point
    return placed
