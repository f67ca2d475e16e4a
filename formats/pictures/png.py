"""A scene as PNG."""

import functools
import io
import math

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.shapes import Boxes, Discs, Lines, Rows, Scene, Stencil, Words

_DOTS_PER_POINT = 300 / 72
_MAX_DOTS = 40e6
_MIN_DOTS_ALONG, _MAX_DOTS_ALONG = 1000, 32_000  # the longer side
_MAX_SMOOTHED = 2200  # dots along a side; a larger image is drawn without smoothing


def render(scene: Scene) -> bytes:
    dots = _dots_per_unit(scene)
    size = (round(scene.width * dots), round(scene.height * dots))
    smoothing = 2 if max(size) <= _MAX_SMOOTHED and dots > 3 else 1
    image = Image.new("RGB", (size[0] * smoothing, size[1] * smoothing), palette.PAPER)
    _paint(image, scene, dots * smoothing)
    file, dpi = io.BytesIO(), 72 * dots / scene.points_per_unit
    reduced = image.reduce(smoothing).quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    reduced.save(file, "PNG", dpi=(dpi, dpi))
    return file.getvalue()


def _dots_per_unit(scene: Scene) -> int:
    """A whole number, so that all cells come out alike."""
    most = min((_MAX_DOTS / (scene.width * scene.height)) ** 0.5, _MAX_DOTS_ALONG / max(scene.width, scene.height))
    finest = max((shape.per_unit for shape in scene.shapes if isinstance(shape, Stencil)), default=1)
    wanted = max(scene.points_per_unit * _DOTS_PER_POINT, _MIN_DOTS_ALONG / max(scene.width, scene.height))
    return max(finest, min(math.ceil(wanted), int(most)))


def _paint(image: Image.Image, scene: Scene, dots: int) -> None:
    pen, font = ImageDraw.Draw(image), functools.cache(ImageFont.load_default)

    def placed(rows: Rows) -> Rows:
        return np.asarray((rows - np.tile((scene.left, scene.top), rows.shape[1] // 2)) * dots)

    for shape in scene.shapes:
        match shape:
            case Boxes(colour, rows):
                for left, top, right, bottom in np.floor(placed(rows) + 0.5).tolist():
                    pen.rectangle((left, top, max(left, right - 1), max(top, bottom - 1)), colour)
            case Lines(colour, rows, width):
                thickness = max(1, round(width * dots))
                for x, y, other_x, other_y in placed(rows).tolist():
                    if x == other_x or y == other_y:
                        left, right = (int(end - thickness / 2 + 0.5) for end in sorted((x, other_x)))
                        top, bottom = (int(end - thickness / 2 + 0.5) for end in sorted((y, other_y)))
                        pen.rectangle((left, top, right + thickness - 1, bottom + thickness - 1), colour)
                    else:
                        pen.line((x, y, other_x, other_y), colour, thickness)
            case Discs(colour, rows, radius):
                for x, y in placed(rows).tolist():
                    pen.circle((x - 0.5, y - 0.5), max(radius * dots - 0.5, 0.5), colour)
            case Stencil(colour, mask, per_unit, x, y):
                size = (mask.shape[1] * dots // per_unit, mask.shape[0] * dots // per_unit)
                corner = (int((x - scene.left) * dots + 0.5), int((y - scene.top) * dots + 0.5))
                image.paste(colour, corner, Image.fromarray(mask).resize(size, Image.Resampling.NEAREST))
            case Words(colour, text, x, y, font_size, centred):
                at = ((x - scene.left) * dots, (y - scene.top) * dots)
                pen.text(at, text, colour, font(max(1, font_size * dots)), anchor="ms" if centred else "ls")
