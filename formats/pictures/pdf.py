"""A scene as PDF, by matplotlib. The font is embedded as TrueType, as publishers ask."""

import functools
import io
from typing import Any

import numpy as np

from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.shapes import Boxes, Discs, Lines, Scene, Stencil, Words
from tiltdrain.tilt.errors import import_extra

_FONT_SHARE = 0.92  # matplotlib's own font runs wider than the other formats'


def render(scene: Scene) -> bytes:
    matplotlib = import_extra("matplotlib", "plot")
    from matplotlib.figure import Figure

    # The user's matplotlibrc must not restyle the picture.
    with matplotlib.rc_context({**matplotlib.rcParamsDefault, "backend": "pdf", "pdf.fonttype": 42}):
        figure = Figure(figsize=(scene.width * scene.points_per_unit / 72, scene.height * scene.points_per_unit / 72))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        _paint(axes, scene)
        axes.set(xlim=(scene.left, scene.left + scene.width), ylim=(scene.top + scene.height, scene.top))
        file = io.BytesIO()
        figure.savefig(file, format="pdf", facecolor=palette.PAPER, metadata={"CreationDate": None})
    return file.getvalue()


def _paint(axes: Any, scene: Scene) -> None:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    for order, shape in enumerate(scene.shapes):
        patch = functools.partial(PathPatch, zorder=order, snap=False, facecolor=shape.colour, linewidth=0)
        match shape:
            case Boxes(_, rows):
                corners = rows[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2)
                axes.add_artist(patch(Path.make_compound_path_from_polys(corners)))
            case Lines(colour, rows, width):
                path = Path(rows.reshape(-1, 2), [Path.MOVETO, Path.LINETO] * len(rows))
                points = width * scene.points_per_unit
                axes.add_artist(patch(path, fill=False, edgecolor=colour, linewidth=points, capstyle="projecting"))
            case Discs(_, rows, radius):
                axes.add_artist(patch(Path.make_compound_path(*(Path.circle(centre, radius) for centre in rows))))
            case Stencil(colour, mask, per_unit, x, y):
                axes.imshow(
                    mask.astype(np.uint8),
                    cmap=ListedColormap([colour + "00", colour]),
                    vmin=0,
                    vmax=1,
                    extent=(x, x + mask.shape[1] / per_unit, y + mask.shape[0] / per_unit, y),
                    interpolation="none",
                    aspect="auto",
                    zorder=order,
                )
            case Words(colour, text, x, y, size, centred):
                points, side = _FONT_SHARE * size * scene.points_per_unit, "center" if centred else "left"
                axes.text(x, y, text, color=colour, size=points, ha=side, zorder=order, parse_math=False)
