"""What all parts of one search share."""

from dataclasses import dataclass, field

from tiltdrain.solver.control import Control
from tiltdrain.solver.parameters import Parameters
from tiltdrain.solver.workers import Workers


@dataclass(frozen=True)
class SearchContext:
    control: Control
    parameters: Parameters = field(default_factory=Parameters)
    workers: Workers = field(default_factory=Workers)
    seed: int = 0
    minds_holes: bool = False  # then an obstacle may be needed only to hold up another
