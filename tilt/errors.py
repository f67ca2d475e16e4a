"""What can go wrong, in the kinds that callers tell apart."""

import importlib
from types import ModuleType

_MADE_BY = {
    "Board": "read, parse or from_numpy",
    "Formula": "read_cnf or Formula",
    "Graph": "networkx",
    "Plan": "plan",
    "Reduction": "reduce",
    "Simulation": "simulate",
    "Solution": "solve or read_solution",
}


class InputError(ValueError):
    """The input or an option cannot be used. The message names the cause."""


class TooLargeError(InputError):
    """The input is past a stated limit."""


class NoSinkError(InputError):
    """The task needs a sink, and the board has none."""


class TiltdrainWarning(UserWarning):
    """The input was usable, but may not be what was meant."""


def require_kind(value: object, *kinds: type) -> None:
    """For public functions, which are easily handed a path or an array in place of what is made from it."""
    if not isinstance(value, kinds):
        wanted = " or ".join(f"a {kind.__name__} (from {_MADE_BY[kind.__name__]})" for kind in kinds)
        raise InputError(f"expected {wanted}, but got {type(value).__name__}")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise InputError(
            f'this needs the package {error.name}; install it with: pip install ".[{extra}]" in the tiltdrain folder'
        ) from None
