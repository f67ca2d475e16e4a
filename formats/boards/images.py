"""Boards as images: light is free, dark is wall, red is a sink."""

from __future__ import annotations

import io
import re
import warnings
from contextlib import nullcontext
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tiltdrain.formats.boards.character_grids import board_from_masks
from tiltdrain.formats.boards.libtiff_errors import raising_libtiff_errors
from tiltdrain.formats.boards.source import Source
from tiltdrain.tilt.board import MAX_CELLS, Board, Mask, grids_of, require_size
from tiltdrain.tilt.errors import InputError, TooLargeError

if TYPE_CHECKING:
    from PIL.Image import Image

DEFAULT_THRESHOLD = 128
# Only these decoders ever see a user's file; Pillow's others include one that starts Ghostscript.
_DECODERS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
_MAGIC = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM....\0\0\0\0|II[*+]\0|MM\0[*+]|RIFF....WEBP"
    rb"|P[1-6](?:\s|#[^\n\r]*+)++[0-9]+(?:\s|#[^\n\r]*+)++[0-9]",
    re.DOTALL,
)
_SAVE_OPTIONS: dict[str, dict[str, object]] = {"WEBP": {"lossless": True}, "TIFF": {"compression": "packbits"}}


def recognises(data: bytes) -> bool:
    return _MAGIC.match(data[:4096]) is not None


def read(source: Source) -> Board:
    grey, red = grey_and_red(source)
    threshold = DEFAULT_THRESHOLD if source.threshold is None else source.threshold
    free = ((grey >= threshold) ^ source.invert) | red
    if source.cell_size not in (None, 1):
        free, red = _cells(free, red, source)
    if not free.any():
        raise InputError(
            f"no cell is free at the threshold {threshold}: the grey levels run from {grey.min()} to {grey.max()}; "
            "give another --threshold, or --invert to swap light and dark"
        )
    return board_from_masks(free, sink=red)


def grey_and_red(source: Source) -> tuple[NDArray[np.uint8], Mask]:
    """The grey level of each image pixel, from 0 to 255, and whether it is red."""
    image = _decoded(source)
    red = np.zeros((image.height, image.width), np.bool_)
    if image.mode == "F" or image.mode.startswith("I"):
        return _as_levels(np.asarray(image)), red
    if image.has_transparency_data:
        image = _flattened(image.convert("RGBA"), source)
    if image.mode not in ("1", "L"):
        image = image.convert("RGB")
        r, g, b = (np.asarray(channel) for channel in image.split())
        red = (r >= 128) & (np.maximum(g, b) < r // 2)
    return _as_levels(np.asarray(image.convert("L"))), red


def _decoded(source: Source) -> Image:
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(source.binary), formats=_DECODERS)
            require_size(*image.size, "the image")
            several = getattr(image, "is_animated", False)
            with raising_libtiff_errors() if image.format == "TIFF" else nullcontext():
                image.load()
            ImageOps.exif_transpose(image, in_place=True)
    except (InputError, MemoryError):
        raise
    except Image.DecompressionBombError:
        raise TooLargeError(f"the image has more pixels than the limit of {MAX_CELLS:,} (8192 × 8192)") from None
    except UnidentifiedImageError:
        raise InputError(f"the image is damaged, or is none of {', '.join(_DECODERS)}") from None
    except Exception as error:  # the decoders raise all kinds on damaged data
        raise InputError(f"the image is damaged: {error}") from None
    if image.mode == "LAB":
        raise InputError("the image is in Lab colours; save it as RGB or greyscale")
    if several:
        source.warn("the image has several frames; only the first is read")
    return image


def _as_levels(values: NDArray[np.number]) -> NDArray[np.uint8]:
    """The white of a mask is 1, whatever its depth; that of other images is 255 or 65535."""
    lowest, highest = float(values.min()), float(values.max())
    if not 0 <= lowest <= highest <= 65535:
        raise InputError(f"the image's values run from {lowest:g} to {highest:g}; they must lie from 0 to 65535")
    if highest <= 1:
        return (values.astype(np.float32) * 255).astype(np.uint8)
    return (values if highest <= 255 else values // 256).astype(np.uint8)


def _flattened(image: Image, source: Source) -> Image:
    """The image on white paper, or on black if all that is drawn is light and would vanish."""
    from PIL import Image

    opaque = np.asarray(image.getchannel("A")) >= 128
    r, g, b = (np.asarray(image.getchannel(channel)) for channel in "RGB")
    dark = np.maximum(np.maximum(r, g), b) < DEFAULT_THRESHOLD
    light = np.minimum(np.minimum(r, g), b) >= DEFAULT_THRESHOLD
    paper = "black" if (opaque & light).any() and not (opaque & dark).any() else "white"
    if not opaque.all():
        source.warn(f"the transparent parts are read as {paper}")
    return Image.alpha_composite(Image.new("RGBA", image.size, paper), image)


def _cells(free: Mask, red: Mask, source: Source) -> tuple[Mask, Mask]:
    """A cell is free if most of it is, and a sink if its middle is red."""
    (height, width), size = free.shape, source.cell_size or 1
    if size > min(width, height):
        raise InputError(f"--cell-size {size} is more than the image of {width} × {height} pixels")
    if width % size or height % size:
        source.warn(f"{width} × {height} pixels are no multiple of --cell-size {size}; the last cells are smaller")
    tops, lefts = np.arange(0, height, size), np.arange(0, width, size)
    heights, widths = np.diff(tops, append=height), np.diff(lefts, append=width)
    counts = np.add.reduceat(np.add.reduceat(free, lefts, axis=1, dtype=np.int32), tops, axis=0)
    sink = red[np.ix_(tops + heights // 2, lefts + widths // 2)]
    if red.any() and not sink.any():
        source.warn("the red marks miss the middle of every cell, so they give no sink")
    return (2 * counts > np.outer(heights, widths)) | sink, sink


def encode(board: Board, kind: str) -> bytes:
    """One image pixel for each cell. `kind` is Pillow's name for the format, or PGM or PBM."""
    from PIL import Image

    image = Image.fromarray(board.free)
    if kind == "PGM":
        image = image.convert("L")
    elif kind != "PBM":
        image = image.convert("RGB")
        image.paste("red", mask=Image.fromarray(grids_of(board).sink))
    stream = io.BytesIO()
    try:
        image.save(stream, "PPM" if kind in ("PGM", "PBM") else kind, **_SAVE_OPTIONS.get(kind, {}))
    except Exception as error:  # each encoder has its own limit on a side, and its own way to say so
        raise InputError(f"{kind} cannot hold {board.width} × {board.height} pixels: {error}") from None
    return stream.getvalue()
