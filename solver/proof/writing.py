"""A certificate as JSON. The checker's `format` reads it."""

from typing import Any

import numpy as np

from tiltdrain.solver.checker.certificate import Block, Branch, Certificate, Claim, Cut, Node, Record
from tiltdrain.solver.checker.format import FORMAT, VERSION
from tiltdrain.solver.checker.terms import Numbers, fingerprint
from tiltdrain.tilt.board import Board


def to_json(certificate: Certificate, board: Board) -> dict[str, Any]:
    head = {"format": FORMAT, "version": VERSION, "board": fingerprint(board)}
    parts = [claim_json(claim, board.width) for claim in certificate.claims]
    return head | {"lower_bound": certificate.lower_bound, "split": certificate.is_split, "parts": parts}


def claim_json(claim: Claim, width: int) -> dict[str, Any]:
    head = {
        "top": None if claim.top is None else _pixel(claim.top, width),
        "bound": claim.bound,
        "method": claim.method,
    }
    if claim.method == "arithmetic":
        return head | {"blocks": [_block(block, width) for block in claim.blocks]}
    return head | {"cuts": [_cut(cut, width) for cut in claim.cuts]}


def _block(block: Block, width: int) -> dict[str, Any]:
    rows = [_record(record, width) for record in block.records]
    return {"bound": block.bound, "rows": rows, "tree": [_node(node, width) for node in block.tree]}


def _record(record: Record, width: int) -> dict[str, Any]:
    return {"kind": "cut"} | _cut(record, width)


def _cut(cut: Cut, width: int) -> dict[str, Any]:
    blocked, free = _rectangles(cut.some_blocked, width), _rectangles(cut.some_free, width)
    return {"witness": _pixel(cut.witness, width), "some_blocked": blocked, "some_free": free}


def _node(node: Node, width: int) -> dict[str, Any]:
    if isinstance(node, Branch):
        return {"branch": _rectangles(node.variables, width)}
    return {
        "rows": node.rows.tolist(),
        "weights": list(node.weights),
        "case_weights": list(node.case_weights),
        "denominator": node.denominator,
    }


def _pixel(cell: int, width: int) -> list[int]:
    return [cell % width, cell // width]


def _rectangles(cells: Numbers, width: int) -> list[list[int]]:
    """Cuts run along rows and columns, so a few [x, y, width, height] hold many pixels."""
    if not len(cells):
        return []
    ys, xs = np.divmod(cells, width)
    ys, xs, widths = _runs(ys, xs)
    alone = widths == 1
    rows = np.column_stack([xs, ys, widths, np.ones_like(xs)])[~alone]
    xs, ys, heights = _runs(xs[alone], ys[alone])
    return [*rows.tolist(), *np.column_stack([xs, ys, np.ones_like(xs), heights]).tolist()]


def _runs(lines: Numbers, places: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    length = int(places.max(initial=0)) + 1
    keys = np.sort(lines * (length + 1) + places)
    firsts = np.flatnonzero(np.diff(keys, prepend=-2) != 1)
    return keys[firsts] // (length + 1), keys[firsts] % (length + 1), np.diff(firsts, append=len(keys))
