"""What can be checked about an animation before the work."""

import os
from pathlib import Path

from tiltdrain.tilt.errors import InputError

ANIMATION_FORMATS = ("gif", "svg")
DEFAULT_FRAMES, MAX_FRAMES = 200, 2000


def is_animation(path: Path) -> bool:
    return path.suffix[1:].lower() in ANIMATION_FORMATS


def animation_format(path: str | os.PathLike[str] | None, format: str | None) -> str:
    name = (format or ("svg" if path is None else Path(path).suffix[1:])).lower()
    if name not in ANIMATION_FORMATS:
        raise InputError(f"cannot animate to {format or path}: animations are .gif or .svg")
    return name


def require_frames(frames: int) -> None:
    if type(frames) is not int or not 2 <= frames <= MAX_FRAMES:
        raise InputError(f"an animation has 2 to {MAX_FRAMES:,} frames, not {frames!r}")
