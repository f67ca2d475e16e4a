"""Machine code on disk.

Numba's own cache notices changes to one file only, reads no folder that it cannot write, and fails on a damaged file.
This one keeps numba's folders and files, and treats whatever it cannot use as a reason to compile.
"""

import functools
import hashlib
import inspect
import logging
import os
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any

from numba.core import caching, compiler, config, serialize
from numba.misc.appdirs import AppDirs

from tiltdrain.tilt.compiled.fingerprint import fingerprint, spell_types

ADVICE = "set NUMBA_CACHE_DIR to a folder that can be written"

folders_used: set[Path] = set()  # where this process found or left machine code
unsaved: list[str] = []  # why some of it could not be kept
_announced: set[str] = set()


class MachineCodeCache(caching.NullCache):
    def __init__(self, dispatcher: Any, allocates: bool) -> None:
        self._dispatcher, self._allocates = dispatcher, allocates
        self._function = inspect.unwrap(dispatcher)

    @functools.cached_property
    def _stamp(self) -> str:
        """Not before the first call: the function may use names that its module defines further down."""
        return fingerprint(self._dispatcher)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if self._allocates:  # this sets up the allocator, but imports all that numba can compile: a quarter of a second
            target_context.refresh()
        key, damaged = _key(sig, target_context.codegen()), None
        for folder in self._folders():
            try:
                if (found := self._read(folder, key, target_context)) is not None:
                    folders_used.add(folder)
                    return found
            except MemoryError:
                raise
            except Exception:  # unpickling a damaged file can raise anything
                damaged = folder
            if _can_write(folder):
                if damaged:
                    _announce("start", f"compiling the inner loops again: a file in {damaged} cannot be read")
                _announce("start", "compiling the inner loops; later runs reuse them")
                return None
        _announce("start", f"compiling the inner loops, as each run must while no cache folder is writable; {ADVICE}")
        _announced.add("failure")
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:
            raise AssertionError(f"{self._function.__name__} holds an address, so its machine code cannot be kept")
        folder = next(filter(_can_write, self._folders()), None)
        if folder is None:
            unsaved.append("no cache folder is writable")
            return
        key, code = _key(sig, cres.codegen), serialize.dumps(cres._reduce())
        files = self._files(folder)
        try:
            try:
                files.load(key)
            except Exception:
                files.flush()  # or saving would stumble over the damaged index too
            files.save(key, (self._seal(key, code), code))
            folders_used.add(folder)
        except OSError as error:
            unsaved.append(f"cannot write to {folder}: {error.strerror}")
            _announce("failure", f"the compiled loops are not kept: {unsaved[-1]}; {ADVICE}")

    def _read(self, folder: Path, key: str, target_context: Any) -> Any:
        if not os.path.isdir(folder) or (entry := self._files(folder).load(key)) is None:
            return None
        seal, code = entry
        if seal != self._seal(key, code):
            raise ValueError("not the machine code that the index promises")
        rebuild: Any = compiler.CompileResult._rebuild
        try:
            return rebuild(target_context, *pickle.loads(code))
        except AttributeError:
            target_context.refresh()
            return rebuild(target_context, *pickle.loads(code))

    def _seal(self, key: str, code: bytes) -> bytes:
        """Numba writes the index first, so a process killed in between leaves a new index to old machine code."""
        return hashlib.sha256(f"{self._stamp} {key}".encode() + code).digest()

    def _files(self, folder: Path) -> Any:
        name = f"{Path(inspect.getfile(self._function)).stem}.{self._function.__name__}.{sys.implementation.cache_tag}"
        return caching.IndexDataCacheFile(str(folder), name, self._stamp)

    def _folders(self) -> list[Path]:
        """In the order of preference. The first that can be written is also the last that is read."""
        source = Path(inspect.getfile(self._function)).absolute().parent
        own = f"{source.name}_{hashlib.sha256(os.fsencode(source)).hexdigest()[:16]}"  # installations stay apart
        chosen = getattr(config, "CACHE_DIR", "")
        users = AppDirs(appname="numba", appauthor=False).user_cache_dir
        return [*([Path(chosen, own)] if chosen else []), source / "__pycache__", Path(users, own)]


def _key(signature: Any, codegen: Any) -> str:
    """One function has machine code for each list of argument types, and for each kind of processor."""
    return repr((spell_types(signature), codegen.magic_tuple(), bool(getattr(config, "BOUNDSCHECK", False))))


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _announce(topic: str, message: str) -> None:
    if topic not in _announced:
        _announced.add(topic)
        logging.getLogger("tiltdrain").warning(message)
