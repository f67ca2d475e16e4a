"""Signs that an image was not drawn by the rule that light is free and red is a sink."""

import numpy as np

from tiltdrain.formats.boards.images.colours import NOISE, frequent_colours, name_of, values_in
from tiltdrain.formats.boards.images.decoding import Picture
from tiltdrain.formats.boards.images.grid import Grid, find_grid
from tiltdrain.formats.boards.marks import listed, proposed
from tiltdrain.formats.boards.matrices.values import looks_inside_out
from tiltdrain.formats.boards.source import Source
from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.errors import option

ROBOT_FREE, ROBOT_UNEXPLORED = 254, 205
_FEW = 4  # pixels or cells, too few to tell anything by
_GLIMPSE = 1024  # the side of the part of a large image in which a grid is sought unasked
_LEAST_PITCH = 3.5  # a board may well be made of blocks of 2 × 2 or 3 × 3 cells


def warn_of_pixels(picture: Picture, free: Mask, sink: Mask, source: Source) -> None:
    """For an image that is read pixel by pixel. Each doubt names the option that settles it, and that ends it."""
    is_by_colour = not source.marks.tell_walls
    is_by_default = is_by_colour and source.threshold is None
    found = [
        about_grid(picture) if source.cell_size is None else None,
        about_red(picture, sink, free) if not source.marks else None,
        about_unexplored(picture, free & ~sink) if is_by_default else None,
    ]
    if is_by_default and source.cell_size in (None, 1) and not any(found):
        found.append(about_further_colours(picture, sink, free, least_share=0.02))
    if is_by_default and not any(found):
        found.append(about_missing_walls(picture, free, sink))
    if is_by_colour and source.cell_size is None and not source.invert and not any(found):
        found.append(about_border(free & ~sink))
    for doubt in filter(None, found):
        source.warn(doubt)


def warn_of_cells(grid: Grid, inside: Mask, free: Mask, sink: Mask, source: Source, *, by_colour: bool) -> None:
    """For a picture that was cut along a grid. `inside` are the cells of the board, and the others its margin."""
    if not grid.is_outlined and (free & ~inside).any():
        source.warn("no outer wall parts the board from its margin, so it is taken to end at its outermost walls")
    finer, coarser = sorted((grid.x.lattice.pitch, grid.y.lattice.pitch))
    if coarser > 1.5 * finer and abs(coarser / finer - round(coarser / finer)) < 0.005:
        source.warn(
            f"the cells are read as {grid.x.lattice.pitch:.3g} × {grid.y.lattice.pitch:.3g} image pixels; "
            f"if they are square, give {option('cell_size', round(finer))}"
        )
    for cells, doubt in (
        (grid.is_mixed, "are not of one colour, and are read by their corners"),
        (grid.is_marked & ~sink, f"have a mark that is ignored; {option('sink_mark')} makes sinks of a colour"),
    ):
        if (cells := cells & inside).any():
            source.warn(
                f"{np.count_nonzero(cells)} of the cells, first at the image pixel {grid.place_of(cells)}, {doubt}"
            )
    if by_colour and not source.marks.tell_walls and source.threshold is None:
        ground = grid.ground.at(*(axis[:, None] for axis in np.nonzero(inside)))
        is_free, is_sink = free[inside][:, None], sink[inside][:, None]
        red = None if source.marks else about_red(ground, is_sink, is_free)
        if doubt_of_colour := red or about_further_colours(ground, is_sink, is_free, least_share=0):
            source.warn(doubt_of_colour)


def warn_of_unclear_walls(grid: Grid, cells: Mask, source: Source) -> None:
    if cells.any():
        source.warn(
            f"{np.count_nonzero(cells)} of the cells, first at the image pixel {grid.place_of(cells)}, have a faint "
            "line to their right or below that may or may not be a wall; compare the board with the picture"
        )


def about_grid(picture: Picture) -> str | None:
    starts = [max(length - _GLIMPSE, 0) // 2 for length in picture.grey.shape]
    glimpse = picture.at(*(slice(start, start + _GLIMPSE) for start in starts))
    if (grid := find_grid(glimpse)) is None or grid.pitch < _LEAST_PITCH:
        return None
    if grid.pitch < 5.5 and 5 * grid.line_width >= grid.pitch:  # or have corridors up to 4 cells wide
        return None
    return (
        f"each image pixel is read as a cell, but the picture has a grid of about {grid.pitch:.3g} pixels; "
        f"give {option('cell_size', 'auto')} to read its cells, or {option('cell_size', 1)} to keep this reading"
    )


def about_border(free: Mask) -> str | None:
    if not looks_inside_out(free):
        return None
    return (
        f"light is read as free, but it fills the border; if it is wall, give {option('invert', True)}. "
        f"If it is a margin, give {option('cell_size', 'auto')}, and if it is free, {option('cell_size', 1)}"
    )


def about_missing_walls(picture: Picture, free: Mask, sink: Mask) -> str | None:
    """The labels of a mask may lie too close together for the threshold to part them."""
    if not free.all() or sink.all() or not 1 < len(values := values_in(picture, ~sink)) <= _FEW:
        return None
    return f"no cell is a wall, since {listed(values)} are all read as free; {option('wall')} names the walls"


def unexplored_grey(picture: Picture) -> Mask:
    is_grey: Mask = picture.grey == ROBOT_UNEXPLORED
    return is_grey if picture.colours is None else is_grey & (picture.colours[:, :, 0] == ROBOT_UNEXPLORED)


def red_is_a_label(picture: Picture, red: Mask, free: Mask) -> bool:
    """Whether red covers an area, as a class of a label mask does, and does not just mark some places."""
    count = np.count_nonzero(red)
    if not count or picture.colours is None:
        return False
    is_dark = np.median(picture.colours[:, :, 0][red]) < 150
    share = count / np.count_nonzero(free | red)
    return bool(count > _FEW and share > 0.75) or bool(is_dark and count > 1 and share > 0.05)


def about_red(picture: Picture, red: Mask, free: Mask) -> str | None:
    if not red_is_a_label(picture, red, free):
        return None
    colour = values_in(picture, red)[0]
    return (
        f"{np.count_nonzero(red) / np.count_nonzero(free | red):.0%} of the free cells are red, and are read as sinks; "
        f"if that is the label of the free area, give {proposed('free', colour)}, "
        f"and if they are sinks, {proposed('sink_mark', colour)}"
    )


def about_unexplored(picture: Picture, free: Mask) -> str | None:
    unexplored = unexplored_grey(picture) & free
    # A smoothed edge passes through every grey, and so through the next ones as often.
    beside = np.count_nonzero(picture.grey - np.uint8(ROBOT_UNEXPLORED - 3) <= 6) if unexplored.any() else 0
    lighter = picture.grey >= 250
    if not beside or np.count_nonzero(unexplored) < 0.8 * beside or not lighter.any():
        return None
    return (
        f"the grey {ROBOT_UNEXPLORED} is read as free, but in a robot's map it is unexplored; read the map's .yaml "
        f"file, or give {proposed('free', values_in(picture, lighter)[0])}"
    )


def about_further_colours(picture: Picture, red: Mask, free: Mask, least_share: float) -> str | None:
    """For a picture of a few plain colours, of which several are read alike. A scan has all shades, and is none."""
    apart = 2 * NOISE if picture.is_lossy else NOISE
    for name, pixels in (("free", free & ~red), ("wall", ~free & ~red)):
        count = np.count_nonzero(pixels)
        found = frequent_colours(picture.channels[pixels]) if count > 2 * _FEW else []
        if sum(share for _, share in found) < 0.9:
            continue
        tones: list[tuple[int, ...]] = []
        for colour, share in found:
            if share >= least_share and all(np.abs(np.subtract(colour, tone)).max() > apart for tone in tones):
                tones.append(colour)
        if len(tones) > 1:
            return (
                f"the colours {listed(list(map(name_of, tones)))} are all read as {name}; "
                f"{option('free')}, {option('wall')} and {option('sink_mark')} say which is which"
            )
    return None
