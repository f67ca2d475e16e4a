"""What can go wrong, in the kinds that callers tell apart."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """The input or an option cannot be used. The message names the cause."""


class TooLargeError(InputError):
    """The input is past a stated limit."""


class NoSinkError(InputError):
    """The task needs a sink, and the board has none."""


class TiltdrainWarning(UserWarning):
    """The input was usable, but may not be what was meant."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise InputError(
            f'this needs the package {error.name}; install it with: pip install ".[{extra}]" in the tiltdrain folder'
        ) from None
