"""Pictures of boards and results."""

import importlib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import tiltdrain
from tiltdrain.formats.atomic import require_writable, write_atomically
from tiltdrain.formats.pictures.content import Content, Label, content_of
from tiltdrain.formats.pictures.files import PICTURE_FORMATS
from tiltdrain.formats.pictures.scene import scene_of
from tiltdrain.reductions.reduction import Reduction
from tiltdrain.tilt.board import has_sink
from tiltdrain.tilt.errors import InputError, TooLargeError
from tiltdrain.tilt.results import Solution

MAX_ARROWS = 50_000


def draw(
    subject: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    solution: Solution | None = None,
    traps: bool = False,
    graph: str | None = None,
    extended: bool = False,
    legend: bool = True,
) -> bytes:
    """Draw a board, a reduction, or the result of `check`, `sinks`, `solve` or `approximate`.

    Returns the picture, and writes it to `path` if there is one. `format` is "svg", "png", "pdf" or "tikz"; it
    follows the path's extension by default, and is "svg" without a path. `solution` puts obstacles on a board or a
    reduction. `traps` marks what does not drain under full tilts. `graph` adds the "full", "small" or "large" tilt
    graph, with its inverse edges if `extended`.
    """
    name = (format or ("svg" if path is None else Path(path).suffix[1:])).lower()
    if name not in PICTURE_FORMATS:
        asked = f"as {format!r}" if format else f"to {path}"
        raise InputError(f"cannot draw {asked}: pictures are .svg, .png, .pdf, or .tex or .tikz for TikZ")
    if path is not None:
        require_writable(path)
    content = compose(subject, solution=solution, traps=traps)
    if graph is not None:
        content = _with_graph(content, graph, extended)
    elif extended:
        raise InputError("only a tilt graph can be extended; choose one with --graph")
    renderer = importlib.import_module(f"tiltdrain.formats.pictures.{PICTURE_FORMATS[name]}")
    picture: bytes = renderer.render(scene_of(content, legend=legend))
    if path is not None:
        write_atomically(path, picture)
    return picture


def notebook_svg(subject: Any) -> str | None:
    """None makes a notebook fall back on text, as for a result that was read from a file and so has no board."""
    return None if getattr(subject, "board", subject) is None else draw(subject).decode()


def compose(subject: Any, *, solution: Solution | None = None, traps: bool = False) -> Content:
    content = _gadgets(subject) if isinstance(subject, Reduction) else content_of(subject)
    if solution is not None:
        content = content.with_solution(solution)
    if traps and has_sink(content.board) and (content.has_pixels or not content.changes_board):
        board = content.final_board()
        # Obstacles may have covered every sink; then all that is left is shaded, and no trap singled out.
        found = tiltdrain.check(board).traps if has_sink(board) else []
        content = replace(content, traps=[trap.pixel for trap in found], model="FT")
    return content


def _gadgets(reduction: Reduction) -> Content:
    layout, formula = reduction._layout, reduction._three_sat
    names, places = formula.variable_names + formula.clause_names, layout.label_places()
    return Content(
        board=reduction.board,
        true_spots=layout.true_spots,
        false_spots=layout.false_spots,
        labels=[Label(name, pixel) for name, pixel in zip(names, places, strict=True)],
    )


def _with_graph(content: Content, kind: str, extended: bool) -> Content:
    graph = tiltdrain.tilt_graph(content.final_board(), kind, extended=extended)
    edges = [edge for edge in graph.edges(data="weight") if isinstance(edge[1], tuple)]  # the root is nowhere
    if len(edges) > MAX_ARROWS:
        raise TooLargeError(
            f"the {kind} tilt graph has {len(edges):,} edges, and a picture holds {MAX_ARROWS:,}; "
            "`tiltdrain graph` exports it"
        )
    return replace(
        content,
        arcs=[(tail, head) for tail, head, weight in edges if not weight],
        inverse_arcs=[(tail, head) for tail, head, weight in edges if weight],
    )
