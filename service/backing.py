"""What the routes have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request

from tiltdrain.jobs.job import Job, JobSpec
from tiltdrain.jobs.runner import Runner
from tiltdrain.service.chores import Chores
from tiltdrain.service.limits import Limits


@dataclass(frozen=True)
class Backing:
    """What stands behind the routes. `closing` tells open streams to end."""

    runner: Runner
    chores: Chores
    limits: Limits
    closing: Callable[[], bool]

    def job(self, job_id: str) -> Job:
        """May be called on the event loop: reading one row costs less than handing over to a thread."""
        job = self.runner.store.get(job_id)
        if job is None:
            raise _no_such_job(job_id)
        return job

    def spec(self, job: Job) -> JobSpec:
        try:
            return self.runner.store.spec(job.id)
        except KeyError:  # deleted a moment ago
            raise _no_such_job(job.id) from None


def _no_such_job(job_id: str) -> HTTPException:
    return HTTPException(404, f"there is no job {job_id!r:.60}")


async def backing_of(request: Request) -> Backing:
    backing: Backing = request.app.state.backing
    return backing


Service = Annotated[Backing, Depends(backing_of)]


def reference(model: type) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{model.__name__}"}


def described_body(content: dict[str, Any]) -> dict[str, Any]:
    """For the OpenAPI description of a route that reads its body for itself."""
    return {"requestBody": {"required": True, "content": {kind: {"schema": of} for kind, of in content.items()}}}
