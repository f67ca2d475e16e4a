"""What a certificate holds. A cell is numbered in reading order here, and is [x, y] in the file.

Gates are numbered after the cells: the link from a cell to the right, or down, is cells + 2 * cell + axis.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias, get_args

from tiltdrain.solver.checker.terms import Numbers

Method: TypeAlias = Literal["arithmetic", "solver", "reachability"]
METHODS: tuple[Method, ...] = get_args(Method)
Variables: TypeAlias = Literal["pixels", "gated", "oriented", "contracted"]
VARIABLES: tuple[Variables, ...] = get_args(Variables)
ORIENTED: tuple[Variables, ...] = ("oriented", "contracted")
FIXED_KINDS = (
    *("some_way_on", "one_way_on", "one_way_in", "no_hand_over", "one_direction"),
    *("some_shape", "one_shape", "open_link", "blocked_end"),
)


class Cut(NamedTuple):
    """Each solution has an obstacle on one of `some_blocked`, or none on one of `some_free`.

    A gate counts as an obstacle does if the flow passes it to the right or down.
    """

    witness: int
    some_blocked: Numbers
    some_free: Numbers


class FixedRows(NamedTuple):
    """One row of the oriented model for each of these junctions, states or ports."""

    kind: str
    places: Numbers


class DirectedCut(NamedTuple):
    """Each way from this state of the oriented model to a sink takes one of these arcs."""

    state: int
    arcs: Numbers


class Rounding(NamedTuple):
    """A weighted sum of rows, with its coefficients rounded up, except for those of the variables in `down`."""

    rows: Numbers  # ascending
    weights: Sequence[int]
    denominator: int
    down: Numbers


class Rounded(NamedTuple):
    roundings: list[Rounding]  # of the rows before this record


Record: TypeAlias = Cut | FixedRows | DirectedCut | Rounded  # stands for rows, which the checker derives


class Branch(NamedTuple):
    """Two subtrees follow: one for the case that none of the variables is 1, then one for the case that some is."""

    variables: Numbers


class Leaf(NamedTuple):
    """Dual weights on some rows, and on each case "some" on the way to this leaf, from the root down."""

    rows: Numbers  # ascending
    weights: Sequence[int]
    denominator: int = 1
    case_weights: Sequence[int] = ()


Node: TypeAlias = Branch | Leaf


class Block(NamedTuple):
    """The obstacles that these rows name cost `bound` or more."""

    bound: int | None  # None in a part's only block: all that the part needs
    records: list[Record]
    tree: list[Node]  # in preorder; empty if a solver is to confirm the bound


class Claim(NamedTuple):
    """Draining a part, with all that hangs on it, costs `bound` or more."""

    top: int | None  # None for the main part
    bound: int
    blocks: list[Block]
    method: Method = "arithmetic"
    variables: Variables = "pixels"

    @property
    def cuts(self) -> list[Cut]:
        return [record for block in self.blocks for record in block.records if isinstance(record, Cut)]


class Certificate(NamedTuple):
    lower_bound: int
    is_split: bool
    claims: list[Claim]
