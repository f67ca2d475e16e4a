import json
import re

import networkx
import pytest

import tiltdrain
from tests.conftest import ROOT
from tests.support.oracles import STEPS, board_of, neighbours_of, random_board
from tiltdrain.tilt import graphs


def segment_through(neighbours, pixel, step):
    """From the pixel to where it comes to rest."""
    run = [pixel]
    while step in neighbours[run[-1]]:
        run.append(neighbours[run[-1]][step])
    return run


def full_graph(board):
    neighbours = neighbours_of(board)
    rests = {p: {segment_through(neighbours, p, step)[-1] for step in STEPS} - {p} for p in neighbours}
    return networkx.from_dict_of_lists(rests, networkx.DiGraph)


def closure(graph, pixels):
    return set(pixels).union(*(networkx.descendants(graph, pixel) for pixel in pixels))


def corner_pixels(neighbours):
    return {p for p, near in neighbours.items() if not near.keys() >= {*STEPS[:2]} and not near.keys() >= {*STEPS[2:]}}


def large_vertices(board):
    """For a board without thin walls."""
    neighbours = neighbours_of(board)
    beside_reflex = {
        side
        for (x, y), near in neighbours.items()
        for dx in (-1, 1)
        for dy in (-1, 1)
        if (dx, 0) in near and (0, dy) in near and (x + dx, y + dy) not in neighbours
        for side in (near[dx, 0], near[0, dy])
    }
    held = closure(full_graph(board), {*board.sinks, *corner_pixels(neighbours), *beside_reflex})

    def holds(pixel, steps):
        return any(held.intersection(segment_through(neighbours, pixel, step)) for step in steps)

    return {pixel for pixel in neighbours if holds(pixel, STEPS[:2]) and holds(pixel, STEPS[2:])}


def test_the_graphs_match_their_definitions():
    for seed in range(120):
        board = random_board(seed, max_side=9)
        full = full_graph(board)
        vertices = {"full": set(full), "small": closure(full, corner_pixels(neighbours_of(board)))}
        vertices["large"] = set(tiltdrain.tilt_graph(board, "large")) if board.walls else large_vertices(board)
        assert vertices["small"] | set(board.sinks) <= vertices["large"]
        for kind, expected in vertices.items():
            plain, edges = tiltdrain.tilt_graph(board, kind), set(full.subgraph(expected).edges)
            assert (set(plain), set(plain.edges)) == (expected, edges)
            weights = {(q, p): 1 for p, q in edges} | dict.fromkeys(edges, 0)
            weights |= {(sink, "root"): 0 for sink in board.sinks if sink in expected}
            assert networkx.get_edge_attributes(tiltdrain.tilt_graph(board, kind, extended=True), "weight") == weights


@pytest.mark.parametrize("kind", graphs.KINDS)
def test_a_graph_past_the_limit_is_refused(monkeypatch, kind):
    monkeypatch.setattr(graphs, "MAX_VERTICES", 3)
    with pytest.raises(tiltdrain.InputError, match="more than 3 vertices"):
        tiltdrain.tilt_graph(board_of("S.", ".."), kind)


def test_every_export_holds_the_same_graph(run, tmp_path):
    board = tmp_path / "board.txt"
    board.write_text(".S.\n")
    expected = {("0,0", "2,0", 0), ("2,0", "0,0", 0), ("1,0", "root", 0)}
    expected |= {edge for end in ("0,0", "2,0") for edge in (("1,0", end, 0), (end, "1,0", 1))}
    outcome = run("graph", board, "--extended", "--json", "-o", tmp_path / "graph.graphml")
    for folder in (tmp_path, ROOT / "tests" / "samples"):
        read = networkx.read_graphml(folder / "graph.graphml")
        assert set(read.edges(data="weight")) == expected
        assert read.nodes["1,0"] == {"sink": True, "x": 1, "y": 0}
    assert outcome.json == json.loads((ROOT / "tests" / "samples" / "graph.json").read_text())
    assert {"tail": [0, 0], "head": [1, 0], "weight": 1} in outcome.json["edges"]
    dot = run("graph", board, "--extended").out
    assert {(p, q, int(w)) for p, q, w in re.findall(r'"(\S+)" -> "(\S+)" \[cost=(\d)', dot)} == expected


@pytest.mark.parametrize(("option", "value"), [("--kind", "tiny"), ("--to", "gexf"), ("-o", "graph.txt")])
def test_a_bad_option_is_named(run, tmp_path, option, value):
    (tmp_path / "board.txt").write_text(".S.\n")
    outcome = run("graph", tmp_path / "board.txt", option, value)
    assert outcome.status == 2
    assert value in outcome.err
