import json

import networkx as nx
import pytest

import tiltdrain
from tests.support.oracles import board_of, neighbours_of, pixels_of, random_board
from tiltdrain.tilt.polygons.board import PolygonBoard, boundary_of


def test_figures_equal_those_from_the_definitions():
    for seed in range(150):
        board = random_board(seed, max_side=7)
        graph = nx.Graph({pixel: list(others.values()) for pixel, others in neighbours_of(board).items()})
        info = tiltdrain.info(board)
        assert (info.pixels, info.regions) == (len(graph), nx.number_connected_components(graph))
        assert info.thin == (nx.girth(graph) > 4)


def test_the_boundary_alone_gives_the_same_figures():
    for seed in range(300):
        board = random_board(seed, max_side=9, thin_walls=False)
        rings = boundary_of(board)
        of_pixels, of_boundary = tiltdrain.info(board), tiltdrain.info(PolygonBoard(rings))
        assert of_boundary.pixels == len(pixels_of(board))
        assert of_boundary.corners == of_pixels.corners == sum(map(len, rings))
        assert (of_boundary.regions, of_boundary.thin) == (of_pixels.regions, of_pixels.thin)


@pytest.mark.parametrize(
    ("board", "corners"),
    [
        (board_of("..", ".#"), 6),
        (board_of(".#", "#."), 8),
        (board_of("..", walls=[((0, 0), (1, 0))]), 8),
        (board_of("..", "..", walls=[((0, 0), (1, 0))]), 8),
    ],
)
def test_corners(board, corners):
    assert tiltdrain.info(board).corners == corners


def test_a_polygon_too_large_for_pixels(run, tmp_path):
    far = 10**9
    (path := tmp_path / "p").write_text(
        json.dumps({"boundary": [[[-far, -far], [far, -far], [far, far], [-far, far]]]})
    )
    figures = run("info", path, "--json").json
    assert [figures[key] for key in ("width", "pixels", "regions", "corners", "thin")] == [
        2 * far,
        4 * far**2,
        1,
        4,
        False,
    ]
    assert "4,000,000,000,000,000,000" in run("info", path).out
