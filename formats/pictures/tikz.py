"""A scene as a TikZ picture, to \\input in a document that loads tikz."""

import re
import warnings
import zlib
from collections.abc import Iterator

import numpy as np

from tiltdrain.formats.pictures.shapes import Boxes, Discs, Lines, Rows, Scene, Shape, Stencil, Words, number
from tiltdrain.tilt.errors import TiltdrainWarning

_SLACK = 0.02  # points, so that rounding never makes a picture wider than it was asked to be
_FIT_TO_LINE = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"  # tikz loads graphicx
_PER_PATH = 100  # TeX slows down on long paths
_PDFLATEX_HOLDS = 50_000  # boxes, strokes and discs, with TeX Live's default memory


def render(scene: Scene) -> bytes:
    if sum(len(shape.rows) for shape in scene.shapes if isinstance(shape, Boxes | Lines | Discs)) > _PDFLATEX_HOLDS:
        warnings.warn("pdflatex may run out of memory on this picture; draw it as PDF", TiltdrainWarning, stacklevel=3)
    colours = sorted({shape.colour for shape in scene.shapes})
    right = scene.left + scene.width - _SLACK / scene.points_per_unit
    corners = np.array([[scene.left, scene.top, right, scene.top + scene.height]])
    lines = [
        r"% Drawn by tiltdrain. Needs \usepackage{tikz}; include it with \input.",
        r"\noindent" + (_FIT_TO_LINE if scene.may_shrink else "") + "{%",
        r"\begin{tikzpicture}[x=1bp,y=-1bp,line cap=rect,inner sep=0pt]",
        *(rf"\definecolor{{{_name(colour)}}}{{HTML}}{{{colour[1:].upper()}}}" for colour in colours),
        *_paths(r"\useasboundingbox", "({},{})rectangle({},{})", corners * scene.points_per_unit),
        *(line for shape in scene.shapes for line in _commands(shape, scene.points_per_unit)),
        "\\end{tikzpicture}}%\n",
    ]
    return "\n".join(lines).encode()


def _name(colour: str) -> str:
    return "tilt" + colour[1:]


def _paths(command: str, piece: str, rows: Rows) -> Iterator[str]:
    for start in range(0, len(rows), _PER_PATH):
        pieces = (piece.format(*map(number, row)) for row in rows[start : start + _PER_PATH].tolist())
        yield f"{command} {' '.join(pieces)};"


def _commands(shape: Shape, points: float) -> Iterator[str]:
    """Lengths are written in points: TeX's arithmetic is too coarse for a unit much smaller than that."""
    colour = _name(shape.colour)
    match shape:
        case Boxes(_, rows):
            # Boxes in different paths would show a hairline between them if they did not overlap a little.
            overlap = 0.02 * points * np.array([-1, -1, 1, 1]) if len(rows) > _PER_PATH else 0
            yield from _paths(rf"\fill[{colour}]", "({},{})rectangle({},{})", rows * points + overlap)
        case Lines(_, rows, width):
            yield from _paths(
                rf"\draw[{colour},line width={number(width * points)}bp]", "({},{})--({},{})", rows * points
            )
        case Discs(_, rows, radius):
            yield from _paths(rf"\fill[{colour},radius={number(radius * points)}bp]", "({},{})circle[]", rows * points)
        case Stencil():
            yield _inline_image(shape, points)
        case Words(_, text, x, y, size, centred):
            yield (
                rf"\node[{colour},anchor=base{'' if centred else ' west'},scale={number(size * points / 10)},"
                r"font=\fontsize{10}{12}\sffamily] "
                rf"at ({number(x * points)},{number(y * points)}) {{{_escaped(text)}}};"
            )


def _escaped(text: str) -> str:
    return re.sub(r"[\\{}$&#^_%~]", lambda found: rf"\symbol{{{ord(found[0])}}}", text)


def _inline_image(stencil: Stencil, points: float) -> str:
    """TikZ has no bitmaps, so this hands one straight to the PDF. It needs an engine that writes PDF."""
    rows, columns = stencil.mask.shape
    width, height = (number(side / stencil.per_unit * points) for side in (columns, rows))
    left, bottom = number(stencil.x * points), number(-(stencil.y + rows / stencil.per_unit) * points)
    data = zlib.compress(np.packbits(~stencil.mask, axis=1).tobytes()).hex()
    lines = "\n".join(data[start : start + 120] for start in range(0, len(data), 120))
    return (
        rf"\begin{{scope}}[fill={_name(stencil.colour)}]\csname pgfsys@invoke\endcsname"
        f"{{q {width} 0 0 {height} {left} {bottom} cm\n"
        f"BI /IM true /W {columns} /H {rows} /BPC 1 /F [/AHx /Fl] ID\n{lines}> EI Q}}\\end{{scope}}"
    )
