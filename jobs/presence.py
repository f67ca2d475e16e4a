"""Tells whether the runner that owns a job is still alive.

Each runner holds a lock on a file beside the store. The kernel drops the lock however the program ends, and unlike a
process id a lock is never reused and means the same in every container.
"""

import fcntl
import glob
import secrets
from pathlib import Path


def _lock_file(store: Path, owner: str) -> Path:
    return store.with_name(f"{store.name}-runner-{owner}")


class Presence:
    def __init__(self, store: Path) -> None:
        self.owner = secrets.token_hex(8)
        self._path = _lock_file(store, self.owner)
        draft = self._path.with_name(f".{self._path.name}")  # others must never see the file unlocked
        self._file = draft.open("wb")
        fcntl.flock(self._file, fcntl.LOCK_EX)
        draft.rename(self._path)

    def close(self) -> None:
        self._path.unlink(missing_ok=True)
        self._file.close()


def is_alive(store: Path, owner: str) -> bool:
    return _is_locked(_lock_file(store, owner))


def remove_dead(store: Path) -> None:
    """Clear away the files of runners that were killed."""
    for path in store.parent.glob(f"{glob.escape(store.name)}-runner-{'[0-9a-f]' * 16}"):
        if not _is_locked(path):
            path.unlink(missing_ok=True)


def _is_locked(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except FileNotFoundError:
        pass
    return False
