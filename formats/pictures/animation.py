"""A simulation as a GIF or an animated SVG: the still picture of its board, with particles and a caption on top."""

import io
from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tiltdrain.formats.pictures import palette, png, svg
from tiltdrain.formats.pictures.content import Content
from tiltdrain.formats.pictures.layout.scene import scene_of
from tiltdrain.formats.pictures.shapes import Stencil, Words
from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.errors import TooLargeError, option
from tiltdrain.tilt.moving.simulation import Simulation, holding

MAX_SIDE = 2048  # cells
MAX_SHOWN_CELLS = 250_000_000  # cells times frames

_FONT, _CAPTION_LINE, _CAPTION_WIDTH = 8.0, 13.0, 210.0  # points
_GIF_DOTS_PER_POINT = 2
_DISC = 0.64  # a particle's diameter, in cells
_SMALLEST_DISC = 2.4  # points; in smaller cells a particle is a plain square
_MAX_DISCS = 400_000  # in all frames of an SVG together
_LAST_FRAME_MS = 1500


class _Film:
    """What both formats show."""

    def __init__(self, run: Simulation, frames: int) -> None:
        board, self.count = run.start, min(frames, run.length + 1)
        if max(board.width, board.height) > MAX_SIDE:
            raise TooLargeError(
                f"the board is {board.width} × {board.height}; to animate, {MAX_SIDE} a side is the limit"
            )
        if self.count > (affordable := MAX_SHOWN_CELLS // board.free.size):
            raise TooLargeError(
                f"on a board of this size the limit is {affordable} frames; give {option('frames', affordable)}"
            )
        self._run = run
        still = scene_of(Content(board=holding(board, np.zeros_like(board.free)), fill=run.fill))
        self.point = 1 / still.points_per_unit
        self.scene = still._replace(
            top=still.top - _CAPTION_LINE * self.point,
            height=still.height + _CAPTION_LINE * self.point,
            width=max(still.width, _CAPTION_WIDTH * self.point),
        )
        self.caption_at = still.left + 3 * self.point, still.top - 2 * self.point
        self.has_discs = _DISC * still.points_per_unit >= _SMALLEST_DISC
        # Slow enough to follow a short run, and about 20 s for a long one. GIF counts in hundredths of a second.
        self.frame_ms = 10 * min(50, max(4, 2000 // self.count))

    def frames(self) -> Iterator[tuple[str, Mask]]:
        for done, latest, particles in self._run._snapshots(self.count):
            when = f"after move {done:,} of {self._run.length:,} ({latest})" if done else "at the start"
            yield f"particles: {np.count_nonzero(particles):,}, {when}", particles


def gif(run: Simulation, frames: int) -> bytes:
    film = _Film(run, frames)
    scene, dots = film.scene, max(1, round(_GIF_DOTS_PER_POINT / film.point))
    left, top = round(-scene.left * dots), round(-scene.top * dots)
    # Whole dots for the margins, so that the particles sit exactly on their cells.
    scene = scene._replace(left=-left / dots, top=-top / dots)
    still = Image.open(io.BytesIO(png.render(scene))).convert("RGB")
    still = still.resize((round(scene.width * dots), round(scene.height * dots)), Image.Resampling.BOX).quantize(254)
    colours = (still.getpalette() or [])[: 3 * 254]
    ink = len(colours) // 3
    still.putpalette([*colours, *palette.rgb(palette.PARTICLE)])
    offsets = (np.arange(dots) + 0.5) / dots - 0.5
    stamp = (np.hypot(*np.meshgrid(offsets, offsets)) <= _DISC / 2) | (not film.has_discs)
    font = ImageFont.load_default(_FONT * film.point * dots)
    caption_at = (film.caption_at[0] * dots + left, film.caption_at[1] * dots + top)

    def pictures() -> Iterator[Image.Image]:
        for caption, particles in film.frames():
            picture = still.copy()
            picture.paste(ink, (left, top), Image.fromarray(np.kron(particles, stamp)))
            ImageDraw.Draw(picture).text(caption_at, caption, ink, font, anchor="ls")
            yield picture

    file, remaining = io.BytesIO(), pictures()
    durations = [film.frame_ms] * (film.count - 1) + [_LAST_FRAME_MS]
    duration = durations if film.count > 1 else _LAST_FRAME_MS
    next(remaining).save(file, "GIF", save_all=True, append_images=remaining, duration=duration, loop=0, optimize=False)
    return file.getvalue()


def animated_svg(run: Simulation, frames: int) -> bytes:
    """A viewer that cannot animate shows the first frame."""
    film = _Film(run, frames)
    total = film.frame_ms * (film.count - 1) + _LAST_FRAME_MS
    discs = film.has_discs and film.count * np.count_nonzero(run.start.free) <= _MAX_DISCS
    groups = []
    for index, (caption, particles) in enumerate(film.frames()):
        begin, end = index * film.frame_ms / total, (index + 1) * film.frame_ms / total if index + 1 < film.count else 1
        words = Words(palette.INK, caption, *film.caption_at, _FONT * film.point, False)
        groups.append(
            f'<g display="{"none" if index else "inline"}"><animate attributeName="display" values="none;inline;none" '
            f'keyTimes="0;{begin:.6f};{end:.6f}" calcMode="discrete" dur="{total}ms" repeatCount="indefinite"/>'
            f"{_discs(particles) if discs else _squares(particles)}"
            f"{svg.element(words)}</g>\n"
        )
    still = svg.render(film.scene).decode().removesuffix("</svg>\n")
    return f"{still}{''.join(groups)}</svg>\n".encode()


def _discs(particles: Mask) -> str:
    """A line of length 0 with round ends is the shortest way to write a disc."""
    path = "".join(f"M{x}.5 {y}.5h0" for y, x in np.argwhere(particles).tolist())
    return f'<path stroke="{palette.PARTICLE}" stroke-width="{_DISC}" stroke-linecap="round" d="{path}"/>'


def _squares(particles: Mask) -> str:
    return svg.element(Stencil(palette.PARTICLE, particles, 1))
