"""The machine and the software that a job runs on."""

import functools
import hashlib
import importlib
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import psutil

import tiltdrain
from tiltdrain.jobs.job import Json
from tiltdrain.solver.resources import MB, usable_cores
from tiltdrain.tilt.version import __version__

PACKAGES = ("numpy", "scipy", "numba", "python-sat", "ortools", "pulp", "clingo", "highspy")
_ANSWERING_PARTS = ("tilt", "heuristic", "approx", "solver")
_JOB_PARTS = (*_ANSWERING_PARTS, "formats", "reductions", "jobs")


@functools.cache
def environment() -> Json:
    return {
        "versions": {
            "python": platform.python_version(),
            "tiltdrain": __version__,
            **{name: version(name) for name in PACKAGES},
            "code": _code_digest(_ANSWERING_PARTS),
        },
        "hardware": {
            "cpu": _cpu_name(),
            "cores": usable_cores(),
            "memory_mb": psutil.virtual_memory().total // MB,
            "system": f"{platform.system()} {platform.machine()}",
        },
    }


def job_code() -> str:
    """The version, and a digest of all the code that a job can run."""
    return f"{__version__} (code {_code_digest(_JOB_PARTS)})"


def _code_digest(parts: Iterable[str]) -> str:
    """Tells two programs apart that have one version number, as after an edit or a pull."""
    digest = hashlib.sha256()
    for name, file in sorted(source_files(parts).items()):
        digest.update(name.encode() + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()[:12]


def source_files(parts: Iterable[str]) -> dict[str, Path]:
    """The files of the package's root, and of these sub-packages at any depth, by their names within the package."""
    files = {file.name: file for file in Path(tiltdrain.__path__[0]).glob("*.py")}
    for part in parts:
        folder = Path(importlib.import_module(f"tiltdrain.{part}").__path__[0])
        files |= {f"{part}/{file.relative_to(folder).as_posix()}": file for file in folder.rglob("*.py")}
    return files


def _cpu_name() -> str:
    with suppress(OSError):
        if found := re.search(r"^model name\s*:\s*(.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return found[1]
    return platform.processor() or platform.machine()
