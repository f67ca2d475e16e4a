"""A benchmark is boards × methods × scales, each run a job whose id says what it is, so that none is done twice."""

import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import tiltdrain
from tiltdrain.formats.boards.json_board import board_to_json
from tiltdrain.jobs.bench.boards import Entry
from tiltdrain.jobs.bench.methods import Method
from tiltdrain.jobs.bench.rows import versions_of, warn_of_mixed
from tiltdrain.jobs.environment import environment
from tiltdrain.jobs.job import JobSpec, Json
from tiltdrain.jobs.runner import Runner
from tiltdrain.jobs.store import Store, digest
from tiltdrain.jobs.tasks import require_valid
from tiltdrain.tilt.board import require_scale
from tiltdrain.tilt.errors import InputError, TiltdrainWarning, worded

QUEUE = "bench"


@dataclass(frozen=True)
class Run:
    id: str
    spec: JobSpec
    label: Json


def plan_runs(
    entries: Iterable[Entry],
    methods: Sequence[str],
    scales: Sequence[int],
    *,
    time_limit: float | None,
    memory_limit: int | None,
    seed: int = 0,
    threads: int = 1,
) -> list[Run]:
    pairs = _scales_and_methods(scales, [Method.parse(method) for method in methods])
    if threads < 1:
        raise InputError(f"the number of threads must be 1 or more, not {threads}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    runs = {}
    for name, family, board, _ in entries:
        given = {"board": board_to_json(board)}
        about = {"board": name, "family": family, "pixels": tiltdrain.info(board).pixels, "digest": digest(given)}
        for scale, method in pairs:
            options = method.options(scale=scale, seed=seed, threads=threads)
            spec = JobSpec("solve" if method.is_exact else "approx", given, options, time_limit, memory_limit)
            require_valid(spec)
            label = {**about, "method": str(method)}
            run_id = digest([label, options, time_limit and float(time_limit), memory_limit])
            runs[run_id] = Run(run_id, spec, label)
    return list(runs.values())


def _scales_and_methods(scales: Sequence[int], methods: Sequence[Method]) -> list[tuple[int, Method]]:
    if not scales or not methods:
        raise InputError("a benchmark needs at least one method and one scale")
    for scale in scales:
        require_scale(scale)
    pairs = [(int(scale), method) for scale, method in product(scales, methods) if method.is_exact or scale > 1]
    if not pairs:
        advice = worded(python='scales=[3], or an exact method such as "auto"', shell="--scale 3, or --method auto")
        raise InputError(f"approx needs scale 2 or more; give {advice}")
    if len(pairs) < len(scales) * len(methods):
        warnings.warn("approx needs scale 2 or more, so it is left out at scale 1", TiltdrainWarning, stacklevel=1)
    return pairs


def complete(
    store: Store,
    runs: Sequence[Run],
    on_progress: Callable[[int], None],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
) -> None:
    """Do the runs that the store has no row for yet, and narrow it to these runs. `on_progress` hears how many have."""
    store.narrow_to(run.id for run in runs)
    for run in runs:
        store.add(run.spec, job_id=run.id, label=run.label)
    if retry:
        store.retry_failed()
    reused = map(versions_of, store.jobs())
    warn_of_mixed([environment()["versions"], *reused], f"{store.path.name} has some of these rows from other software")
    if store.count("queued", "running"):
        with Runner(store, workers=workers, scheduler=scheduler):
            while unfinished := store.count("queued", "running"):
                on_progress(len(runs) - unfinished)
                time.sleep(0.2)
    on_progress(len(runs))
