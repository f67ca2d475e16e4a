"""Catching the errors of libtiff. It prints them to standard error, and after some it goes on with wrong pixels."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_void_p)
_one_at_a_time = threading.Lock()  # the process has one handler


@contextmanager
def raising_libtiff_errors() -> Iterator[None]:
    """Raise an OSError afterwards if libtiff reported an error. Does nothing where Pillow hides the library."""
    from PIL import _imaging

    try:
        set_handler = ctypes.CDLL(_imaging.__file__).TIFFSetErrorHandler
    except (OSError, AttributeError):
        yield
        return
    set_handler.argtypes, set_handler.restype = [ctypes.c_void_p], ctypes.c_void_p
    reported = threading.Event()
    handler = _Handler(lambda *_: reported.set())
    with _one_at_a_time:
        earlier = set_handler(handler)
        try:
            yield
        finally:
            set_handler(earlier)
    if reported.is_set():
        raise OSError("part of its data cannot be decoded")
