"""What a search has found so far, in the board's terms: pixels are flat cell indices here."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from tiltdrain.solver.clauses import Cuts
from tiltdrain.tilt.pixel_graph import Ids, PixelGraph

if TYPE_CHECKING:
    from tiltdrain.solver.oriented.proof import TreeProof


class GatedCuts(NamedTuple):
    """Over the pixels of a part's graph. Variable `size + i` says that flow passes gate i to the right or down."""

    gates: Ids  # each as 4 * pixel + direction, which is right or down
    cuts: Cuts
    bound: int  # what they prove along with the part's other cuts


class PartProof(NamedTuple):
    """The cuts of one part. A leaf's literal, its top, stands for filling the pendant."""

    link: tuple[int, int] | None  # the pixel outside, and the pendant's top; None for the main part
    bound: int  # on the cost of draining the part and all that hangs on it; regions without a sink come on top
    cuts: Cuts
    cuts_suffice: bool  # if not, clingo, gates or the oriented model took part, and the cuts may fall short
    graph: PixelGraph  # the part as it was searched
    best: Ids | None  # its best solution
    tree: TreeProof | None = None  # of the oriented model, over the pixels of `graph`
    gated: GatedCuts | None = None  # further cuts that the bound may rest on


class Start(NamedTuple):
    """What an earlier run hands on."""

    obstacles: Ids  # they need not drain
    cuts: dict[int | None, Cuts]  # by the part's top, None for the main part; the checker has derived each of them


@dataclass
class Findings:
    """One thread writes each field whole, so another may read it at any time."""

    bound: int = 0
    best: tuple[int, Ids] | None = None  # cost and obstacles
    undrainable: Ids | None = None  # if there is no solution: pixels that cannot all be made to drain
    sinkless: int = 0  # pixels in regions without a sink
    is_split: bool = False  # whether pendants were solved apart
    proofs: list[PartProof] = field(default_factory=list)  # inner parts first; set when the search ends

    def offer(self, cost: int, obstacles: Ids) -> None:
        if self.best is None or cost < self.best[0]:
            self.best = cost, obstacles
