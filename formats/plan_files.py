"""Reading back what `plan` wrote."""

import os
from collections.abc import Mapping
from typing import Any

from tiltdrain.formats.json_input import read_object, require_version
from tiltdrain.formats.result_files import solution_from_json
from tiltdrain.tilt.errors import InputError
from tiltdrain.tilt.model_names import canonical_model
from tiltdrain.tilt.moving.move_text import parse_moves
from tiltdrain.tilt.moving.plans import Plan
from tiltdrain.tilt.results import RESULT_VERSION


def read_plan(path: str | os.PathLike[str]) -> Plan:
    return read_object(path, plan_from_json)


def plan_from_json(data: Mapping[str, Any]) -> Plan:
    require_version(data, RESULT_VERSION, "plan")
    for key in ("moves", "goal", "model"):
        if key not in data:
            raise InputError(f'this is no plan: it has no "{key}"')
    if data["goal"] not in ("drain", "fill"):
        raise InputError(f'"goal" must be drain or fill, not {data["goal"]!r:.40}')
    if data["moves"] is not None:
        parse_moves(data["moves"])  # so that a mistake is reported with the file's name
    shared = solution_from_json({"obstacles": [], **data})  # the other keys are those of a solve result
    return Plan(
        goal=data["goal"],
        model=canonical_model(data["model"]),
        moves=data["moves"],
        status=shared.status,
        lower_bound=shared.lower_bound,
        traps=shared.traps,
        obstacles=shared.obstacles,
        walls=shared.walls,
        scale=shared.scale,
    )
