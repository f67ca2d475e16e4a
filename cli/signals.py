"""Ctrl-C, and what acts like it: SIGTERM from `timeout`, Docker or Slurm, and SIGHUP from a lost terminal."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
# `timeout` and a closing terminal send their signal twice, and the second must not break off the tidying up.
ECHO_SECONDS = 0.5

_TERMINALS = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]


def interrupt_on_signals(received: list[int]) -> None:
    """From now on each of them raises KeyboardInterrupt in the main thread, and is added to `received`."""
    deaf_until = 0.0

    def interrupt(number: int, _: object) -> None:
        nonlocal deaf_until
        leave_lost_terminal()
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + ECHO_SECONDS
            received.append(number)
            raise KeyboardInterrupt

    def unraisable(event: "sys.UnraisableHookArgs") -> None:
        nonlocal deaf_until
        if event.exc_type is KeyboardInterrupt and received:  # it landed in a finaliser, which cannot pass it on
            deaf_until = 0.0
            threading.Timer(0.01, os.kill, (os.getpid(), received[-1])).start()
        else:
            sys.__unraisablehook__(event)

    for number in _heeded():
        signal.signal(number, interrupt)
    sys.unraisablehook = unraisable


def restore_signals() -> None:
    for number in _heeded():
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """Meanwhile they set an event. Unlike an exception, that cannot land in the middle of saving an answer."""
    stop = threading.Event()

    def ask_to_stop(*_: object) -> None:
        leave_lost_terminal()
        stop.set()

    before = {number: signal.signal(number, ask_to_stop) for number in _heeded()}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def leave_lost_terminal() -> None:
    """Once a terminal has hung up every write to it fails, which must not keep a command from saving its work."""
    for descriptor in _TERMINALS:
        if not os.isatty(descriptor):
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), descriptor)


def _heeded() -> list[signal.Signals]:
    """A signal that is ignored, as SIGHUP is under `nohup`, stays so."""
    return [number for number in STOP_SIGNALS if signal.getsignal(number) is not signal.SIG_IGN]
