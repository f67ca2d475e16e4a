import io
from itertools import combinations, product

import numpy as np
import pytest
from PIL import Image

import tiltdrain
from tests.support.oracles import board_of, pixels_of, random_board, stuck_pixels
from tests.support.rendering import colours_at, legend_of
from tiltdrain import Board, Formula, InputError, Solution
from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.content import Content, Label
from tiltdrain.formats.pictures.terminal import terminal_picture

FORMATS = ["svg", "png", "pdf", "tikz"]
ROOM = board_of("...#..", "#....#", "......", "#.o..#", "##..S.")
BILLION = 10**9


def solution(board, obstacles=(), **fields):
    return Solution(
        status="feasible", objective=1, lower_bound=0, obstacles=list(obstacles), runtime=0, board=board, **fields
    )


def nearest(colour):
    """Renderers round, so name a colour by the closest of the palette's."""
    names = ["WALL", "FLOOR", "SINK", "OBSTACLE", "TRAP", "STUCK", "INK"]
    distance = {
        name: np.abs(np.subtract(palette.rgb(getattr(palette, name)), palette.rgb(colour))).sum() for name in names
    }
    return min(distance, key=distance.get)


def assert_shows_the_truth(board, obstacles, format, folder, inset=(0.5, 0.12)):
    cells = list(product(range(board.width), range(board.height)))
    stuck, pixels = stuck_pixels(board, obstacles), pixels_of(board)
    points = [(x + inset[0], y + inset[1]) for x, y in cells]
    shown = colours_at(solution(board, obstacles), points, format, folder, traps=True)
    for cell, name in zip(cells, map(nearest, shown), strict=True):
        if cell in obstacles or cell in board.sinks:
            assert name == ("OBSTACLE" if cell in obstacles else "SINK"), cell
        else:
            assert name in (("STUCK", "TRAP") if cell in stuck else ("FLOOR",) if cell in pixels else ("WALL",)), cell


@pytest.mark.parametrize(("format", "boards"), [("svg", 120), ("png", 10), ("pdf", 2), ("tikz", 2)])
def test_every_cell_has_the_colour_of_what_it_is(format, boards, tmp_path):
    for seed in range(boards):
        board = random_board(seed, max_side=8)
        assert_shows_the_truth(board, sorted(pixels_of(board))[seed % 5 :: 9], format, tmp_path)


@pytest.mark.parametrize("format", FORMATS)
def test_an_intricate_board_is_a_bitmap_that_keeps_every_pixel(format, tmp_path):
    free = np.random.default_rng(0).random((150, 200)) < 0.6
    assert b"<image" in tiltdrain.draw(Board(free))
    cells = list(product(range(0, 200, 3), range(0, 150, 7)))
    shown = colours_at(Board(free), [(x + 0.5, y + 0.5) for x, y in cells], format, tmp_path)
    assert [nearest(colour) == "FLOOR" for colour in shown] == [free[y, x] for x, y in cells]


@pytest.mark.parametrize("format", FORMATS)
def test_a_million_cells_of_noise_stay_a_small_file(format):
    free = np.random.default_rng(0).random((1000, 1000)) < 0.7
    free[0, 0] = True
    assert len(tiltdrain.draw(tiltdrain.check(Board(free, [(0, 0)])), format=format)) < 700_000


def test_thin_walls_are_drawn_where_they_are_and_placed_ones_stand_out():
    board = board_of("S..", "...", walls=[((0, 1), (1, 1)), ((1, 0), (1, 1))])
    placed = solution(board, walls=[((2, 0), (2, 1))])
    shown = colours_at(placed, [(1, 1.5), (1.5, 1), (2.5, 1), (2, 0.4)])
    assert [nearest(colour) for colour in shown[:3]] == ["INK", "INK", "OBSTACLE"]
    assert nearest(shown[3]) != "INK"


def test_very_many_thin_walls_become_a_bitmap():
    walls = [((x, y), (x + 1, y)) for x in range(199) for y in range(200) if (x + y) % 2]
    board = Board(np.ones((200, 200)), walls=walls)
    assert len(tiltdrain.draw(board)) < 30_000
    assert [nearest(colour) for colour in colours_at(board, [(1.95, 0.5), (2.95, 0.5)], "svg")] == ["INK", "FLOOR"]


def huge_polygon(holes):
    square = [(-BILLION, -BILLION), (BILLION, -BILLION), (BILLION, BILLION), (-BILLION, BILLION)]
    return tiltdrain.parse({"version": 1, "boundary": [square, *holes], "sinks": [[BILLION - 1, BILLION - 1]]})


@pytest.mark.parametrize("specks", [0, 4000])
def test_a_polygon_too_large_for_pixels_is_drawn_from_its_boundary(specks):
    half = BILLION // 2
    tiny = [[(x, half), (x + 1, half), (x + 1, half + 1), (x, half + 1)] for x in range(0, 5 * specks, 5)]
    board = huge_polygon([[(-half, -half), (0, -half), (0, 0), (-half, 0)], *tiny])
    shown = colours_at(board, [(700, 700), (1300, 700), (700, 1300), (2036, 2036)], traps=True)
    assert [nearest(colour) for colour in shown] == ["WALL", "FLOOR", "FLOOR", "SINK"]


def test_a_board_keeps_its_origin_and_a_scale_may_be_huge():
    ring = [(-7, 100), (-4, 100), (-4, 102), (-7, 102)]
    board = tiltdrain.parse({"version": 1, "boundary": [ring], "sinks": [[-7, 100]]})
    assert nearest(*colours_at(solution(board, [(-5, 101)]), [(2.5, 1.12)])) == "OBSTACLE"
    far = solution(board, [(-5 * 10**6, 101 * 10**6)], scale=10**6)
    shown = colours_at(far, [(2, 0.85), (2.3, 1.3), (0.5, 0.12)], traps=True)
    assert [nearest(colour) for colour in shown] == ["OBSTACLE", "FLOOR", "SINK"]


@pytest.mark.filterwarnings("ignore:the picture merges")
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("shape", [(1, 1), (1, 100_000)])
@pytest.mark.parametrize("free", [True, False])
def test_odd_shapes_can_be_drawn(format, shape, free):
    start = {"svg": b"<svg", "png": b"\x89PNG", "pdf": b"%PDF", "tikz": b"% Drawn"}[format]
    assert tiltdrain.draw(Board(np.full(shape, free), [(0, 0)] * free), format=format).startswith(start)


def test_a_picture_that_merges_pixels_says_so():
    with pytest.warns(tiltdrain.TiltdrainWarning, match="each 2 × 2 pixels"):
        tiltdrain.draw(Board(np.ones((2, 16_001))))


def test_the_legend_names_what_is_shown_and_no_more():
    assert legend_of(ROOM) == ["wall", "sink", "particle"]
    assert legend_of(ROOM, legend=False) == []
    assert {"source", "trap"} < set(legend_of(tiltdrain.check(ROOM, fill=True)))
    assert {"tilt", "inverse edge"} < set(legend_of(ROOM, graph="full", extended=True))
    assert "inverse edge" not in legend_of(ROOM, graph="full")


def test_single_steps_shade_only_the_region_without_a_sink():
    result = tiltdrain.check(board_of("#.#.", ".S.#"), model="S1")
    shown = colours_at(result, [(0.5, 1.12), (3.5, 0.12)], "svg")
    assert [nearest(colour) for colour in shown] == ["FLOOR", "TRAP"]


def test_a_choice_of_sinks_shows_only_the_chosen():
    shown = colours_at(tiltdrain.sinks(board_of("S.S")), [(0.5, 0.12), (2.5, 0.12)], "svg")
    assert sorted(map(nearest, shown)) == ["FLOOR", "SINK"]


def test_gadgets_are_labelled_and_the_true_spot_makes_true():
    reduction = tiltdrain.reduce(Formula([[1, -2], [-1], [2, 1]]))
    assert {"x1", "x2", "C1", "C2", "C3", "T", "F"} < set(legend_of(reduction))
    points = [(x + 0.5, y + 0.1) for x, y in reduction.encode([1, -2])]
    assert colours_at(reduction, points, "svg") == [palette.TRUE_SPOT, palette.FALSE_SPOT]
    solved = legend_of(reduction, solution=solution(None, reduction.encode([1, 2])))
    assert ("obstacle: true" in solved, "obstacle: false" in solved, "true spot" in solved) == (True, False, False)


def test_labels_stay_text():
    content = Content(board=ROOM, labels=[Label(r"<b>&\x{$%", (1, 1))])
    assert r"<b>&\x{$%" in legend_of(content)
    assert rb"\symbol{38}\symbol{92}x\symbol{123}\symbol{36}\symbol{37}" in tiltdrain.draw(content, format="tikz")


def test_notebooks_show_boards_and_results():
    for subject in (ROOM, tiltdrain.check(ROOM), tiltdrain.sinks(ROOM), solution(ROOM), tiltdrain.reduce(Formula([]))):
        assert subject._repr_svg_().startswith("<svg")
    assert solution(None)._repr_svg_() is None


@pytest.mark.parametrize(
    "deficiency",  # Viénot, Brettel and Mollon's projections in linear RGB: no L cones, no M cones
    [
        [[0.1124, 0.8876, 0], [0.1124, 0.8876, 0], [0.004, -0.004, 1]],
        [[0.2928, 0.7072, 0], [0.2928, 0.7072, 0], [-0.0223, 0.0223, 1]],
    ],
)
def test_colours_stay_apart_for_the_colour_blind(deficiency):
    fills = [palette.WALL, palette.FLOOR, palette.SINK, palette.OBSTACLE, palette.TRAP, palette.STUCK]
    linear = (np.array([palette.rgb(colour) for colour in fills]) / 255) ** 2.2
    seen = np.clip(linear @ np.transpose(deficiency), 0, 1) ** (1 / 2.2) * 255
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 50


def test_the_terminal_picture_is_ascii_and_needs_no_colour(monkeypatch):
    monkeypatch.setenv("COLUMNS", "7")
    for seed in range(40):
        board = random_board(seed, max_side=7, thin_walls=False)
        *rows, legend = terminal_picture(tiltdrain.check(board)).plain.split("\n")
        rows = [row[:: len(row) // board.width] for row in rows]
        marked = {(x, y) for y, row in enumerate(rows) for x, cell in enumerate(row) if cell in "!~"}
        assert marked == stuck_pixels(board)
        assert ("trap" in legend) == bool(marked)
    assert terminal_picture(Board(np.ones((1, 8)))) is None
    assert terminal_picture(huge_polygon([])) is None


def test_thin_walls_in_the_terminal():
    board = board_of("S..", "..#", walls=[((0, 1), (1, 1))])
    assert terminal_picture(solution(board, [(2, 0)], walls=[((0, 0), (0, 1))])).plain.split("\n") == [
        "+-+-+-+",
        "|S . X|",
        "+=+ +-+",
        "|.|.|#|",
        "+-+-+-+",
        "# wall  S sink  X obstacle  = placed wall",
    ]


def test_what_cannot_be_drawn_is_refused_and_nothing_is_written(tmp_path):
    for subject, name, options, cause in [
        (ROOM, "a.jpg", {}, "pictures are"),
        ("text", "a.svg", {}, "neither a board"),
        (ROOM, "a.svg", {"extended": True}, "choose one with graph"),
        (ROOM, "a.svg", {"solution": solution(None, [(9, 9)])}, "off this board"),
        (ROOM, "a.svg", {"solution": solution(None, [(3, 0)])}, "on a wall"),
        (Board(np.ones((120, 120))), "a.svg", {"graph": "full"}, "a picture holds"),
    ]:
        with pytest.raises(InputError, match=cause):
            tiltdrain.draw(subject, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_the_draw_command(run, tmp_path):
    board, result = tmp_path / "room.txt", tmp_path / "result.json"
    board.write_text(tiltdrain.to_text(ROOM))
    result.write_text('{"obstacles": [[4, 4]]}')
    assert "! trap" in run("draw", board).out
    assert "trap" not in run("draw", board, "--no-traps").out
    assert "X obstacle" in run("draw", board, "--result", result, "--scale", 2).out
    assert run("draw", board, "--graph", "small").status == 2
    written = run("draw", board, "--graph", "small", "-o", tmp_path / "a.PNG", "--json").json
    assert written["bytes"] == (tmp_path / "a.PNG").stat().st_size
    assert Image.open(io.BytesIO((tmp_path / "a.PNG").read_bytes())).format == "PNG"


def test_the_draw_command_knows_a_formula_by_its_content(run, tmp_path):
    (tmp_path / "formula").write_bytes("p cnf 2 1\r\n1 -2 0\r\n".encode("utf-16"))
    assert run("draw", tmp_path / "formula", "-o", tmp_path / "a.svg").status == 0
    assert ">x2<" in (tmp_path / "a.svg").read_text()
    assert "do not apply" in run("draw", tmp_path / "formula", "--sink", "0,4").err
