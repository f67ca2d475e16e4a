"""Certificates and exported models as files, for `solve` and `verify`."""

import json
import os
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from tiltdrain.formats.atomic import require_writable, write_atomically
from tiltdrain.formats.json_input import read_object, require_version
from tiltdrain.solver.checker.certificate import Certificate
from tiltdrain.solver.checker.format import FORMAT, VERSION
from tiltdrain.solver.checker.parts import Parts
from tiltdrain.solver.checker.terms import FORBIDDEN, SecondsLeft, Terms
from tiltdrain.solver.clauses import Cuts
from tiltdrain.solver.findings import Findings
from tiltdrain.solver.problem import Problem
from tiltdrain.solver.scaled.method import ScaledMethod
from tiltdrain.tilt.errors import InputError, TiltdrainWarning
from tiltdrain.tilt.pixel_graph import KEPT_OUT
from tiltdrain.tilt.results import Solution

FileName: TypeAlias = str | os.PathLike[str]

HURRIED_PROVING = 0.7  # seconds, once the search was stopped
LEAST_PROVING = 30.0  # seconds otherwise, or this many times as long as the search took:
PROVING_SHARE = 3


def terms_of(problem: Problem) -> Terms:
    cost = np.where(problem.cost >= KEPT_OUT, FORBIDDEN, problem.cost).ravel()
    return Terms(problem.board, cost, problem.connected, problem.no_new_holes, problem.full_tilt)


def read_certificate(path: FileName) -> dict[str, Any]:
    """Only what kind of file it is gets settled here. The rest is for the checker."""
    return read_object(path, _as_certificate)


def _as_certificate(data: dict[str, Any]) -> dict[str, Any]:
    if data.get("format") != FORMAT:
        raise InputError("this is no certificate; solve --certificate writes one")
    require_version(data, VERSION, "certificate")
    return data


def checked_cuts(path: FileName, problem: Problem, seconds_left: SecondsLeft) -> dict[int | None, Cuts]:
    """The cuts of a certificate that hold for this problem, which may not be the one that it was made for."""
    from tiltdrain.solver.proof.reusing import cuts_that_hold

    return cuts_that_hold(read_certificate(path), terms_of(problem), seconds_left)


class ProofFiles:
    """Made before the search, so that a hopeless request is refused before any work."""

    def __init__(self, certificate: FileName | None, export: FileName | None, backend: str) -> None:
        from tiltdrain.solver.proof.export import WRITERS

        self._certificate, self._export = certificate, export
        if export is not None and backend == "asp":
            raise InputError("the asp back end needs no cuts, so it has no model to export; use another back end")
        paths = [Path(path) for path in (certificate, export) if path is not None]
        for path in paths:
            require_writable(path)
            if not os.access(path if path.exists() and not path.is_file() else path.resolve().parent, os.W_OK):
                raise InputError(f"cannot write {path}: Permission denied")
        if len({path.resolve() for path in paths}) < len(paths):
            raise InputError(f"the certificate and the exported model cannot both go to {export}")
        if export is not None and Path(export).suffix.lower() not in WRITERS:
            raise InputError(f"cannot export to {export}: the extension must be {' or '.join(WRITERS)}")

    def write(
        self, problem: Problem, findings: Findings, answer: Solution, time_limit: float | None, stop: threading.Event
    ) -> None:
        """A file that cannot be written is a warning, as the answer must not be lost."""
        from tiltdrain.solver.proof.export import WRITERS, model_of
        from tiltdrain.solver.proof.writing import to_json

        terms = terms_of(problem)
        proof, parts = self._proven(terms, findings, _proving_seconds(answer, time_limit), stop)
        if answer.lower_bound is not None and proof.lower_bound < answer.lower_bound:
            _warn(f"time ran out, so the proof is for the bound {proof.lower_bound:,}, not {answer.lower_bound:,}")
        if self._certificate is not None and answer.status == "infeasible":
            _warn(f"{self._certificate} was not written: without any placement, there is no bound to prove")
        elif self._certificate is not None:
            if count := sum(claim.method != "arithmetic" for claim in proof.claims):
                where = "one part" if count == 1 else f"{count:,} parts"
                _warn(f"no proof by arithmetic was found in time for {where} of the board, so verify will run a solver")
            _write(self._certificate, lambda: json.dumps(to_json(proof, terms.board), separators=(",", ":")) + "\n")
        if self._export is not None:
            if answer.status != "infeasible" and any(claim.method == "reachability" for claim in proof.claims):
                _warn(f"time ran out, so the optimum of {self._export} may be below the bound {proof.lower_bound:,}")
            text_of = WRITERS[Path(self._export).suffix.lower()]
            _write(self._export, lambda: text_of(model_of(proof, terms, parts)))

    def write_scaled(
        self, method: ScaledMethod, answer: Solution, time_limit: float | None, stop: threading.Event
    ) -> None:
        """Likewise for a search on runs, which has no model to export."""
        from tiltdrain.solver.scaled.certificate import certificate_json

        if method.on_pixels is not None:
            return self.write(*method.on_pixels, answer, time_limit, stop)
        if self._certificate is None or answer.status == "infeasible":
            return _warn(f"{self._certificate} was not written: without any placement, there is no bound to prove")

        def content() -> str:
            clock = _proving_clock(_proving_seconds(answer, time_limit), stop)
            data = certificate_json(method.problem, method.proof, answer.status == "optimal", clock)
            if (bound := data["lower_bound"]) < (answer.lower_bound or 0):
                _warn(f"time ran out, so the proof is for the bound {bound:,}, not {answer.lower_bound:,}")
            elif data["parts"][0]["method"] != "arithmetic":
                _warn("no proof by arithmetic was found in time, so verify will run a solver")
            return json.dumps(data, separators=(",", ":")) + "\n"

        _write(self._certificate, content)

    def _proven(
        self, terms: Terms, findings: Findings, seconds: float, stop: threading.Event
    ) -> tuple[Certificate, Parts]:
        from tiltdrain.solver.proof.certificate import certify

        needs_trees = self._certificate is not None
        try:
            return certify(terms, findings, _proving_clock(seconds, stop), needs_trees=needs_trees)
        except KeyboardInterrupt:  # the first one only hurries it, as in the search
            return certify(terms, findings, _proving_clock(0, stop), needs_trees=needs_trees)


def _proving_seconds(answer: Solution, time_limit: float | None) -> float:
    seconds = max(LEAST_PROVING, PROVING_SHARE * answer.runtime) if answer.status == "optimal" else 0
    return seconds if time_limit is None else min(seconds, time_limit - answer.runtime)


def _proving_clock(seconds: float, stop: threading.Event) -> SecondsLeft:
    started = time.monotonic()
    return lambda: started + max(HURRIED_PROVING, 0 if stop.is_set() else seconds) - time.monotonic()


def _write(path: FileName, content: Callable[[], str]) -> None:
    try:
        write_atomically(path, content())
    except InputError as error:
        _warn(str(error))
    except KeyboardInterrupt:
        _warn(f"interrupted before {path} was written")
    except MemoryError:
        _warn(f"memory ran out before {path} was written")


def _warn(message: str) -> None:
    warnings.warn(message, TiltdrainWarning, stacklevel=2)
