"""What a figure can show besides a board: a crop, any scale, constraints, routes and the frames of a plan."""

import json
import re
from dataclasses import replace
from itertools import pairwise, product
from random import Random

import numpy as np
import pytest
from defusedxml import ElementTree

import tiltdrain
from tests.formats.pictures.test_pictures import BILLION, FORMATS, ROOM, huge_polygon, nearest, solution
from tests.support.oracles import board_of, pixels_of, random_board, stuck_pixels
from tests.support.rendering import colours_at, legend_of
from tiltdrain import Board, Formula, InputError
from tiltdrain._composing import compose, with_routes
from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.terminal import terminal_picture


def names_in(subject, width, height, **options):
    points = [(x + 0.5, y + 0.12) for y in range(height) for x in range(width)]
    return np.array([nearest(colour) for colour in colours_at(subject, points, "svg", **options)]).reshape(height, -1)


def test_a_crop_shows_what_the_whole_picture_shows_there():
    for seed in range(40):
        board, random = random_board(seed, max_side=8), Random(seed)
        placed = solution(board, sorted(pixels_of(board))[::7])
        left, top = random.randrange(board.width), random.randrange(board.height)
        whole = names_in(placed, board.width, board.height, traps=True)[top : top + 4, left : left + 3]
        assert (names_in(placed, *whole.shape[::-1], traps=True, crop=(left, top, 3, 4)) == whole).all()


@pytest.mark.parametrize("scale", [100_000, 10**18])
def test_a_crop_shows_single_pixels_at_any_scale(scale):
    for seed in range(25):
        board = random_board(seed, max_side=6)
        x, y = (scale * end for end in Random(seed).choice(sorted(pixels_of(board))))
        left, top = max(0, x - 2), max(0, y - 2)
        shown = names_in(solution(board, [(x + 1, y)], scale=scale), 5, 4, crop=(left, top, 5, 4))
        for across, down in product(range(5), range(4)):
            home = (left + across) // scale, (top + down) // scale
            expected = "SINK" if home in board.sinks else "FLOOR" if home in pixels_of(board) else "WALL"
            assert shown[down, across] == ("OBSTACLE" if (left + across, top + down) == (x + 1, y) else expected)


def test_a_crop_of_a_huge_polygon_or_scale_in_the_large_and_in_the_small():
    board = huge_polygon([[(0, 0), (2, 0), (2, 1), (0, 1)]])
    assert names_in(solution(board, [(-1, 1)]), 4, 2, crop=(-1, 0, 4, 2)).tolist() == [
        ["FLOOR", "WALL", "WALL", "FLOOR"],
        ["OBSTACLE", "FLOOR", "FLOOR", "FLOOR"],
    ]
    assert names_in(board, 2, 1, crop=(BILLION - 2, BILLION - 1, 9, 9)).tolist() == [["FLOOR", "SINK"]]
    middle = solution(board_of("#.", "S."), scale=204_800)
    shown = colours_at(middle, [(500, 500), (1500, 500), (300, 1700)], "svg", crop=(102_400, 102_400, 204_800, 204_800))
    assert list(map(nearest, shown)) == ["WALL", "FLOOR", "SINK"]


def test_thin_walls_and_the_terminal_follow_a_crop_at_a_huge_scale():
    board = board_of("S.", walls=[((0, 0), (1, 0))])
    content = compose(solution(board, [(100_001, 7)], scale=100_000), crop=(99_998, 7, 4, 1))
    assert terminal_picture(content).plain.split("\n")[1] == "|S S|. X|"


def test_the_traps_of_a_wrong_result_show_at_a_huge_scale():
    right = tiltdrain.approximate(ROOM, scale=100_000)
    assert "trap" not in legend_of(right, traps=True)
    assert "trap" in legend_of(replace(right, obstacles=[]), traps=True)


@pytest.mark.parametrize("scale", [2, 100_000])
def test_filled_rectangles_are_obstacles(scale):
    filled = solution(board_of("S#."), scale=scale, filled=[(2 * scale, 0, scale, scale)])
    assert names_in(filled, 2, 1, crop=(2 * scale - 1, 0, 2, 1)).tolist() == [["WALL", "OBSTACLE"]]
    assert [name for name in legend_of(filled, traps=True) if "obstacle" in name or name == "trap"] in (
        ["obstacle"],
        ["full of obstacles"],
    )


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("scale", [3, 100_000])
def test_a_formula_keeps_its_labels_at_any_scale(scaled, scale):
    reduction = tiltdrain.reduce(Formula([[1, -2], [2, -1]]), scaled=scaled)
    assert set(legend_of(reduction, solution=solution(None, scale=scale))) == set(legend_of(reduction))


@pytest.mark.parametrize("scale", [1, 2])
def test_keep_out_pixels_and_costs_lie_where_they_belong(scale):
    board, costs = board_of("S...", "#..."), [[1, 1, 7, 1], [0, 300, 1, 1]]
    options = {"solution": solution(None, scale=scale), "keep_out": [(3, 1)], "costs": costs}
    points = [(scale * x + 0.5, scale * y + 0.2) for x, y in ((1, 0), (2, 0), (1, 1), (3, 1))]
    assert colours_at(board, points, "svg", **options) == [*palette.COSTS[::2], palette.KEEP_OUT]
    assert legend_of(board, **options) == ["wall", "cost 1", "cost 7", "cost 300", "keep-out", "sink"]


def test_a_result_shows_its_own_constraints_also_from_a_file(run, tmp_path):
    result = tiltdrain.solve(ROOM, keep_out=[(1, 1)], costs=np.full(ROOM.free.shape, 2), threads=1)
    assert {"keep-out", "cost 2"} < set(legend_of(result))
    (tmp_path / "result.json").write_text(json.dumps(result.to_json()))
    assert "keep-out" in legend_of(ROOM, solution=tiltdrain.read_solution(tmp_path / "result.json"))


def test_a_result_for_another_board_is_named_as_such():
    result = replace(tiltdrain.solve(ROOM, threads=1), obstacles=[(5, 4)])
    with pytest.raises(InputError, match=r"made for another board.*off this board"):
        tiltdrain.draw(board_of("S."), solution=result)
    with pytest.warns(tiltdrain.TiltdrainWarning, match="other sinks"):
        tiltdrain.draw(ROOM.with_sinks([(0, 0)]), solution=result)


def test_routes_are_shortest_sequences_of_full_tilts():
    def tilts(pixel):
        runs = (tiltdrain.simulate(board.with_particles([pixel]), move, manual=True) for move in "LRUD")
        return {run.particles[0] for run in runs}

    for seed in range(12):
        board = random_board(seed, max_side=5)
        after, stuck = {pixel: tilts(pixel) for pixel in pixels_of(board)}, stuck_pixels(board)
        for start in after:
            if start in stuck:
                with pytest.raises(InputError, match="no route"):
                    tiltdrain.draw(board, routes=[start])
                continue
            (route,), reached = with_routes(compose(board), [start]).routes, {start}
            assert route[0] == start and route[-1] in board.sinks
            for before, rest in pairwise(route):
                assert rest in after[before] and reached.isdisjoint(board.sinks)
                reached = set().union(*map(after.get, reached))


def test_a_route_is_drawn_along_its_tilts_and_ends_at_a_crop():
    def strokes(**options):
        root = ElementTree.fromstring(tiltdrain.draw(board_of("...", "##.", "##S"), routes=[(0, 0)], **options))
        return root.find(f"{{*}}path[@stroke='{palette.ROUTE}']").get("d")

    assert strokes().startswith("M0.5 0.5H2.5M2.5 0.5V2.5")
    assert strokes(crop=(1, 0, 2, 2)).startswith("M0 0.5H1.5M1.5 0.5V2")


def test_a_strip_shows_the_state_that_each_caption_names():
    board = board_of("S...", ".#..")
    plan = tiltdrain.plan(solution(board, [(3, 0), (3, 1)]))
    root = ElementTree.fromstring(tiltdrain.draw(plan, frames=4, legend=False))
    captions = [text.text for text in root.findall("{*}text")]
    shown = [len(group) for group in root.findall(f"{{*}}g[@fill='{palette.PARTICLE}']")]
    done = [0, *(int(re.search(r"\d+", caption)[0]) for caption in captions[2::2])]
    counts = [tiltdrain.simulate(board.with_obstacles(plan.obstacles), plan.moves[:moves]).count for moves in done]
    assert (len(done), done[-1], counts[0], counts[-1]) == (4, plan.length, 4, 0)
    assert [int(caption.split()[0]) for caption in captions[1::2]] == counts and shown == counts[:-1]


@pytest.mark.parametrize("format", FORMATS)
def test_bitmaps_move_with_their_frames(format, tmp_path):
    free = np.random.default_rng(0).random((200, 150)) < 0.6
    run = tiltdrain.simulate(Board(free), "L", start="empty")
    second = ElementTree.fromstring(tiltdrain.draw(run, frames=2)).findall("{*}image")[1]
    cells = list(product(range(0, 150, 7), range(0, 200, 11)))
    points = [(float(second.get("x")) + x + 0.5, float(second.get("y")) + y + 0.5) for x, y in cells]
    shown = colours_at(run, points, format, tmp_path, dots=2400, frames=2)
    assert [nearest(colour) == "FLOOR" for colour in shown] == [free[y, x] for x, y in cells]


def test_the_command_writes_every_file_with_all_it_was_asked_for(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "room.txt").write_text("S..\n...\n")
    (tmp_path / "costs.csv").write_text("1,1,5\n1,1,1\n")
    flags = ("--keep-out", "1,1", "--costs", "costs.csv", "--route", "2,1", "--crop", "0,0,3,2", "--width", "5cm")
    written = run("draw", "room.txt", *flags, "-o", "a.svg", "-o", "a.tex", "--json").json["outputs"]
    assert [(tmp_path / file["output"]).stat().st_size for file in written] == [file["bytes"] for file in written]
    assert all(name in (tmp_path / "a.tex").read_text() for name in ("keep-out", "cost 5", "route"))
    assert run("plan", "room.txt", "-o", "plan.json").status == 0
    assert run("draw", "room.txt", "--plan", "plan.json", "--frames", 2, "-o", "b.svg").status == 0
    assert (tmp_path / "b.svg").read_text().count("particles<") == 2
    for more, cause in [
        (("--crop", "1,2,3"), "X,Y,W,H"),
        (("--crop", "0,0,0,1"), "1 or more"),
        (("--crop", "3,0,1,1"), "--crop lies off the board"),
        (("--width", "8.4"), "--width is a number and a unit"),
        (("--frames", 3), "--frames is for --plan"),
        (("--plan", "plan.json", "--frames", 61), "2 to 60"),
        (("--plan", "plan.json", "--scale", 2), "its own obstacles and scale"),
        (("--keep-out", "7,7"), "off the board"),
        (("--route", "0,0", "--scale", 100_000), "the limit is"),
        (("-o", "c.jpg"), "pictures are"),
    ]:
        outcome = run("draw", "room.txt", "-o", "c.svg", *more)
        assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert not (tmp_path / "c.svg").exists()
