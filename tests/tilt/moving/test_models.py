"""The paper's theorems about models, checked on every configuration of small boards."""

from itertools import product

import pytest

import tiltdrain
from tests.support.move_oracles import BASES, MODELS, all_configurations, distances_from, moves_of, small_boards
from tests.support.oracles import board_of, pixels_of
from tiltdrain import InputError, Model

BOARDS = small_boards(8, 7, fewest_pixels=4)
ROOM = board_of("...", "...", "#..")
OPPOSITE = str.maketrans("LRUD", "RLDU")


@pytest.mark.parametrize("name", MODELS)
def test_built_in_moves_follow_the_definitions(name):
    for board in BOARDS:
        moves, expected = Model.named(name).moves(board), moves_of(board, name)
        assert moves.keys() == expected.keys()
        for move, particles in product(moves, all_configurations(board)):
            assert moves[move](particles) == expected[move](particles)[0]


@pytest.mark.parametrize("name", BASES)
def test_dualities(name):
    for board in BOARDS[:4]:
        model = Model.named(name)
        moves, derived, twice = model.moves(board), model.dual().moves(board), model.dual().dual().moves(board)
        built_in = Model.named(model.dual().name).moves(board)
        for move, particles in product(moves, all_configurations(board)):
            assert derived[move](particles) == built_in[move](particles)
            assert twice[move](particles) == moves[move](particles)
            if "FT" in name:
                assert derived[move](particles) == moves[move.translate(OPPOSITE)](particles)


@pytest.mark.parametrize("name", MODELS)
def test_all_are_monotone_and_volume_preserving_and_all_but_single_steps_tilt_compatible(name):
    model = Model.named(name)
    for board in BOARDS:
        assert model.is_monotone(board) and model.is_volume_preserving(board)
        assert name in ("S1", "S1_I") or model.is_tilt_compatible(board)
    assert model.is_tilt_compatible(ROOM).holds == (name not in ("S1", "S1_I"))


def simulated_by(name):
    """The solid arrows of the paper's diagram, closed under transitivity and the self-duality of full tilts."""
    tilts = {"FT", "dual-FT"} | ({"FT_I", "dual-FT_I"} if name.endswith("_I") else set())
    return tilts | {name, name.removesuffix("_I")}


@pytest.mark.parametrize("name", MODELS)
def test_the_simulation_diagram(name):
    model, walkers = Model.named(name), ("S1", "S1_I")
    for other in MODELS:
        on_singletons = name in walkers or other not in walkers
        assert model.simulates(other, ROOM, singletons=True).holds == on_singletons
        if other in simulated_by(name):
            assert all(model.simulates(other, board) for board in BOARDS[:3])
        else:
            assert model.simulates(other, ROOM).holds is False


@pytest.mark.parametrize(("model", "fill"), list(product(MODELS, [False, True])))
def test_check_equals_exhaustive_search_over_configurations(model, fill):
    """Sinks and sources are moves of their own here, as in the paper."""
    answers = set()
    for board in [*small_boards(30, 7), board_of(".S.", "#.#"), board_of("...", ".S.", "..#"), board_of(".S.")]:
        moves, everything = moves_of(board, model).values(), frozenset(pixels_of(board))

        def successors(particles, moves=moves, marked=board.sinks):
            acted = [particles | {pixel} if fill else particles - {pixel} for pixel in marked]
            return acted + [move(particles)[0] for move in moves]

        start, goal = (frozenset(), everything) if fill else (everything, frozenset())
        expected = goal in distances_from(start, successors)
        result = tiltdrain.check(board, model=model, fill=fill)
        assert (result.fillable if fill else result.drainable) == expected
        if fill and model in BASES:
            assert expected == tiltdrain.check(board).drainable
        answers.add(expected)
    assert answers == {False, True}


def own(**moves):
    return Model("own", lambda board: moves)


def test_counterexamples_show_the_flaw():
    def swap_if_alone(particles):
        return {(2 - x, y) for x, y in particles} if len(particles) == 1 else particles

    line = board_of("...")
    finding = own(swap=swap_if_alone).is_monotone(line)
    smaller, larger = finding.configurations
    assert finding.move == "swap" and smaller < larger and not swap_if_alone(smaller) <= swap_if_alone(larger)
    assert own(swap=swap_if_alone).is_volume_preserving(line)

    sink = own(sink=lambda particles: particles - {(1, 0)})
    assert sink.is_monotone(line)
    assert sink.is_volume_preserving(line).configurations == ({(1, 0)},)
    assert not sink.is_tilt_compatible(line)

    only_left = own(L=Model.named("FT").moves(line)["L"])
    assert "right end" in only_left.is_tilt_compatible(line).reason
    assert only_left.simulates("FT", line).move == "R"


def test_simulation_needs_one_sequence_for_all_configurations():
    line = board_of("...")
    turn = own(turn=lambda particles: {((x + 1) % 3, y) for x, y in particles})
    mirror = own(mirror=lambda particles: {(2 - x, y) for x, y in particles})
    assert turn.simulates(mirror, line, singletons=True)
    assert "none suits all" in turn.simulates(mirror, line).reason

    tilts = Model.named("FT").moves(ROOM)
    assert Model.named("S1").simulates(own(both=lambda particles: tilts["U"](tilts["L"](particles))), ROOM)


def test_limits_and_bad_models():
    undecided = Model.named("S1").simulates("FT", ROOM, time_limit=1e-9)
    assert undecided.holds is None
    with pytest.raises(ValueError, match="undecided"):
        bool(undecided)
    with pytest.raises(InputError, match="limit is 12 pixels"):
        Model.named("FT").is_monotone(board_of("." * 13))
    with pytest.raises(InputError, match=r"move off of own, \(9, 9\) is no pixel"):
        own(off=lambda particles: [(9, 9)]).is_monotone(ROOM)
    with pytest.raises(InputError, match="unknown model 'S2'"):
        Model.named("S2")
    assert Model.named("DUAL-s1_i").name == "dual-S1_I"
