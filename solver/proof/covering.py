"""Proves what satisfying some cuts must cost: by packing them where that is enough, else by a tree for each block."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tiltdrain.solver.backends.presolve import renumbered, undominated, unsubsumed
from tiltdrain.solver.blocks import block_of_each_pixel
from tiltdrain.solver.checker.certificate import Block, Cut, Leaf, Record
from tiltdrain.solver.checker.format import MAX_NODES
from tiltdrain.solver.checker.terms import FORBIDDEN, Numbers, SecondsLeft, Undecided
from tiltdrain.solver.clauses import Cuts
from tiltdrain.solver.proof.branching import Tree
from tiltdrain.tilt.pixel_graph import Ids

MOST_WEIGHTS = 5_000_000  # about 60 MB of the file


class Allowance:
    """What is left of a certificate's limits."""

    def __init__(self) -> None:
        self.nodes, self.weights = MAX_NODES // 2, MOST_WEIGHTS  # half of the nodes are for blocks of one leaf

    def spend(self, blocks: Sequence[Block]) -> None:
        self.nodes -= sum(len(block.tree) - 1 for block in blocks)
        self.weights -= sum(len(node.weights) for block in blocks for node in block.tree if isinstance(node, Leaf))


class Group(NamedTuple):
    """Cuts that share no cell with any other."""

    cuts: list[Cut]
    leading: Numbers  # the cells that no other dominates


def as_records(cuts: Cuts) -> list[Cut]:
    literals = cuts.clauses.literals.astype(np.int64)
    rows = (literals[start:end] for start, end in pairwise(cuts.clauses.starts.tolist()))
    return [Cut(cell, row[row >= 0], ~row[row < 0]) for cell, row in zip(cuts.witnesses.tolist(), rows, strict=True)]


def total(blocks: Sequence[Block]) -> int:
    return sum(block.bound or 0 for block in blocks)


def packed(cuts: Sequence[Cut], price: Numbers, target: int) -> Block:
    """Each cut, shortest first, takes as its weight what is left of its pixels' prices. Most parts need no more."""
    used: list[Cut] = []
    weights, left = [], target
    for cut in sorted((cut for cut in cuts if not len(cut.some_free)), key=lambda cut: len(cut.some_blocked)):
        if weight := int(price[cut.some_blocked].min(initial=left)):
            price[cut.some_blocked] -= weight  # in place, and put back below: a copy would be as large as the board
            used.append(cut)
            weights.append(weight)
            left -= weight
    for cut, weight in zip(used, weights, strict=True):
        price[cut.some_blocked] += weight
    records: list[Record] = [*used]
    return Block(target - left, records, [Leaf(np.arange(len(used)), weights)])


def independent_groups(cuts: Cuts, price: Numbers) -> list[Group]:
    """Without the cuts that others imply once dominated cells are left out. That leaves the least cost as it was."""
    clauses, cells = renumbered(cuts.clauses, len(price))
    cost, before = price[cells], -1
    is_forbidden = cost[clauses.pixels()] >= FORBIDDEN
    is_kept = clauses.count_where(is_forbidden & (clauses.literals < 0)) == 0
    clauses = clauses.keep_literals(~is_forbidden).select(is_kept)
    while len(clauses.literals) != before:
        before = len(clauses.literals)
        clauses = clauses.keep_literals(undominated(clauses, cost, np.zeros(len(cost)))[clauses.pixels()])
        stays = unsubsumed(clauses, len(cost)) if clauses.lengths.all() else clauses.lengths >= 0
        clauses, is_kept[np.flatnonzero(is_kept)] = clauses.select(stays), stays
    labels = np.append(block_of_each_pixel(clauses, len(cost))[clauses.pixels()], -1)[clauses.starts[:-1]]
    members: dict[int, list[int]] = {}
    for row, label in enumerate(labels.tolist()):
        members.setdefault(label, []).append(row)
    records, leading = as_records(cuts.select(is_kept)), np.split(cells[clauses.pixels()], clauses.starts[1:-1])
    return [
        Group([records[row] for row in rows], np.unique(np.concatenate([leading[row] for row in rows])))
        for rows in members.values()
    ]


def prove(
    groups: Sequence[Group],
    price: Numbers,
    target: int,
    solution: Ids | None,
    seconds_left: SecondsLeft,
    allowance: Allowance,
) -> list[Block]:
    """Blocks whose bounds add up to the target, or to as much as could be proven.

    A `solution` of the cuts tells which blocks have nothing more to give.
    """
    packings = [total([packed(group.cuts, price, target)]) for group in groups]
    ceilings = [target if solution is None else min(target, _cost(group, solution, price)) for group in groups]
    trees: dict[int, Tree] = {}
    reached = sum(packings)
    with suppress(Undecided, MemoryError, ImportError):  # what is proven so far stays true
        for number in sorted(range(len(groups)), key=lambda number: len(groups[number].cuts)):
            if reached < target and packings[number] < ceilings[number]:
                trees[number] = Tree(*groups[number], price, ceilings[number], seconds_left)
                reached += max(0, trees[number].bound - packings[number])
        _grow(trees, packings, target - reached, allowance)
    grown = {number: tree.block() for number, tree in trees.items() if tree.bound > packings[number]}
    # Packings need no rounding, so one block holds them all.
    rest = packed(
        [cut for number, group in enumerate(groups) if number not in grown for cut in group.cuts], price, target
    )
    return [rest] * bool(rest.bound) + list(grown.values())


def _cost(group: Group, solution: Ids, price: Numbers) -> int:
    cells = np.concatenate([cut.some_blocked for cut in group.cuts])
    found = solution[np.searchsorted(solution, cells).clip(max=len(solution) - 1)] if len(solution) else -1
    return sum(price[np.unique(cells[found == cells])].tolist())


def _grow(trees: dict[int, Tree], packings: Sequence[int], missing: int, allowance: Allowance) -> None:
    """The trees take turns, since it is not known which of them can rise."""
    nodes, weights = allowance.nodes, allowance.weights - sum(tree.weights for tree in trees.values())
    while trees := {number: tree for number, tree in trees.items() if tree.can_grow}:
        for number, tree in trees.items():
            if missing <= 0 or nodes < 2 or weights < 0:
                return
            bound, held = max(tree.bound, packings[number]), tree.weights
            tree.grow()
            missing -= max(tree.bound, packings[number]) - bound
            nodes, weights = nodes - 2, weights + held - tree.weights
