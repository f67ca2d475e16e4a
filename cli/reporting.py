"""Showing a result to a person."""

from collections.abc import Sequence
from typing import Any

from tiltdrain.tilt.board import Pixel

MAX_LISTED = 20


def listed(pixels: Sequence[Pixel], total: int | None = None) -> str:
    """The first few pixels; `total` is their number if `pixels` are not all of them."""
    shown = " ".join(f"{x},{y}" for x, y in pixels[:MAX_LISTED])
    more = (total or len(pixels)) - MAX_LISTED
    return f"{shown} and {more:,} more (--json lists all)" if more > 0 else shown


def show_picture(result: Any) -> None:
    """Draw the result if it fits the terminal."""
    from rich.console import Console

    from tiltdrain.formats.terminal import terminal_picture

    if (picture := terminal_picture(result)) is not None:
        Console(soft_wrap=True).print(picture)
