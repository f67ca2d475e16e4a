"""What the service tells about a job."""

from typing import Any

from pydantic import BaseModel, Field

from tiltdrain.jobs.job import Failure, Job, State
from tiltdrain.service.problems import in_request_terms
from tiltdrain.service.schemas import JsonBoard, TaskName


class Bounds(BaseModel):
    """How far a solve has come."""

    lower_bound: int | None
    objective: int | None
    elapsed: float


class JobSummary(BaseModel):
    id: str
    task: TaskName
    state: State
    progress: Bounds | None
    failure: Failure | None = Field(description="The kind of reason why the job failed.")
    error: str | None = Field(description="That reason in words.")
    warnings: list[str]
    created: float = Field(description="Unix time, as are `started` and `finished`.")
    started: float | None
    finished: float | None


class JobView(JobSummary):
    result: dict[str, Any] | None = Field(description="What the command prints with --json; the best so far.")


class BoardView(BaseModel):
    board: JsonBoard
    warnings: list[str]


def summary_of(job: Job) -> JobSummary:
    warnings = dict.fromkeys([*job.label.get("warnings", []), *job.details.get("warnings", [])])
    worded = {"error": job.error and in_request_terms(job.error), "warnings": list(map(in_request_terms, warnings))}
    return JobSummary.model_validate(vars(job) | worded)


def job_json(job: Job) -> str:
    """A JobView. The result is stored as JSON and may be large, so it is passed on unparsed."""
    return f'{summary_of(job).model_dump_json()[:-1]},"result":{job.result_json or "null"}}}'
