"""A digest of all that goes into a compiled function.

Numba builds the functions that one calls into its machine code, and freezes the constants that they read, whichever
file they come from. So the digest follows the same names: it takes in each function's file and byte code, and each
constant's value. The byte code matters when a file is edited after it was imported.
"""

import enum
import functools
import hashlib
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import llvmlite
import numba
import numpy as np
from numba.core import types
from numba.core.dispatcher import Dispatcher

_KNOWN_BY_VERSION = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}


def fingerprint(function: object) -> str:
    versions = sys.version_info[:2], llvmlite.__version__, numba.__version__, np.__version__
    return hashlib.sha256("\n".join([str(versions), *_describe(function, set())]).encode()).hexdigest()


def spell_types(argument: Any) -> str:
    """Numba's own name for a named tuple leaves out the fields, whose order is part of the machine code."""
    if isinstance(argument, tuple | types.BaseTuple):
        kind = getattr(argument, "instance_class", tuple)
        members = ", ".join(map(spell_types, cast(Iterable[Any], argument)))
        return f"{kind.__module__}.{kind.__qualname__}{getattr(kind, '_fields', '')}({members})"
    return str(argument)


def _describe(value: Any, seen: set[FunctionType]) -> Iterator[str]:
    if isinstance(value, Dispatcher):
        yield repr((sorted(value.targetoptions.items()), sorted(value.locals.items())))
        yield from _describe(value.py_func, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        for member in value:
            yield from _describe(member, seen)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, enum.EnumMeta):
        yield repr(value.__members__)
    elif isinstance(value, type):
        yield repr((value, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)))
    elif isinstance(value, FunctionType) and not _is_library(value.__module__):
        yield value.__qualname__
        if value not in seen:
            seen.add(value)
            yield from _describe_function(value, seen)
    elif hasattr(value, "__wrapped__"):  # an intrinsic
        yield from _describe(value.__wrapped__, seen)
    elif isinstance(value, int | float | complex | str | bytes | enum.Enum | np.generic | np.dtype | types.Type):
        yield repr(value)
    else:
        yield getattr(value, "__name__", type(value).__name__)


def _describe_function(function: FunctionType, seen: set[FunctionType]) -> Iterator[str]:
    yield _file_digest(function.__code__.co_filename)
    yield from _describe(function.__defaults__, seen)
    yield from _describe(tuple(cell.cell_contents for cell in function.__closure__ or ()), seen)
    yield from _describe_code(function.__code__, function.__globals__, seen)


def _describe_code(code: CodeType, namespace: dict[str, Any], seen: set[FunctionType]) -> Iterator[str]:
    yield repr((code.co_code, code.co_names, code.co_varnames))
    for constant in code.co_consts:
        yield from (
            _describe_code(constant, namespace, seen) if isinstance(constant, CodeType) else _describe(constant, seen)
        )
    namespaces = [namespace]
    for searched in namespaces:  # it grows by each module whose attributes the code may read
        for value in (searched[name] for name in code.co_names if name in searched):
            if not isinstance(value, ModuleType) or _is_library(value.__name__):
                yield from _describe(value, seen)
            elif not any(vars(value) is known for known in namespaces):
                namespaces.append(vars(value))


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _KNOWN_BY_VERSION


@functools.cache
def _file_digest(path: str) -> str:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError:  # installed as byte code alone
        return ""
