"""Seeded families laid out on a coarse grid: mazes, rooms, and the boards that are worst for the approximation."""

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask
from tiltdrain.tilt.errors import InputError
from tiltdrain.tilt.families.organic import Random

_PLOT_SIDE = 11  # the least room for a room and the wall around it
_EXTRA_DOORS = 0.2
_OPENED_WALLS = 0.1

# At scale 3 one obstacle drains this, while its arborescence has two inverse edges. It leaves by the neck, onto a
# corridor that leads to the sink; the wall to the left and above parts it from the next copy.
_TIGHT_TILE = (
    "#######",
    "#...#..",
    "##....#",
    "#......",
    "##....#",
    "###....",
    "#####.#",
    ".......",
)


def _spanning_tree(side: int, random: Random) -> tuple[Mask, Mask]:
    """A random tree on a square of cells (Kruskal): which cells are joined to the right, and which downward."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    cells = np.arange(side * side, dtype=np.int32).reshape(side, side)
    tails = np.concatenate([cells[:, :-1], cells[:-1]], axis=None)
    heads = np.concatenate([cells[:, 1:], cells[1:]], axis=None)
    graph = csr_array((1 + random.random_sample(len(tails)), (tails, heads)), shape=(cells.size, cells.size))
    tree = minimum_spanning_tree(graph, overwrite=True).tocoo()
    joined = np.zeros((2, cells.size), np.bool_)
    joined[(abs(tree.row - tree.col) > 1).astype(np.intp), np.minimum(tree.row, tree.col)] = True
    right, down = joined.reshape(2, side, side)
    return right, down


def _maze_side(size: int, corridor: int) -> int:
    if corridor > size:
        raise InputError(f"a corridor {corridor} pixels wide does not fit a board of size {size}")
    return (size + 1) // (corridor + 1)


def _carved(right: Mask, down: Mask, size: int, corridor: int) -> Mask:
    """Cells become squares `corridor` wide, with walls one pixel thick between them."""
    narrow = np.zeros((2 * len(right), 2 * len(right)), np.bool_)
    narrow[::2, ::2], narrow[::2, 1::2], narrow[1::2, ::2] = True, right, down
    cell, within = np.divmod(np.arange(size), corridor + 1)
    source = np.minimum(2 * cell + (within == corridor), len(narrow) - 1)  # the last row and column are wall
    return np.asarray(narrow[source].take(source, axis=1))


def maze(size: int, random: Random, corridor: int = 1) -> Mask:
    return _carved(*_spanning_tree(_maze_side(size, corridor), random), size, corridor)


def braided(size: int, random: Random, corridor: int = 1) -> Mask:
    """A maze in which every dead end is opened to one more neighbour."""
    side = _maze_side(size, corridor)
    right, down = _spanning_tree(side, random)
    doors = np.stack([right, down, np.roll(right, 1, axis=1), np.roll(down, 1, axis=0)])
    ys, xs = np.nonzero(doors.sum(axis=0, dtype=np.uint8) == 1)
    closed = np.stack([xs < side - 1, ys < side - 1, xs > 0, ys > 0]) & ~doors[:, ys, xs]
    choice = (closed * (1 + random.random_sample(closed.shape))).argmax(axis=0)
    for direction, (links, dx, dy) in enumerate([(right, 0, 0), (down, 0, 0), (right, -1, 0), (down, 0, -1)]):
        links[ys[choice == direction] + dy, xs[choice == direction] + dx] = True
    return _carved(right, down, size, corridor)


def looped(size: int, random: Random, corridor: int = 1) -> Mask:
    """A maze in which some walls between cells are opened at random, so that it has both loops and dead ends."""
    right, down = _spanning_tree(_maze_side(size, corridor), random)
    for inner in (right[:, :-1], down[:-1]):
        inner |= random.random_sample(inner.shape) < _OPENED_WALLS
    return _carved(right, down, size, corridor)


def rooms(size: int, random: Random) -> Mask:
    """A room on each plot of a grid, and L-shaped corridors along a spanning tree and a few more neighbours."""
    side = max(size // _PLOT_SIDE, 1 + (size >= 10))
    fences = np.arange(side + 1) * (size + 1) // side
    first = np.stack(np.meshgrid(fences[:-1], fences[:-1]), axis=-1)  # [row, column] holds (x, y)
    last = np.stack(np.meshgrid(fences[1:], fences[1:]), axis=-1) - 2
    slack = (last - first) // 3 + 1
    low, high = first + random.randint(slack, dtype=np.int64), last - random.randint(slack, dtype=np.int64)
    door = random.randint(low, high + 1, dtype=np.int64)

    right, down = (links | (random.random_sample(links.shape) < _EXTRA_DOORS) for links in _spanning_tree(side, random))
    starts = np.concatenate([door[:, :-1][right[:, :-1]], door[:-1][down[:-1]]])
    ends = np.concatenate([door[:, 1:][right[:, :-1]], door[1:][down[:-1]]])
    elbows = np.column_stack([starts[:, 0], ends[:, 1]])
    return _rectangles(size, np.vstack([low.reshape(-1, 2), starts, ends]), np.vstack([*high, elbows, elbows]))


def _rectangles(size: int, corners: NDArray[np.int64], opposites: NDArray[np.int64]) -> Mask:
    (left, top), (right, bottom) = np.minimum(corners, opposites).T, np.maximum(corners, opposites).T + 1
    changes = np.zeros((size + 1, size + 1), np.int8)
    for ys, xs, sign in ((top, left, 1), (top, right, -1), (bottom, left, -1), (bottom, right, 1)):
        np.add.at(changes, (ys, xs), sign)
    return changes.cumsum(axis=0, dtype=np.int8).cumsum(axis=1, dtype=np.int8)[:size, :size] > 0


def tight(size: int, random: Random) -> Board:
    """As many copies of the tile as fit, and at least one, each mirrored or not. A trunk joins their corridors."""
    tile = np.array([[cell == "." for cell in row] for row in _TIGHT_TILE])
    mirrored = np.roll(tile[:, ::-1], 1, axis=1)
    height, width = tile.shape
    rows, columns = max(size // height, 1), max((size - 2) // width, 1)
    copies = np.stack([tile, mirrored])[random.randint(0, 2, (rows, columns), np.uint8)]
    free = np.zeros((max(size, height), max(size, width + 2)), np.bool_)
    bottom, trunk = rows * height - 1, columns * width + 1
    free[: bottom + 1, : trunk - 1] = copies.transpose(0, 2, 1, 3).reshape(bottom + 1, trunk - 1)
    free[height - 1 : bottom + 1 : height, trunk - 1] = free[height - 1 : bottom + 1, trunk] = True
    return Board(free, [(trunk, bottom)])
