"""The CNF argument of the commands that take a formula."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

import tiltdrain
from tiltdrain.cli.board_input import takes_board
from tiltdrain.formats.dimacs import is_dimacs
from tiltdrain.formats.text_input import display_name, naming
from tiltdrain.reductions.reduction import Reduction
from tiltdrain.tilt.errors import InputError

CnfFile = Annotated[
    str, typer.Argument(metavar="CNF", help="A DIMACS CNF file, also .gz, .bz2 or .xz, or - for standard input.")
]
Scaled = Annotated[
    bool, typer.Option("--scaled", help="Build a formula's board from the gadgets that hold at every scale from 2.")
]
GadgetScale = Annotated[
    int | None, typer.Option("--scale", metavar="K", help="With --scaled, the scale to work at; 2 by default.")
]


def load_reduction(path: str, scaled: bool) -> Reduction:
    formula = tiltdrain.read_cnf(path)
    with naming(display_name(path)):
        reduction: Reduction = tiltdrain.reduce(formula, scaled=scaled)
    return reduction


def takes_board_or_formula(command: Callable[..., None]) -> Callable[..., None]:
    """Like `takes_board`, but BOARD may also be a CNF file, and the command then gets its Reduction."""
    with_board = takes_board(command)
    _, *own = inspect.signature(command).parameters

    @functools.wraps(with_board)
    def run(**given: Any) -> None:
        path, named, scaled = given["board"], given["board_format"], given.pop("scaled")
        if not (named.lower() in ("cnf", "dimacs") if named else is_dimacs(path)):
            if scaled:
                raise InputError(f"--scaled is for a formula, and {display_name(path)} is a board; use --scale K")
            return with_board(**given)
        if any(value for name, value in given.items() if name not in (*own, "board", "board_format")):
            raise InputError(f"{display_name(path)} is a formula, so the options for reading a board do not apply")
        return command(load_reduction(path, scaled), **{name: given[name] for name in own})

    flag = inspect.Parameter("scaled", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Scaled)
    run.__signature__ = inspect.Signature([*inspect.signature(with_board).parameters.values(), flag])  # type: ignore[attr-defined]
    run.__annotations__ = with_board.__annotations__ | {"scaled": Scaled}
    return run
