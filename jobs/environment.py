"""The machine and the software that a job runs on."""

import functools
import os
import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import psutil

from tiltdrain.jobs.job import Json

MB = 1 << 20
PACKAGES = ("tiltdrain", "numpy", "scipy", "numba", "python-sat", "ortools", "pulp", "clingo")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def environment() -> Json:
    return {
        "versions": {"python": platform.python_version(), **{name: version(name) for name in PACKAGES}},
        "hardware": {
            "cpu": _cpu_name(),
            "cores": usable_cores(),
            "memory_mb": psutil.virtual_memory().total // MB,
            "system": f"{platform.system()} {platform.machine()}",
        },
    }


def _cpu_name() -> str:
    with suppress(OSError):
        if found := re.search(r"^model name\s*:\s*(.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return found[1]
    return platform.processor() or platform.machine()
