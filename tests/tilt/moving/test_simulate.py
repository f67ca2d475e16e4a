import io
import random
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import tiltdrain
from tests.support.move_oracles import MODELS, moves_of, some_of
from tests.support.oracles import board_of, random_board
from tiltdrain import Board, InputError
from tiltdrain._moving import animate
from tiltdrain.formats.pictures import palette
from tiltdrain.tilt.moving import playing

ROOM = board_of("o..o", ".o#.", "S..o")
SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("model", MODELS)
def test_equals_the_definitions(model):
    for seed in range(60):
        rng, board = random.Random(seed), random_board(seed, max_side=8)
        moves, marked = moves_of(board, model), frozenset(board.sinks)
        fill, manual = rng.random() < 0.5, rng.random() < 0.3
        start = some_of(board, rng, rng.choice([0.05, 0.5, 0.9]))
        names = rng.choices([*moves, *(f"S[{x},{y}]" for x, y in sorted(marked) if manual)], k=rng.randrange(10))

        def acted(particles, pixels, fill=fill):
            return particles | pixels if fill else particles - pixels

        automatic = frozenset() if manual else marked
        particles = acted(start, automatic)
        for name in names:
            if name in moves:
                particles = acted(moves[name](particles)[0], automatic)
            else:
                particles = acted(particles, {tuple(map(int, name[2:-1].split(",")))})
        options = {"model": model, "fill": fill, "manual": manual, "start": "particles"}
        assert set(tiltdrain.simulate(board.with_particles(start), "".join(names), **options).particles) == particles


@pytest.mark.parametrize("model", ["FT", "dual-FT"])
def test_sweeping_the_grid_equals_following_each_particle(model, monkeypatch):
    rng = random.Random(0)
    boards = [random_board(seed, max_side=40) for seed in range(40)]
    cases = [(board.with_particles(some_of(board, rng)), "".join(rng.choices("LRUD", k=12))) for board in boards]

    def results():
        return [tiltdrain.simulate(*case, model=model, fill=fill).board for case in cases for fill in (False, True)]

    followed = results()
    monkeypatch.setattr(playing, "_CROWD", 0)
    assert results() == followed


def test_a_sink_takes_only_what_rests_on_it():
    assert tiltdrain.simulate(board_of("oS."), "R").particles == [(2, 0)]
    assert tiltdrain.simulate(board_of("oS."), "R", model="S1").particles == []


def test_intervals_are_in_the_boards_coordinates():
    board = Board(np.ones((2, 2)), particles=[(-5, 10**9), (-5, 10**9 + 1)], origin=(-5, 10**9))
    assert tiltdrain.simulate(board, f"R[{10**9}]", model="FT_I").particles == [(-4, 10**9), (-5, 10**9 + 1)]


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("r2 d, l", "RRDL"),
        ("UR2", "URR"),
        ("(R(DL)2)2U", "RDLDLRDLDLU"),
        ("R0()999999999999D", "D"),
        ("DR[0]2", "DR[0,0]R[ 0 , 0 ]"),
    ],
)
def test_repeat_counts(short, long):
    one, other = (tiltdrain.simulate(ROOM, moves, model="S1_I") for moves in (short, long))
    assert (one.length, one.particles) == (sum(map(long.count, "LRUD")), other.particles)


@pytest.mark.parametrize(
    ("moves", "cause"),
    [
        ("LRX", "character 3"),
        ("3R", "character 1"),
        ("L 3", "character 3"),
        ("L[1", "character 2"),
        ("(LR", "never closed"),
        ("LR)", "closes no"),
        ("L[2,1]", "is empty"),
        ("L[0,1]", "use the model FT_I"),
        ("S", "needs the pixel"),
        ("S[0,2]", "manual=True"),
        ("((LR)99999)99999", "the limit is 5,000,000"),
    ],
)
def test_bad_moves(moves, cause):
    with pytest.raises(InputError, match=cause):
        tiltdrain.simulate(ROOM, moves)


def test_only_marked_pixels_can_act():
    with pytest.raises(InputError, match="names no source"):
        tiltdrain.simulate(ROOM, "S[1,0]", fill=True, manual=True)


def test_the_start():
    bare = ROOM.with_particles([])
    assert [tiltdrain.simulate(bare, "", fill=fill).count for fill in (False, True)] == [10, 1]
    assert [tiltdrain.simulate(ROOM, "", start=start).count for start in (None, "full", "empty")] == [4, 10, 0]


def test_gif_frames_show_the_particles():
    gif = Image.open(io.BytesIO(animate(tiltdrain.simulate(board_of("Sooo"), "LLL"), format="gif")))
    ink = []
    for frame in range(gif.n_frames):
        gif.seek(frame)
        below_caption = np.array(gif.convert("RGB"))[30:]
        ink.append((below_caption == palette.rgb(palette.PARTICLE)).all(axis=2).sum())
    assert len(ink) == 4 and len(set(np.diff(ink))) == 1 and ink[0] - ink[1] > 100


def test_svg_frames_are_sampled_from_first_to_last():
    root = ElementTree.fromstring(animate(tiltdrain.simulate(board_of("Soooooo"), "L6"), frames=3))
    frames = [group for group in root.iter(f"{SVG}g") if group.find(f"{SVG}animate") is not None]
    assert [frame.find(f"{SVG}path").get("d").count("M") for frame in frames] == [6, 3, 0]
    times = [frame.find(f"{SVG}animate").get("keyTimes").split(";")[1:] for frame in frames]
    assert times[0][1] == times[1][0] and times[1][1] == times[2][0] and float(times[2][1]) == 1


def test_command_writes_the_final_state(run, tmp_path):
    path = tmp_path / "board.txt"
    tiltdrain.write(ROOM, path)
    for name in ("end.txt", "end.json"):
        outcome = run("simulate", path, "R", "-o", tmp_path / name, "--json")
        assert outcome.json["particles"] == [[2, 0], [3, 0], [1, 1], [3, 2]]
        assert tiltdrain.read(tmp_path / name) == ROOM.with_particles(outcome.json["particles"])
    assert run("simulate", path, "", "--particle", "3,2:1,1", "--json").json["count"] == 5
    assert run("simulate", path, "U", "--fill", "-o", tmp_path / "filled.txt").status == 0
    assert run("simulate", path, "", "-o", tmp_path / "still.gif").status == 0
    for bad in ([], ["R", "--frames", "1"], ["R", "--start", "half"], ["R", "-o", tmp_path / "run.mp4"]):
        outcome = run("simulate", path, *bad)
        assert outcome.status == 2 and outcome.err.count("\n") == 1
