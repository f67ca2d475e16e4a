"""Lays out what there is to see as a scene: the board, the marks on it, a tilt graph, and the legend."""

import numpy as np

from tiltdrain.formats.pictures import marks, palette
from tiltdrain.formats.pictures.content import Content
from tiltdrain.formats.pictures.grids import MAX_LISTED, area
from tiltdrain.formats.pictures.ground import Ground, ground_of
from tiltdrain.formats.pictures.marks import BASELINE_DROP, Mark
from tiltdrain.formats.pictures.shapes import Boxes, Discs, Lines, Rows, Scene, Shape, Words

# In points
_FRAME, _MARGIN, _FONT, _LEGEND_LINE, _NARROWEST_LEGEND, _SMALLEST_MARK = 5.0, 2.0, 8.0, 12.0, 170.0, 6.0
_MAX_DETAILED = 1500  # marks of one kind; more are drawn as plain cells


def scene_of(content: Content, *, legend: bool = True) -> Scene:
    ground = ground_of(content)
    height, width = ground.floor.shape
    point = 1 / ground.points_per_unit
    frame = np.ceil(_FRAME * point) if point > 0.2 else 0.5
    shapes: list[Shape] = [Boxes(palette.WALL, np.array([[-frame, -frame, width + frame, height + frame]]))]
    shapes += ground.areas()

    entries: dict[str, Mark] = {"wall": marks.swatch(palette.WALL)}
    if palette.STUCK in ground.shades:
        entries["does not fill" if content.fill else "does not drain"] = marks.swatch(palette.STUCK)
    enlarged: list[Shape] = []
    for name, mark, centres in _marked(content, ground):
        if len(centres):
            entries[name] = mark
            # A labelled board is read by zooming in, and there a mark larger than its pixel would hide the gadget.
            side = 1.0 if content.labels else _visible_side(len(centres), point)
            if mark is marks.obstacle and not content.has_pixels:  # far smaller than a scene unit
                side = min(side, _SMALLEST_MARK * point)
            (enlarged if side > 1 else shapes).extend(_placed(mark, centres, side, ground))
    shapes += ground.lines() + enlarged
    if ground.thin_walls and sum(map(np.count_nonzero, ground.thin_walls)) > len(content.placed_walls):
        entries["thin wall"] = marks.bar(palette.INK, 0.12)
    if content.placed_walls:
        entries["placed wall"] = marks.bar(palette.OBSTACLE, 0.3)
        shapes.append(_placed_walls(content, ground))
    shapes += _graph(content, ground, entries) + _labels(content, ground)

    left, right, bottom = -frame, width + frame, height + frame
    if legend:
        room = max(right - left, _NARROWEST_LEGEND * point)
        keys, used, bottom = _legend(entries, left, bottom + 4 * point, room, point)
        shapes += keys
        right = max(right, used)
    margin = np.ceil(_MARGIN * point) if point > 0.2 else 0.25
    left, top = left - margin, -frame - margin
    return Scene(shapes, left, top, right + margin - left, bottom + margin - top, ground.points_per_unit)


def _marked(content: Content, ground: Ground) -> list[tuple[str, Mark, Rows]]:
    blocked, spots = set(content.obstacles), {*content.true_spots, *content.false_spots}
    obstacles = ground.centres(sorted(blocked - spots)) if spots else ground.obstacles
    marked: list[tuple[str, Mark, Rows]] = [
        ("trap", marks.trap, ground.centres(content.traps)),
        ("source" if content.fill else "sink", marks.sink, ground.sinks),
        ("obstacle", marks.obstacle, obstacles),
        ("particle", marks.particle, ground.particles),
    ]
    # An obstacle on a spot keeps the spot's letter, or the only letter left to read would be the wrong one.
    for value, colour, own in (
        ("true", palette.TRUE_SPOT, content.true_spots),
        ("false", palette.FALSE_SPOT, content.false_spots),
    ):
        letter = value[0].upper()
        empty, taken = ([spot for spot in own if (spot in blocked) == state] for state in (False, True))
        marked.append((f"{value} spot", marks.lettered(letter, colour), ground.centres(empty)))
        chosen = marks.lettered(letter, palette.OBSTACLE, palette.PAPER)
        marked.append((f"obstacle: {value}", chosen, ground.centres(taken)))
    return marked


def _visible_side(count: int, point: float) -> float:
    """Marks on tiny pixels are enlarged so that they can be found; less so when many would bury the board."""
    wanted = min(_SMALLEST_MARK, 60 / count**0.5) * point
    return wanted if wanted > 1.5 and count <= _MAX_DETAILED else 1.0


def _placed(mark: Mark, centres: Rows, side: float, ground: Ground) -> list[Shape]:
    if len(centres) <= _MAX_DETAILED:
        return mark(centres, side)
    mask = np.zeros(ground.floor.shape, np.bool_)
    cells = np.minimum(centres.astype(np.int64), np.array(mask.shape[::-1]) - 1)
    mask[cells[:, 1], cells[:, 0]] = True
    return [area(mark(centres[:1], side)[0].colour, mask)]


def _placed_walls(content: Content, ground: Ground) -> Shape:
    one, other = (ground.centres(side) for side in zip(*content.placed_walls, strict=True))
    middle, half = (one + other) / 2, (other - one)[:, ::-1] / 2
    if len(middle) > MAX_LISTED:
        return _placed(marks.obstacle, middle, 1.0, ground)[0]
    width = max(2.5 * ground.line_width, min(1.0, 30 / len(middle) ** 0.5) / ground.points_per_unit)
    return Lines(palette.OBSTACLE, np.hstack([middle - half, middle + half]), width)


def _graph(content: Content, ground: Ground, entries: dict[str, Mark]) -> list[Shape]:
    arcs = content.arcs + content.inverse_arcs
    if not arcs:
        return []
    side = max(0.7, min(14.0, 250 / len(arcs) ** 0.5) / ground.points_per_unit)
    pieces = max(1, min(15, 3 * MAX_LISTED // len(arcs) - 2)) | 1  # odd, so that a dashed arrow ends on a dash
    shapes: list[Shape] = []
    for name, colour, listed, dashed in (
        ("inverse edge", palette.INVERSE_ARC, content.inverse_arcs, True),
        ("tilt", palette.ARC, content.arcs, False),
    ):
        if listed:
            tails, heads = (ground.centres(ends) for ends in zip(*listed, strict=True))
            bend = (0.2 if dashed else 0.45) / side * max(1.0, side / 2)
            shapes.append(marks.arrows(colour, tails, heads, side, bend=bend, dashed=dashed, pieces=pieces))
            entries[name] = marks.sample_arrow(colour, dashed)
    nodes = ground.centres(sorted({end for arc in arcs for end in arc}))
    return [*shapes, Discs(palette.INK, nodes, 0.09 * side)]


def _labels(content: Content, ground: Ground) -> list[Shape]:
    """A label has three pixels of wall to lie on, so a long one is set smaller."""
    shapes: list[Shape] = []
    places = ground.centres([label.pixel for label in content.labels]).tolist()
    for (text, _), (x, y) in zip(content.labels, places, strict=True):
        size = min(0.9, 4.8 / len(text)) / ground.step
        shapes.append(Words(palette.INK, text, x, y + BASELINE_DROP * size, size, True))
    return shapes


def _legend(
    entries: dict[str, Mark], left: float, top: float, room: float, point: float
) -> tuple[list[Shape], float, float]:
    """The legend's shapes, in as many lines as it takes, and its right and lower edge."""
    shapes: list[Shape] = []
    font, line = _FONT * point, _LEGEND_LINE * point
    x, y, right = left, top + line / 2, left
    for name, mark in entries.items():
        width = font * (1.7 + 0.52 * len(name))  # generous for every font that the formats use
        if x + width > left + room and x > left:
            x, y = left, y + line
        shapes += mark(np.array([[x + font / 2, y]]), font)
        shapes.append(Words(palette.INK, name, x + 1.45 * font, y + BASELINE_DROP * font, font, False))
        right, x = max(right, x + width), x + width + 0.7 * font
    return shapes, right, y + line / 2
