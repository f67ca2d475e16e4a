"""The options for reading a board, for a command that reads many."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from tiltdrain.cli.board_input import load_board


def takes_reader(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command whose first parameter is a function from a path to a Board the flags of `load_board` for it."""
    _, *flags = inspect.signature(load_board, eval_str=True).parameters.values()
    _, *own = inspect.signature(command, eval_str=True).parameters.values()

    @functools.wraps(command)
    def run(**given: Any) -> None:
        read = functools.partial(load_board, **{flag.name: given.pop(flag.name) for flag in flags})
        command(read, **given)

    run.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *flags)}
    return run
