import pickle
import random

import numpy as np
import pytest

import tiltdrain
from scripts.polygon_shapes import SHAPES, stretched
from tests.support.oracles import pixels_of, random_board
from tiltdrain import Board, InputError
from tiltdrain.tilt.errors import TooLargeError
from tiltdrain.tilt.polygons import sweep
from tiltdrain.tilt.polygons.board import PolygonBoard, boundary_of

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


def tangled_rings(rng):
    """Rings that cross, overlap, double back, repeat points and have corners in the middle of a side."""
    rings = []
    for _ in range(rng.randint(1, 4)):
        xs, ys = ([rng.randint(-4, 6) for _ in range(5)] for _ in "xy")
        count = rng.randint(2, 5)
        ring = [corner for i in range(count) for corner in ((xs[i], ys[i - 1 if i else count - 1]), (xs[i], ys[i]))]
        rings.append(ring[:: rng.choice([1, -1])])
    return [ring + ring[:1] if rng.random() < 0.3 else ring for ring in rings]


def even_odd(rings):
    sides = [(p, q) for ring in rings for p, q in zip(ring, ring[1:] + ring[:1], strict=True)]
    return {
        (x, y)
        for x in range(-5, 10)
        for y in range(-5, 10)
        if sum(p[0] <= x and min(p[1], q[1]) <= y < max(p[1], q[1]) for p, q in sides) % 2
    }


def both_routes(count):
    for seed in range(count):
        rng = random.Random(seed)
        rings = tangled_rings(rng) if seed % 2 else boundary_of(random_board(seed, max_side=9))
        if inside := sorted(even_odd(rings)):
            polygon = PolygonBoard(rings, rng.sample(inside, rng.randint(1, min(6, len(inside)))))
            made_from = PolygonBoard(rings)
            assert pixels_of(made_from) == set(inside)
            yield polygon, Board(made_from.free, polygon.sinks, origin=polygon.origin)


@pytest.mark.parametrize(("cached", "count"), [(sweep._CACHED, 120), (0, 30), (12, 30)])
def test_boundary_and_pixel_routes_give_the_same_answers(monkeypatch, cached, count):
    monkeypatch.setattr(sweep, "_CACHED", cached)  # small boards, too, get their trees parted
    for polygon, board in both_routes(count):
        for model in ("FT", "S1"):
            assert tiltdrain.check(polygon, model=model) == tiltdrain.check(board, model=model)
            for anywhere in (False, True):
                options = {"model": model, "anywhere": anywhere}
                assert tiltdrain.sinks(polygon, **options) == tiltdrain.sinks(board, **options)
        for kind in ("small", "large"):
            assert tiltdrain.tilt_graph(polygon, kind).adj == tiltdrain.tilt_graph(board, kind).adj
        kept_polygon, kept = tiltdrain.drop_sinkless(polygon), tiltdrain.drop_sinkless(board)
        placed = tiltdrain.approximate(kept_polygon, scale=3).obstacles
        assert placed == tiltdrain.approximate(kept, scale=3).obstacles
        assert "_grids" not in vars(polygon) | vars(kept_polygon)
        assert pixels_of(kept_polygon) == pixels_of(kept)
        assert polygon == board == pickle.loads(pickle.dumps(polygon))


def test_traced_rings_are_simple_and_turn_the_right_way():
    for polygon, board in both_routes(120):
        rings = boundary_of(board)
        assert even_odd(rings) == pixels_of(board)
        assert PolygonBoard(rings, board.sinks) == polygon
        assert all(len(set(ring)) == len(ring) for ring in rings)
        signed = sum(p[0] * (q[1] - p[1]) for r in rings for p, q in zip(r, r[1:] + r[:1], strict=True))
        assert signed == len(pixels_of(board))


@pytest.mark.parametrize("shape", SHAPES)
def test_stretching_a_shape_to_the_limit_keeps_its_traps_and_weight(shape):
    rings = SHAPES[shape](200, random.Random(1))
    small = PolygonBoard(rings, [(0, 0)])
    pixels = Board(small.free, small.sinks)
    huge = PolygonBoard(stretched(rings, 10**9), [(0, 0)])
    assert tiltdrain.check(small) == tiltdrain.check(pixels)
    assert len(tiltdrain.sinks(huge, anywhere=True).sinks) == len(tiltdrain.sinks(pixels, anywhere=True).sinks)
    weights = [tiltdrain.approximate(tiltdrain.drop_sinkless(board), scale=3).weight for board in (huge, pixels)]
    assert weights[0] == weights[1]


def test_the_largest_coordinates_come_back_exactly():
    far = 10**9
    board = PolygonBoard([[(-far, -far), (far, -far), (far, far), (-far, far)]], [(far - 5, far - 1)])
    assert [trap.pixel for trap in tiltdrain.check(board).traps] == [(-far, -far)]
    assert tiltdrain.check(board.with_sinks([(far - 1, far - 1)])).drainable
    scale = 10**12
    x = (far - 5) * scale + 1
    gadgets = [[(x, y), (x, y + 2), (x, y + scale - 1)] for y in (-far * scale, (far - 1) * scale)]
    assert tiltdrain.approximate(board, scale=scale).obstacles in gadgets
    with pytest.raises(TooLargeError, match="needs pixels"):
        board.free.any()


def test_rings_may_be_arrays_or_hold_whole_floats():
    assert PolygonBoard([np.array(SQUARE)]) == PolygonBoard([np.array(SQUARE, float)]) == PolygonBoard([SQUARE])


@pytest.mark.parametrize(
    ("rings", "sinks", "cause"),
    [
        ([SQUARE, [(1, 1), (2, 1), (3, 2), (1, 2)]], [], r"ring 2 is not axis-parallel.*\[2, 1\] to \[3, 2\]"),
        ([[(0, 0), (2, 0), (2, 2)]], [], "ring 1 is not axis-parallel"),
        ([[(0, 0), (2, 0)]], [], "fewer than four"),
        ([], [], "no ring"),
        ([SQUARE, []], [], "ring 2 must be a list"),
        ([SQUARE, SQUARE], [], "no pixel"),
        (SQUARE, [], "ring 1.*not a pair"),
        ([[*SQUARE[:3], (0, 4.5)]], [], "not a pair of whole numbers"),
        ([[*SQUARE[:3], (False, 4)]], [], "not a pair of whole numbers"),
        ([[*SQUARE[:3], (0, 10**30)]], [], "beyond"),
        ([SQUARE], [(4, 0)], "off the board"),
        ([SQUARE, [(1, 1), (2, 1), (2, 2), (1, 2)]], [(1, 1)], "on a wall"),
    ],
)
def test_a_bad_boundary_is_named(rings, sinks, cause):
    with pytest.raises(InputError, match=cause):
        PolygonBoard(rings, sinks)


def test_rings_that_cross_too_often_are_refused():
    strips = [[(2 * i + 1, 0), (2 * i + 2, 0), (2 * i + 2, 10**6), (2 * i + 1, 10**6)] for i in range(5000)]
    with pytest.raises(TooLargeError, match="where its rings cross"):
        PolygonBoard(strips + [[(y, x) for x, y in strip] for strip in strips])


def test_a_long_ring_is_checked_to_its_last_corner():
    (ring,) = SHAPES["staircase"](6000, random.Random(0))
    assert tiltdrain.info(PolygonBoard([ring])).pixels == 3000 * 3001 // 2
    assert PolygonBoard([[*ring[:-1], (0.0, 3000.0)]]) == PolygonBoard([ring])
    with pytest.raises(InputError, match="whole numbers"):
        PolygonBoard([[*ring[:-1], (0, 2999.5)]])
