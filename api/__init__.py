"""Draining and filling boards under global control.

The names in `__all__` are the public interface; sub-modules and names with a leading underscore are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from tiltdrain.tilt.board import Board
from tiltdrain.tilt.display import Displayable
from tiltdrain.tilt.errors import InputError, TiltdrainWarning
from tiltdrain.tilt.results import CheckResult, Progress, Solution, Trap

# Loaded on first use, so that a command pays only for what it runs.
_HOMES = {
    "_boards": ["read", "write", "parse", "to_text", "from_numpy", "to_numpy", "from_networkx", "to_networkx", "info"],
    "_generating": ["generate"],
    "_checking": ["check", "sinks", "tilt_graph", "drop_sinkless"],
    "_approximating": ["approximate"],
    "_solving": ["solve"],
    "_verifying": ["verify"],
    "_drawing": ["draw"],
    "_reducing": ["read_cnf", "reduce", "Formula", "Reduction"],
    "_cross_checking": ["cross_check"],
    "_moving": ["simulate", "plan", "reach", "Model"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"tiltdrain.{module}"), name)
    raise AttributeError(f"module 'tiltdrain' has no attribute {name!r}")


def _notebook_svg(subject: Any) -> str | None:
    from tiltdrain._drawing import notebook_svg

    return notebook_svg(subject)


Displayable._to_svg = _notebook_svg
