"""Options that simulate, plan and reach share."""

from typing import Annotated

import typer

from tiltdrain.cli.options import parse_pixel
from tiltdrain.tilt.board import Board, Pixel
from tiltdrain.tilt.cells import pixels_in
from tiltdrain.tilt.errors import InputError

Seconds = Annotated[
    float, typer.Option("--time-limit", metavar="S", help="Give up after this many seconds, with exit status 3.")
]
Megabytes = Annotated[
    float, typer.Option("--memory-limit", metavar="MB", help="Give up a search that needs more, with exit status 3.")
]
Frames = Annotated[int, typer.Option("--frames", metavar="N", help="The most frames that an animation may have.")]
Particles = Annotated[
    list[str] | None,
    typer.Option("--particle", metavar="AREA", help="Particles on X,Y or X,Y:X,Y, in place of the file's. Repeatable."),
]


def pixels_in_areas(board: Board, areas: list[str], flag: str) -> list[Pixel]:
    """Each area is one pixel, or two opposite corners of a rectangle, of which the walls are left out."""
    pixels = []
    for area in areas:
        corners = [parse_pixel(corner, flag) for corner in area.split(":", 1)]
        if len(corners) == 2:
            (left, right), (top, bottom) = (sorted(ends) for ends in zip(*corners, strict=True))
            corners = [(x, y) for x, y in pixels_in(board, board.free) if left <= x <= right and top <= y <= bottom]
            if not corners:
                raise InputError(f"{flag} {area} holds no pixel of the board")
        pixels += corners
    return pixels


def with_particles(board: Board, areas: list[str] | None) -> Board:
    return board.with_particles(pixels_in_areas(board, areas, "--particle")) if areas else board
