"""The -o option of the commands that have a result: JSON, a picture, or the board with its obstacles."""

import json
from pathlib import Path
from typing import Any

import tiltdrain
from tiltdrain.formats.atomic import require_writable, write_atomically
from tiltdrain.formats.pictures.files import PICTURE_FORMATS
from tiltdrain.tilt.errors import InputError, import_extra


def require_savable(path: Path | None) -> None:
    """Call this before the work, so that no result is lost to a mistyped name."""
    if path is None:
        return
    require_writable(path)
    extension = path.suffix.lower()
    if extension == ".pdf":
        import_extra("matplotlib", "plot")
    elif extension != ".json" and extension[1:] not in PICTURE_FORMATS:
        from tiltdrain.formats.boards.registry import EXTENSIONS

        if extension not in EXTENSIONS:
            raise InputError(
                f"cannot write {path}: the extension must be .json for the result, .svg .png .pdf or .tex for a "
                "picture, or a board format's, such as .txt"
            )


def save(result: Any, path: Path | None) -> None:
    if path is None:
        return
    extension = path.suffix[1:].lower()
    if extension == "json":
        write_atomically(path, json.dumps(result.to_json()) + "\n")
    elif extension in PICTURE_FORMATS:
        tiltdrain.draw(result, path)
    else:
        from tiltdrain.formats.pictures.content import content_of

        # The work is done by now, so what the format cannot hold is a warning and no reason to write nothing.
        tiltdrain.write(content_of(result).final_board(), path, lossy=True)
