from pathlib import Path
from typing import Annotated

import typer

import tiltdrain
from tiltdrain.cli.board_input import takes_board
from tiltdrain.cli.options import AsJson
from tiltdrain.cli.saving import write_each
from tiltdrain.formats.atomic import require_writable, write_atomically
from tiltdrain.formats.graph_files import graph_writer
from tiltdrain.tilt.board import Board


@takes_board
def graph(
    board: Board,
    kind: Annotated[str, typer.Option("--kind", metavar="KIND", help="full, small or large.")] = "full",
    extended: Annotated[bool, typer.Option("--extended", help="Add the root, inverse edges and weights.")] = False,
    output: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write a .graphml, .dot or .json file. Repeatable."),
    ] = None,
    to: Annotated[
        str | None, typer.Option("--to", metavar="NAME", help="graphml, dot or json, whatever the file's name.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Export a tilt graph as GraphML or DOT. Without -o it goes to standard output.

    Example: tiltdrain graph board.txt --kind large --extended -o board.graphml
    """
    encode = graph_writer(to, None)
    writers = {path: graph_writer(to, path) for path in output or ()}
    for path in writers:
        require_writable(path)
    built = tiltdrain.tilt_graph(board, kind, extended=extended)
    write_each(output, lambda path: write_atomically(path, writers[path](built)))
    if as_json or not output:
        print((graph_writer("json", None) if as_json else encode)(built), end="")
