"""What a request may hold. The board itself is judged by the same reader as a file."""

from typing import Annotated, Any, Literal, TypeAlias

from fastapi import UploadFile
from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

from tiltdrain.service.limits import DEFAULT_TIME_LIMIT

# One complaint about a list is enough, and a million would cost memory.
Numbers: TypeAlias = Annotated[list[int], Field(fail_fast=True)]
Pixel: TypeAlias = Annotated[Numbers, Field(min_length=2, max_length=2, description="[x, y]")]
Pixels: TypeAlias = Annotated[list[Pixel], Field(fail_fast=True)]
Seed: TypeAlias = Annotated[int, Field(ge=0, lt=2**31)]
TaskName: TypeAlias = Literal["check", "sinks", "solve", "approx", "reduce", "plan"]

_PIXELS = {"type": "array", "items": {"type": "array", "items": {"type": "integer"}, "minItems": 2, "maxItems": 2}}
_BOARD = {
    "type": "object",
    "description": "A JSON board, as `rows` or as a `boundary`.",
    "properties": {
        "version": {"type": "integer"},
        "rows": {"type": "array", "items": {"type": "string"}},
        "boundary": {"anyOf": [{"type": "array", "items": _PIXELS}, {"type": "null"}]},
        "sinks": {"anyOf": [_PIXELS, {"type": "null"}]},
        "walls": {"anyOf": [{"type": "array", "items": _PIXELS}, {"type": "null"}]},
    },
    "examples": [{"version": 1, "rows": ["#...#", ".....", "##S##"]}],
}
JsonBoard: TypeAlias = Annotated[dict[str, Any], WithJsonSchema(_BOARD)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Options(_Strict):
    time_limit: float | None = Field(default=None, gt=0, description=f"Seconds; {DEFAULT_TIME_LIMIT:g} unless given.")


class BoardOptions(Options):
    sinks: Pixels | None = Field(default=None, description="In place of the board's own.")
    drop_sinkless: bool = Field(default=False, description="Remove regions without a sink first.")
    model: str = Field(default="FT", description="FT, S1, FT_I or S1_I, with dual- in front for the dual.")
    fill: bool = Field(default=False, description="Fill from the marked pixels instead of draining.")


class SinksOptions(BoardOptions):
    anywhere: bool = Field(default=False, description="Choose from all pixels, not from the marked ones.")


class ApproxOptions(BoardOptions):
    scale: int = Field(ge=2, le=10**9)
    connected: bool = False
    improve: bool = False
    seed: Seed = 0


class SolveOptions(BoardOptions):
    backend: Literal["auto", "sat", "ilp", "cpsat", "asp"] = "auto"
    scale: int = Field(default=1, ge=1, le=10**9)
    seed: Seed = 0
    threads: int = Field(default=1, ge=1, le=64, description="One unless given, as each core has a job of its own.")
    keep_out: Pixels = Field(default=[], description="Pixels on which no obstacle may stand.")
    costs: Annotated[list[Numbers], Field(fail_fast=True)] | None = Field(
        default=None, description="What an obstacle costs on each cell, row by row."
    )
    connected: bool = Field(default=False, description="Each region stays in one piece.")
    no_new_holes: bool = Field(default=False, description="The board gains no hole.")


class PlanOptions(BoardOptions):
    shortest: bool = Field(default=False, description="Go on to search for a shortest plan; for small boards.")
    seed: Seed = 0


class BoardRequest(_Strict):
    task: str
    board: JsonBoard
    options: BoardOptions = BoardOptions()


class CheckRequest(BoardRequest):
    task: Literal["check"]


class SinksRequest(BoardRequest):
    task: Literal["sinks"]
    options: SinksOptions = SinksOptions()


class SolveRequest(BoardRequest):
    task: Literal["solve"]
    options: SolveOptions = SolveOptions()


class ApproxRequest(BoardRequest):
    task: Literal["approx"]
    options: ApproxOptions


class PlanRequest(BoardRequest):
    task: Literal["plan"]
    options: PlanOptions = PlanOptions()
    solution: dict[str, Any] | None = Field(default=None, description="A solve or approx result to apply first.")


class ReduceRequest(_Strict):
    task: Literal["reduce"]
    cnf: str = Field(description="A formula in DIMACS CNF.", examples=["p cnf 2 2\n1 2 0\n-1 2 0\n"])
    options: Options = Options()


REQUESTS: dict[str, type[BoardRequest] | type[ReduceRequest]] = {
    "check": CheckRequest,
    "sinks": SinksRequest,
    "solve": SolveRequest,
    "approx": ApproxRequest,
    "reduce": ReduceRequest,
    "plan": PlanRequest,
}


class BoardUpload(BaseModel):
    """A board file in any format, with the command line's options for reading it."""

    model_config = ConfigDict(extra="forbid")

    file: UploadFile
    format: str | None = None
    threshold: int | None = None
    invert: bool = False
    cell_size: int | None = Field(default=None, ge=1)
    skip_lines: int = Field(default=0, ge=0)


class JobUpload(BoardUpload):
    """A job on a file: a board, or for `reduce` a formula."""

    task: TaskName
    options: str = Field(default="{}", description="The task's options, as a JSON object.")
