"""What can be checked about a picture's file and width without loading the drawing code."""

import re

from tiltdrain.tilt.errors import InputError, option

PICTURE_FORMATS = {"svg": "svg", "png": "png", "pdf": "pdf", "tex": "tikz", "tikz": "tikz"}  # by extension

# Printed lengths are in PDF's points, 72 to the inch, which TeX calls bp.
POINTS_PER = {"cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72.0, "pt": 72 / 72.27, "bp": 1.0}
TEXT_WIDTH = 11.5 * POINTS_PER["cm"]  # fits the text of LaTeX's plain article, even after an indent
MAX_WIDTH_CM = 490  # PDF and TeX end a little above this


def printed_width(width: str | None, *, least_cm: float = 2) -> float | None:
    """A width such as "8.4cm", in points."""
    if width is None:
        return None
    found = re.fullmatch(rf"\s*([0-9]*\.?[0-9]+)\s*({'|'.join(POINTS_PER)})\s*", str(width).lower())
    if not found:
        units = ", ".join(POINTS_PER)
        raise InputError(f"{option('width')} is a number and a unit ({units}), as in 8.4cm, not {width!r:.40}")
    points = float(found[1]) * POINTS_PER[found[2]]
    if not least_cm <= round(points / POINTS_PER["cm"], 6) <= MAX_WIDTH_CM:
        raise InputError(f"{option('width')} must be from {least_cm:g}cm to {MAX_WIDTH_CM}cm, not {width:.40}")
    return points
