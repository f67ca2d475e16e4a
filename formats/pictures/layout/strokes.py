"""What is drawn as strokes across the board: placed thin walls, a tilt graph, and particles' routes."""

from itertools import pairwise

import numpy as np

from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.layout import marks
from tiltdrain.formats.pictures.layout.grids import MAX_LISTED, area, cells_under, clipped
from tiltdrain.formats.pictures.layout.panel import Panel
from tiltdrain.formats.pictures.shapes import Discs, Lines, Rows
from tiltdrain.tilt.board import Pixel

_ROUTE_WIDTH = 1.0  # points


def _ends(panel: Panel, pairs: list[tuple[Pixel, Pixel]]) -> tuple[Rows, Rows]:
    return panel.ground.centres([one for one, _ in pairs]), panel.ground.centres([other for _, other in pairs])


def _inside(panel: Panel, lines: Lines) -> Lines:
    if panel.content.crop is None:
        return lines
    return lines._replace(rows=clipped(lines.rows, panel.ground.width, panel.ground.height))


def add_placed_walls(panel: Panel) -> None:
    one, other = _ends(panel, panel.content.placed_walls)
    shown = panel.ground.shows((one + other) / 2)
    middle, half = (one + other)[shown] / 2, (other - one)[shown, ::-1] / 2
    if not len(middle):
        return
    panel.legend["placed wall"] = marks.bar(palette.OBSTACLE, 0.3)
    if len(middle) > MAX_LISTED:
        panel.shapes.append(area(palette.OBSTACLE, cells_under(middle, panel.ground.floor.shape)))
    else:
        width = max(2.5 * panel.line_width, min(1.0, 30 / len(middle) ** 0.5) * panel.point)
        panel.shapes.append(Lines(palette.OBSTACLE, np.hstack([middle - half, middle + half]), width))


def add_graph(panel: Panel) -> None:
    content = panel.content
    if not (arcs := content.arcs + content.inverse_arcs):
        return
    side = max(0.7, min(14.0, 250 / len(arcs) ** 0.5) * panel.point)
    pieces = max(1, min(15, 3 * MAX_LISTED // len(arcs) - 2)) | 1  # odd, so that a dashed arrow ends on a dash
    for name, colour, listed, dashed in (
        ("inverse edge", palette.INVERSE_ARC, content.inverse_arcs, True),
        ("tilt", palette.ARC, content.arcs, False),
    ):
        if listed:
            bend = (0.2 if dashed else 0.45) / side * max(1.0, side / 2)
            arrows = marks.arrows(colour, *_ends(panel, listed), side, bend=bend, dashed=dashed, pieces=pieces)
            panel.shapes.append(_inside(panel, arrows))
            panel.legend[name] = marks.sample_arrow(colour, dashed)
    nodes = panel.ground.shown(sorted({end for arc in arcs for end in arc}))
    panel.shapes.append(Discs(palette.INK, nodes, 0.09 * side))


def add_routes(panel: Panel) -> None:
    """Each tilt that is long enough has an arrowhead in its middle, where no mark at its end can hide it."""
    tilts = _inside(panel, Lines("", np.hstack(_ends(panel, _tilts(panel.content.routes))), 0)).rows
    if not len(tilts):
        return
    width = _ROUTE_WIDTH * panel.point * float(np.clip(panel.points_per_unit / 8, 0.7, 1.5))
    along = tilts[:, 2:] - tilts[:, :2]
    length = np.hypot(*along.T)[:, None]
    roomy = (length >= 7 * width).ravel()
    forwards = (along / length)[roomy] * 2 * width
    tips = (tilts[:, :2] + along / 2)[roomy] + forwards / 2
    barbs = [np.hstack([tips, tips - forwards + forwards[:, ::-1] * turn]) for turn in ((1, -1), (-1, 1))]
    panel.shapes.append(Lines(palette.ROUTE, np.concatenate([tilts, *barbs]), width))
    panel.legend["route"] = marks.sample_arrow(palette.ROUTE, False)


def _tilts(routes: list[list[Pixel]]) -> list[tuple[Pixel, Pixel]]:
    return sorted({tilt for route in routes for tilt in pairwise(route)})
