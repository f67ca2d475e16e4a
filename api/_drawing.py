"""Pictures of boards and results."""

import importlib
import os
from pathlib import Path
from typing import Any

from tiltdrain.formats.atomic import require_writable, write_atomically
from tiltdrain.formats.picture_content import content_of
from tiltdrain.formats.picture_scene import scene_of
from tiltdrain.tilt.errors import InputError

PICTURE_FORMATS = {"svg": "svg", "png": "png", "pdf": "pdf", "tex": "tikz", "tikz": "tikz"}


def draw(
    subject: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    legend: bool = True,
) -> bytes:
    """Draw a board or a result, write the picture to `path` if one is given, and return it."""
    name = (format or ("svg" if path is None else Path(path).suffix[1:])).lower()
    if name not in PICTURE_FORMATS:
        raise InputError(f"cannot draw {format or path}: pictures are .svg, .png, .pdf or .tex (TikZ)")
    if path is not None:
        require_writable(path)
    scene = scene_of(content_of(subject), legend=legend)
    picture: bytes = importlib.import_module(f"tiltdrain.formats.picture_{PICTURE_FORMATS[name]}").render(scene)
    if path is not None:
        write_atomically(path, picture)
    return picture


def notebook_svg(subject: Any) -> str | None:
    """None makes a notebook fall back on text, as for a result that was read from a file and so has no board."""
    return None if getattr(subject, "board", subject) is None else draw(subject).decode()
