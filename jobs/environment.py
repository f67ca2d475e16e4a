"""The machine and the software that a job runs on."""

import functools
import hashlib
import importlib
import os
import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import psutil

from tiltdrain.jobs.job import Json
from tiltdrain.tilt.version import __version__

MB = 1 << 20
PACKAGES = ("numpy", "scipy", "numba", "python-sat", "ortools", "pulp", "clingo", "highspy")
_ANSWERING_PARTS = ("tilt", "heuristic", "approx", "solver")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def environment() -> Json:
    return {
        "versions": {
            "python": platform.python_version(),
            "tiltdrain": __version__,
            **{name: version(name) for name in PACKAGES},
            "code": _code_digest(),
        },
        "hardware": {
            "cpu": _cpu_name(),
            "cores": usable_cores(),
            "memory_mb": psutil.virtual_memory().total // MB,
            "system": f"{platform.system()} {platform.machine()}",
        },
    }


def _code_digest() -> str:
    """Tells two solvers apart that have one version number, as after an edit or a pull."""
    folders = (importlib.import_module(f"tiltdrain.{part}").__path__[0] for part in _ANSWERING_PARTS)
    sources = (file.read_bytes() for folder in folders for file in sorted(Path(folder).rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


def _cpu_name() -> str:
    with suppress(OSError):
        if found := re.search(r"^model name\s*:\s*(.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return found[1]
    return platform.processor() or platform.machine()
