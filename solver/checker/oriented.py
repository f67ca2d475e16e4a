"""The variables and rows of the oriented model, derived from one part. docs/certificate-format.md has the argument.

Junctions are numbered in reading order. A state is 2 * junction + axis, and a port is 2 * state + side.
Each variable belongs to such a place, and has the number 6 * place + kind.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from tiltdrain.solver.checker.certificate import Cut, DirectedCut, FixedRows
from tiltdrain.solver.checker.parts import Part
from tiltdrain.solver.checker.terms import FORBIDDEN, NOWHERE, Numbers, Rejected, places_in
from tiltdrain.solver.checker.trees import Rows

KINDS = 6
BLOCKED, REST, OUT, FROM_END, FROM_PLUG, FILLED = range(KINDS)


class OrientedModel:
    """`price` is by variable. `of_pixel` has the two variables, or NOWHERE, whose sum says that a pixel is blocked."""

    def __init__(self, part: Part, price: Numbers, *, contract: bool) -> None:
        self._cells = part.cells
        self.junctions = np.flatnonzero(
            part.sink | ((part.neighbours != NOWHERE).sum(axis=(1, 2)) > 2) | (not contract)
        )
        self._is_sink, count = part.sink[self.junctions], len(self.junctions)
        self._far, corridors = _corridors(part, self.junctions)
        self._length = length = np.array(list(map(len, corridors)), np.int64)
        ports, has_far = np.arange(4 * count), self._far != NOWHERE

        self._blocked, self._rest = KINDS * np.arange(count) + BLOCKED, KINDS * np.arange(2 * count) + REST
        self._out = np.where(has_far, KINDS * ports + OUT, NOWHERE)
        self._from_end = np.where(length >= 1, KINDS * ports + FROM_END, NOWHERE)
        self._from_plug = np.where(has_far & (length >= 2), KINDS * ports + FROM_PLUG, NOWHERE)
        self._filled = KINDS * np.where(has_far, np.minimum(ports, self._far), ports) + FILLED

        self.of_pixel = np.full((len(part.cells), 2), NOWHERE)
        self.of_pixel[self.junctions, 0] = self._blocked
        for port in np.flatnonzero(length).tolist():
            self.of_pixel[corridors[port], 0] = self._filled[port]
            if self._from_plug[port] != NOWHERE:
                self.of_pixel[corridors[port][-1], 1] = self._from_plug[port]
        pixels, which = np.nonzero(self.of_pixel != NOWHERE)
        self.price = np.zeros(KINDS * len(ports), np.int64)
        np.add.at(self.price, self.of_pixel[pixels, which], np.where(part.stays_free, 0, price[part.cells])[pixels])
        self.price[self.of_pixel[pixels, which][part.stays_free[pixels]]] = FORBIDDEN

        # Three arcs leave each state: by its two ports, and by a rest. One that is missing leads to the state itself.
        states, self._root = np.arange(2 * count), 2 * count
        onward = np.where(has_far, self._far, ports).reshape(-1, 2) // 2
        heads = np.column_stack([onward, np.where(self._is_sink.repeat(2), self._root, states ^ 1)]).ravel()
        starts = np.append(np.arange(0, len(heads) + 1, 3), len(heads))
        self._arcs = csr_array((np.ones(len(heads)), heads, starts), shape=(self._root + 1,) * 2)
        self._arc_of = np.full(len(self.price) + 1, NOWHERE)  # the last entry answers for any other number
        self._arc_of[np.column_stack([self._out.reshape(-1, 2), self._rest]).ravel()] = np.arange(len(heads))
        self._arc_of[-1] = NOWHERE

    def fixed_rows(self, record: FixedRows) -> Rows:
        far, out, rest = self._far, self._out, self._rest

        def at_far(by_port: Numbers) -> Numbers:
            return np.where(far != NOWHERE, by_port[far], NOWHERE)

        at_state, at_port = self._blocked.repeat(2), self._blocked.repeat(4)
        arrives = np.column_stack([at_far(out), self._from_end, self._from_plug])
        ways_on = [at_state, rest, out.reshape(-1, 2)]
        shapes = [self._filled, out, arrives, at_far(self._from_end), at_far(self._from_plug)]
        # By place: where the row holds, its variables with +1, those with -1, and its least value.
        holds, plus, minus, least = {
            "some_way_on": (at_state >= 0, ways_on, [], 1),
            "one_way_on": (at_state >= 0, [], ways_on, -1),
            "one_way_in": (at_state >= 0, [], [at_state, arrives.reshape(-1, 6)], -1),
            "no_hand_over": (~self._is_sink, [], [self._blocked, rest.reshape(-1, 2)], -1),
            "one_direction": (at_port >= 0, [], [at_port, out, arrives], -1),
            "some_shape": (self._length >= 1, shapes, [], 1),
            "one_shape": (self._length >= 1, [], shapes, -1),
            "open_link": ((far != NOWHERE) & (self._length == 0), [at_port, at_far(at_port), out, at_far(out)], [], 1),
            "blocked_end": (far != NOWHERE, [at_far(at_port)], [self._from_end], 0),
        }[record.kind]
        if (record.places >= len(holds)).any() or not holds[record.places].all():
            raise Rejected(f"a row of the kind {record.kind} is asked for at a place that has none")
        variables = np.column_stack([*plus, *minus])[record.places]
        signs = np.where(np.arange(variables.shape[1]) < sum(terms.size // len(holds) for terms in plus), 1, -1)
        exists = variables != NOWHERE
        return Rows(exists.sum(axis=1), variables[exists], (signs * exists)[exists], np.full(len(variables), least))

    def directed_row(self, cut: DirectedCut) -> Rows:
        """Without these arcs, the state does not reach the root. So it uses one of them, unless it is blocked."""
        barred = self._arc_of[cut.arcs.clip(max=len(self.price))]
        if cut.state >= self._root or (barred == NOWHERE).any():
            raise Rejected("a directed cut names a state or an arc that the part does not have")
        heads = self._arcs.indices[barred]
        self._arcs.indices[barred] = barred // 3
        reached = breadth_first_order(self._arcs, cut.state, return_predecessors=False)
        self._arcs.indices[barred] = heads
        if (reached == self._root).any():
            raise Rejected(f"a directed cut does not part the state {cut.state} from the sinks")
        variables = np.append(self._blocked[cut.state // 2], cut.arcs)
        return Rows(np.array([len(variables)]), variables, np.ones_like(variables), np.array([1]))

    def row_of(self, cut: Cut) -> Rows:
        """For a cut that was derived. A variable that blocks several of its pixels satisfies it only once."""
        plus, minus = (self.of_pixel[places_in(self._cells, cells)] for cells in (cut.some_blocked, cut.some_free))
        plus, minus = np.unique(plus[plus != NOWHERE]), minus[minus != NOWHERE]
        signs = np.repeat([1, -1], [len(plus), len(minus)])
        return Rows(np.array([len(signs)]), np.append(plus, minus), signs, np.array([1 - len(cut.some_free)]))


def _corridors(part: Part, junctions: Numbers) -> tuple[Numbers, list[list[int]]]:
    """For each port: the port at its corridor's far end, or NOWHERE, and the pixels on the way there."""
    neighbours = part.neighbours.reshape(-1, 4).tolist()
    number = {pixel: junction for junction, pixel in enumerate(junctions.tolist())}
    far, corridors = [], []
    for junction in number:
        for first in range(4):
            direction, pixel, corridor = first, neighbours[junction][first], []
            while pixel != NOWHERE and pixel not in number:
                corridor.append(pixel)
                ways = [way for way in range(4) if way != direction ^ 1 and neighbours[pixel][way] != NOWHERE]
                direction, pixel = (ways[0], neighbours[pixel][ways[0]]) if ways else (direction, NOWHERE)
            far.append(NOWHERE if pixel == NOWHERE else 4 * number[pixel] + (direction ^ 1))
            corridors.append(corridor)
    return np.array(far, np.int64), corridors
