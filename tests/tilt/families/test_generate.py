import hashlib

import networkx as nx
import pytest

import tiltdrain
from tests.support.oracles import stuck_pixels
from tiltdrain import InputError
from tiltdrain._generating import FAMILIES

SQUARE = [family for family in FAMILIES if not family.endswith("formula")]


@pytest.mark.parametrize("family", SQUARE)
def test_every_size_gives_one_region_with_one_sink(family):
    for size in (*range(1, 26), 64, 101):
        info = tiltdrain.info(tiltdrain.generate(family, size, seed=size))
        assert (info.regions, len(info.sinks)) == (1, 1)
        assert (info.width, info.height) == ((max(size, 9), max(size, 8)) if family == "tight" else (size, size))
        assert info.pixels >= size * size // 20


# Published figures name boards by family, size and seed, so these must never change.
FINGERPRINTS = {
    "polyomino": "7379752fb4",
    "cave": "2838aa5dee",
    "vessel": "4f6da0dfb8",
    "rooms": "63293aca02",
    "maze": "78dbd75f04",
    "braided": "db1576a985",
    "tight": "9f47953e4f",
    "looped": "b64430ec0d",
    "noise": "72fb8e101a",
}


@pytest.mark.parametrize("family", SQUARE)
def test_the_seed_alone_decides(family):
    boards = [tiltdrain.to_text(tiltdrain.generate(family, 50, seed=seed)) for seed in (1, -1, 2, 10**30)]
    assert hashlib.sha256(boards[0].encode()).hexdigest()[:10] == FINGERPRINTS[family]
    assert len(set(boards)) == 4


@pytest.mark.parametrize("seed", range(5))
def test_a_maze_is_a_tree_and_a_braided_one_has_no_dead_end(seed):
    maze, braided = (tiltdrain.to_networkx(tiltdrain.generate(f, 21 + seed, seed=seed)) for f in ("maze", "braided"))
    assert nx.is_tree(maze)
    assert all((x, y) in maze for x in range(0, 21, 2) for y in range(0, 21, 2))
    assert min(degree for _, degree in braided.degree) == 2


def test_a_looped_maze_is_the_maze_with_a_tenth_of_its_walls_opened():
    maze, looped = (tiltdrain.generate(family, 201, seed=4).free for family in ("maze", "looped"))
    assert (looped >= maze).all() and not looped[1::2, 1::2].any()
    assert 900 < looped.sum() - maze.sum() < 1100  # of 100 * 100 walls


def test_wide_corridors_stretch_the_same_maze():
    widths = [3, 1] * 5 + [3]
    narrow = tiltdrain.generate("maze", 11).free
    assert (tiltdrain.generate("maze", 23, corridor=3).free == narrow.repeat(widths, 0).repeat(widths, 1)).all()


@pytest.mark.parametrize(("size", "copies"), [(1, 1), (16, 4), (30, 12)])
def test_the_ratio_is_four_on_the_tight_family(size, copies):
    board = tiltdrain.generate("tight", size, seed=size)
    approximation, optimum = tiltdrain.approximate(board, scale=3), tiltdrain.solve(board, scale=3)
    assert (approximation.weight, approximation.objective) == (2 * copies, 4 * copies)
    assert (optimum.status, optimum.objective) == ("optimal", copies)
    assert not stuck_pixels(board.scaled(3), optimum.obstacles)


@pytest.mark.parametrize("family", ["random-formula", "planted-formula"])
def test_the_cnf_file_is_the_formula_of_the_board(run, tmp_path, family):
    assert run("generate", family, 5, "--seed", 3, "-o", tmp_path / "f.cnf", "--json").json["variables"] == 5
    reduction = tiltdrain.reduce(tiltdrain.read_cnf(tmp_path / "f.cnf"))
    assert tiltdrain.parse(run("generate", family, 5, "--seed", 3).out) == reduction.board
    assert reduction.budget == 5


def test_one_command_writes_a_formula_and_its_board(run, tmp_path):
    cnf, board = tmp_path / "f.cnf", tmp_path / "b.txt"
    assert run("generate", "planted-formula", 4, "-o", cnf, "-o", tmp_path / "b.nonsense").status == 2
    assert run("generate", "cave", 4, "-o", board, "-o", cnf).status == 2
    assert not list(tmp_path.iterdir())
    assert run("generate", "planted-formula", 4, "-o", cnf, "-o", board).status == 0
    assert tiltdrain.reduce(tiltdrain.read_cnf(cnf)).board == tiltdrain.read(board)


def test_the_command_prints_or_writes_the_board(run, tmp_path):
    board = tiltdrain.generate("braided", 14, seed=2, corridor=2)
    arguments = ("generate", "braided", 14, "--seed", 2, "--corridor", 2)
    assert tiltdrain.parse(run(*arguments, "--json").json) == board
    assert run(*arguments, "-o", tmp_path / "b.png").status == 0
    assert tiltdrain.read(tmp_path / "b.png") == board
    assert "has none" in run("generate", "cave", 9, "-o", tmp_path / "b.cnf").err


@pytest.mark.parametrize(
    ("family", "size", "corridor", "cause"),
    [
        ("swamp", 5, None, "choose from"),
        ("cave", 0, None, "1 or more"),
        ("cave", 2.5, None, "whole number"),
        ("cave", 8193, None, "limit"),
        ("random-formula", 10**9, None, "limit"),
        ("cave", 5, 2, "corridor"),
        ("maze", 5, 0, "1 or more"),
        ("maze", 5, 6, "does not fit"),
    ],
)
def test_bad_arguments(family, size, corridor, cause):
    with pytest.raises(InputError, match=cause):
        tiltdrain.generate(family, size, corridor=corridor)
