"""The routes under /api."""

import base64
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, Literal

import anyio
from fastapi import APIRouter, Depends, HTTPException, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from tiltdrain._generating import FAMILIES
from tiltdrain.jobs.job import FINISHED, Job
from tiltdrain.jobs.pool import GRACE
from tiltdrain.jobs.runner import Runner
from tiltdrain.service.chores import Chores
from tiltdrain.service.intake import job_from, reading_options, uploaded
from tiltdrain.service.limits import MAX_SIDE, Limits
from tiltdrain.service.problems import in_request_terms, refusals
from tiltdrain.service.schemas import REQUESTS, BoardUpload, JobUpload
from tiltdrain.service.views import BoardView, JobSummary, JobView, job_json, summary_of

LOOK_EVERY = 0.05  # seconds between looks at a job that someone is waiting for
KEEP_ALIVE = 15.0  # seconds of silence after which a proxy might drop a stream
MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "png": "image/png",
    "gif": "image/gif",
    "pdf": "application/pdf",
    "tex": "text/x-tex",
}


@dataclass(frozen=True)
class Backing:
    """What stands behind the routes. `closing` tells open streams to end."""

    runner: Runner
    chores: Chores
    limits: Limits
    closing: Callable[[], bool]

    def job(self, job_id: str) -> Job:
        """Called on the event loop: reading one row costs less than handing over to a thread."""
        job = self.runner.store.get(job_id)
        if job is None:
            raise HTTPException(404, f"there is no job {job_id!r:.60}")
        return job


async def _backing(request: Request) -> Backing:
    backing: Backing = request.app.state.backing
    return backing


Service = Annotated[Backing, Depends(_backing)]
JobId = Annotated[str, Path(alias="id")]
router = APIRouter(prefix="/api", responses=refusals(401, 403))


def _reference(model: type) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{model.__name__}"}


def _body(content: dict[str, Any]) -> dict[str, Any]:
    """Describe a body that the route reads for itself."""
    return {"requestBody": {"required": True, "content": {kind: {"schema": of} for kind, of in content.items()}}}


def _job_response(job: Job, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return Response(job_json(job), status, headers, "application/json")


_JOB_BODY = {
    "application/json": {"oneOf": list(map(_reference, REQUESTS.values()))},
    "multipart/form-data": _reference(JobUpload),
}


@router.post(
    "/jobs",
    status_code=202,
    response_model=JobView,
    responses=refusals(400, 413, 422, 429),
    openapi_extra=_body(_JOB_BODY),
)
async def submit_job(request: Request, service: Service) -> Response:
    """Queue a job, given as JSON or as a form with a file. Once accepted, it survives a restart."""
    spec, warnings = await job_from(request, service.chores, service.limits)
    label, max_queued = {"warnings": warnings}, service.limits.max_queue
    job_id = await run_in_threadpool(service.runner.submit, spec, label=label, max_queued=max_queued)
    return _job_response(service.job(job_id), 202, {"Location": f"/api/jobs/{job_id}"})


@router.get("/jobs", responses=refusals(422))
def list_jobs(service: Service, last: Annotated[int, Query(ge=1, le=1000)] = 100) -> list[JobSummary]:
    """The latest jobs, oldest first and without their results."""
    return list(map(summary_of, service.runner.store.jobs(last=last)))


@lru_cache(maxsize=16)
def _job_body(service: Backing, job_id: str, revision: int | None) -> bytes:
    """Made once for each revision, however many clients ask."""
    return job_json(service.job(job_id)).encode()


_ID_PARAMETER = {"name": "id", "in": "path", "required": True, "schema": {"type": "string"}}


@router.get(
    "/jobs/{id}", response_model=JobView, responses=refusals(404), openapi_extra={"parameters": [_ID_PARAMETER]}
)
async def get_job(request: Request) -> Response:
    """The job's state and, once there is one, its best result so far."""
    # Clients poll this route, and FastAPI takes longer to work out arguments than the answer takes.
    service, job_id = await _backing(request), request.path_params["id"]
    return Response(_job_body(service, job_id, service.runner.store.revision(job_id)), media_type="application/json")


@router.delete("/jobs/{id}", response_model=JobView, responses=refusals(404, 422))
async def cancel_job(job_id: JobId, service: Service) -> Response:
    """Cancel the job and wait for it to stop. It keeps its best result; a finished job stays as it is."""
    await run_in_threadpool(service.runner.store.cancel, job_id)
    deadline = time.monotonic() + GRACE + 10  # by then it is killed, even on a busy machine
    while (job := service.job(job_id)).state not in FINISHED and time.monotonic() < deadline:
        await anyio.sleep(LOOK_EVERY)
    return _job_response(job)


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get(
    "/jobs/{id}/events",
    response_class=Response,
    responses={200: {"content": {EventStream.media_type: {}}}, **refusals(404, 422)},
)
async def follow_job(job_id: JobId, service: Service) -> Response:
    """Server-sent events. Each holds the job as `GET` gives it: first as it is, then at each change until it ends."""
    return EventStream(_events(service.job(job_id), service), headers={"X-Accel-Buffering": "no"})


async def _events(job: Job, service: Backing) -> AsyncIterator[str]:
    revision, spoke = None, time.monotonic()
    while not service.closing():
        if job.revision != revision or time.monotonic() - spoke > KEEP_ALIVE:
            yield ": still here\n\n" if job.revision == revision else f"data: {job_json(job)}\n\n"
            revision, spoke = job.revision, time.monotonic()
        if job.state in FINISHED:
            return
        await anyio.sleep(LOOK_EVERY)
        if service.runner.store.revision(job.id) != revision:
            job = service.job(job.id)


@router.get(
    "/jobs/{id}/picture",
    response_class=Response,
    responses={200: {"content": {kind: {} for kind in MEDIA_TYPES.values()}}, **refusals(404, 409, 413, 422, 429)},
)
async def draw_job(
    job_id: JobId, service: Service, format: Literal["svg", "png", "gif", "pdf", "tex"] = "svg"
) -> Response:
    """A picture of the job's result, or of its best so far. A plan is animated, as SVG or GIF."""
    job = service.job(job_id)
    if format == "gif" and job.task != "plan":
        raise HTTPException(422, "format: only a plan has a GIF")
    if (result := job.result) is None:
        raise HTTPException(409, f"there is nothing to draw: the job is {job.state} and has no result")
    if format == "gif" and result["moves"] is None:
        raise HTTPException(409, f"there are no moves to animate: the plan's status is {result['status']}")
    spec = await run_in_threadpool(service.runner.store.spec, job_id)
    subject = {"task": job.task, "given": spec.input, "options": spec.options, "result": result}
    drawn, _ = await service.chores.do("DRAW", subject, format=format)
    policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}
    return Response(base64.b64decode(drawn["picture"]), headers=policy, media_type=MEDIA_TYPES[format])


@router.post(
    "/boards",
    responses=refusals(400, 413, 422, 429),
    openapi_extra=_body({"multipart/form-data": _reference(BoardUpload)}),
)
async def read_board(request: Request, service: Service) -> BoardView:
    """Turn a board file in any format into JSON rows. Nothing is stored."""
    form, file = await uploaded(request, BoardUpload)
    board, warnings = await service.chores.do("READ", file | {"as_rows": True}, **reading_options(form))
    return BoardView(board=board, warnings=list(map(in_request_terms, warnings)))


@router.get("/boards/{family}", responses=refusals(404, 413, 422, 429))
async def generate_board(
    family: Annotated[str, Path(json_schema_extra={"enum": list(FAMILIES)})],
    size: Annotated[int, Query(ge=1, le=MAX_SIDE)],
    service: Service,
    seed: Annotated[int, Query(ge=0, lt=2**31)] = 0,
) -> BoardView:
    """The board that `tiltdrain generate` makes."""
    board, warnings = await service.chores.do("GENERATE", {"family": family, "size": size, "seed": seed})
    return BoardView(board=board, warnings=warnings)
