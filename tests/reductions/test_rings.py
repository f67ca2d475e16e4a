"""The gadgets that survive scaling: each step of their proof, and the commands."""

import json
import random
from collections import Counter
from dataclasses import replace
from itertools import product

import networkx as nx
import pytest

import tiltdrain
from tests.conftest import ROOT
from tests.support.formulas import AWKWARD, assignments, satisfiable, satisfies, untidy_formula
from tests.support.oracles import neighbours_of, pixels_of, stuck_given, stuck_pixels
from tiltdrain import Formula, InputError, Solution
from tiltdrain.formats.result_files import read_solution

SAMPLES = ROOT / "tests" / "samples"


def reduced(clauses):
    return tiltdrain.reduce(clauses if isinstance(clauses, Formula) else Formula(clauses), scaled=True)


def drains(board, obstacles):
    return tiltdrain.check(board.with_obstacles(obstacles)).drainable


def bars_on(board):
    """From the pixels alone: the straight corridors that have a dead end on each side, and no sink."""
    neighbours = neighbours_of(board)
    for start, around in neighbours.items():
        for step in ((1, 0), (0, 1)):
            if list(around) == [step]:
                line = [start]
                while step in neighbours[line[-1]]:
                    line.append(neighbours[line[-1]][step])
                if len(neighbours[line[-1]]) == 1 and line[-1] not in board.sinks:
                    yield frozenset(line)


def test_the_bars_form_rings_and_meet_only_at_the_spots():
    for seed in range(25):
        reduction = reduced(untidy_formula(seed, max_variables=6, max_clauses=12))
        bars = list(bars_on(reduction.board))
        meetings = [(one, other) for one, other in product(bars, repeat=2) if one != other and one & other]
        gadgets = reduction.to_json()["variable_gadgets"]
        spots = {tuple(gadget[side]) for gadget in gadgets for side in ("true_spot", "false_spot")}
        assert len(bars) == len(spots) == 2 * reduction.budget
        assert {pixel for one, other in meetings for pixel in one & other} == spots
        assert {degree for _, degree in nx.Graph(meetings).degree} <= {2}
        assert tiltdrain.info(reduction.board).regions == 1


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_formulas_by_the_definition_of_draining(name):
    formula = Formula(AWKWARD[name])
    reduction = reduced(formula)
    scaled = reduction.board.scaled(2)
    neighbours, sinks = neighbours_of(scaled), set(scaled.sinks)
    ranked = sorted(assignments(formula), key=lambda assignment: satisfies(formula, assignment))
    for assignment in (ranked[0], ranked[-1]):
        obstacles = reduction.encode(assignment)
        assert len(set(obstacles)) == reduction.budget
        assert (not stuck_given(neighbours, sinks, obstacles)) == satisfies(formula, assignment)


def test_every_assignment_drains_the_board_exactly_if_it_satisfies_the_formula():
    for seed in range(120):
        formula, scale = untidy_formula(seed, max_clauses=7), 2 + seed % 4
        reduction = reduced(formula)
        scaled = reduction.board.scaled(scale)
        for assignment in assignments(formula):
            obstacles = reduction.encode(assignment, scale=scale)
            decoding = reduction.decode(obstacles, scale=scale)
            assert drains(scaled, obstacles) == bool(decoding) == satisfies(formula, assignment), seed
            assert not decoding or satisfies(formula, decoding.assignment)


@pytest.mark.parametrize("scale", [2, 3, 4, 5])
@pytest.mark.parametrize("assignment", [(1, 2), (-1, 2), (-1, -2)])
def test_just_three_corners_of_a_crossing_work_and_none_frees_a_false_clause(assignment, scale):
    formula = Formula([[1, 2], [-1, 2], [1, 2]])
    reduction = reduced(formula)
    scaled, obstacles = reduction.board.scaled(scale), reduction.encode(assignment, scale=scale)
    for index, (x, y) in enumerate(obstacles):
        working = 0
        for i, j in product(range(scale), repeat=2):
            moved = [*obstacles[:index], (x - x % scale + i, y - y % scale + j), *obstacles[index + 1 :]]
            working += (drained := drains(scaled, moved))
            assert bool(reduction.decode(moved, scale=scale)) == drained
        assert working == (3 if satisfies(formula, assignment) else 0)


def test_the_bars_of_a_ring_cannot_differ():
    reduction = reduced([[1], [-1], [1, 2], [-1, -2]])
    scaled, true, false = reduction.board.scaled(3), *(reduction.encode(a, scale=3) for a in ([1, 2], [-1, -2]))
    for chosen in product(*zip(true, false, strict=True)):
        assert not drains(scaled, chosen) and not reduction.decode(chosen, scale=3)


@pytest.mark.parametrize("scale", [2, 3, 5])
def test_the_budget_is_also_enough_under_the_constraints(scale):
    reduction = reduced([[1, 2], [-1, -2], [1], [1, -2]])
    corners = [bar.crossing(source == 1) for bar, source in zip(reduction._bars, reduction._form.sources, strict=True)]
    solution = replace(reduction._solution([1, -2], scale), obstacles=[c.corner(scale, beside=False) for c in corners])
    assert tiltdrain.verify(reduction.board, solution, scale=scale, connected=True, no_new_holes=True).valid


def test_crowded_tracks_and_long_clauses_do_not_leak():
    for seed in range(30):
        formula, rng = untidy_formula(seed, max_variables=25, max_clauses=40), random.Random(seed)
        hidden = [rng.choice((v, -v)) for v in range(1, formula.variables + 1)]
        kept = [clause for clause in formula.clauses if not set(clause).isdisjoint(hidden)]
        false = [-literal for literal in rng.sample(hidden, rng.randint(1, len(hidden)))]
        for last, expected in ((false, False), ([-false[0], *false[1:]], True)):
            reduction = reduced(Formula([*kept, last], variables=formula.variables))
            assert drains(reduction.board.scaled(2), reduction.encode(hidden)) == expected, seed


def test_the_optimum_is_the_budget_exactly_for_satisfiable_formulas():
    verdicts = Counter()
    for index, formula in enumerate([*map(Formula, AWKWARD.values()), *map(untidy_formula, range(60))]):
        reduction, expected = reduced(formula), satisfiable(formula)
        checked = tiltdrain.cross_check(reduction, scale=2 + index % 4)
        assert (checked.satisfiable, checked.within_budget, bool(checked)) == (expected, expected, True), index
        if expected:
            assert checked.solution.lower_bound == reduction.budget
            assert satisfies(formula, reduction.decode(checked.solution).assignment)
        verdicts[expected] += 1
    assert min(verdicts[True], verdicts[False]) > 10


def test_the_stored_layout_is_still_built_and_its_result_decodes():
    reduction = reduced(tiltdrain.read_cnf(SAMPLES / "reduction-v2.cnf"))
    assert reduction.board == tiltdrain.read(SAMPLES / "reduction-v2.txt")
    assert reduction.to_json() == json.loads((SAMPLES / "reduction-v2.json").read_text())
    solution = read_solution(SAMPLES / "reduction-v2-result.json")
    assert reduction.decode(solution).assignment == [1, -2, 3, -4, -5, -6]
    assert not stuck_pixels(reduction.board.scaled(solution.scale), solution.obstacles)


def test_labels_stand_on_walls():
    reduction = reduced(tiltdrain.read_cnf(SAMPLES / "reduction-v2.cnf"))
    assert pixels_of(reduction.board).isdisjoint(tuple(label["pixel"]) for label in reduction.to_json()["labels"])


def test_any_scale_is_encoded_and_decoded_without_expanding_the_board():
    reduction = reduced([[1, -2], [2]])
    assert reduction.decode(reduction.encode([1, 2], scale=10**7), scale=10**7).assignment == [1, 2]
    with pytest.raises(InputError, match="limit"):
        reduction.encode([1, 2], scale=10**8)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"scale": 1}, "scale=2 or more"),
        ({"walls": [((8, 0), (9, 0))]}, "thin walls"),
        ({"obstacles": [(0, 0)]}, "on a wall"),
        ({"obstacles": [(-1, 2)]}, "off the board"),
    ],
)
def test_results_that_are_not_for_this_board(changes, cause):
    fields = {"status": "feasible", "objective": 0, "lower_bound": 0, "obstacles": [], "runtime": 0, "scale": 2}
    with pytest.raises(InputError, match=cause):
        reduced([[1]]).decode(Solution(**fields | changes))


def test_filled_rectangles_count_against_the_budget():
    reduction = reduced([[1]])
    solution = replace(reduction._solution([1], 2000), status="feasible", filled=[(0, 22_000, 2000, 2000)])
    assert "4000002 obstacles, over the budget" in reduction.decode(solution).reason


def test_a_board_past_the_limit_is_refused_with_its_size():
    with pytest.raises(InputError, match=r"[\d,]+ × [\d,]+ = [\d,]+ cells; the limit is 67,108,864"):
        reduced([(v, -v - 1, 5000 + v) for v in range(1, 3000)])


def test_a_real_formula_takes_less_room_than_with_the_papers_gadgets(corpus):
    formula = tiltdrain.read_cnf(corpus / "cnf" / "uf20-01.cnf")
    assert reduced(formula).board.free.size < tiltdrain.reduce(formula).board.free.size


def test_reduce_solve_decode_encode_draw(run, tmp_path):
    cnf, board, result, model = (tmp_path / name for name in ("f.cnf", "board.txt", "result.json", "model.txt"))
    cnf.write_text("p cnf 3 3\n1 2 0\n-1 0\n-2 -1 0\n")
    assert run("reduce", cnf, "--scaled", "-o", board, "-o", tmp_path / "b.svg", "--json").json["budget"] == 5
    assert "x1.3" in (tmp_path / "b.svg").read_text()
    assert run("solve", board, "--scale", 3, "-o", result, "--json").json["objective"] == 5
    model.write_text(run("decode", cnf, result, "--scaled").out)
    assert model.read_text() == "s SATISFIABLE\nv -1 2 -3 0\n"
    assert "--scaled" in run("decode", cnf, result).err
    assert run("draw", cnf, "--scaled", "--result", result, "-o", tmp_path / "r.svg").status == 0
    assert run("encode", cnf, model, "--scaled", "--json").json["scale"] == 2
    assert run("encode", cnf, model, "--scaled", "--scale", 4, "-o", result).status == 0
    assert run("verify", board, result, "--scale", 4, "--json").json["valid"]
    validated = run("reduce", cnf, "--scaled", "--validate", "--scale", 3, "--json")
    assert (validated.status, validated.json["agree"], validated.json["scale"]) == (0, True, 3)


def test_the_referee_accepts_an_encoded_assignment(run, referee, tmp_path):
    (tmp_path / "model.txt").write_text("1 -2 3 -4 -5 -6")
    cnf, result = SAMPLES / "reduction-v2.cnf", tmp_path / "result.json"
    run("encode", cnf, tmp_path / "model.txt", "--scaled", "--scale", 3, "-o", result)
    assert referee("result", SAMPLES / "reduction-v2.txt", result, 3) == "ok"


def test_generated_formulas_take_these_gadgets(run, tmp_path):
    run("generate", "planted-formula", 5, "-o", tmp_path / "f.cnf")
    board = tiltdrain.parse(run("generate", "planted-formula", 5, "--scaled").out)
    assert board == reduced(tiltdrain.read_cnf(tmp_path / "f.cnf")).board


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("reduce", SAMPLES / "reduction-v2.cnf", "--scaled", "--scale", 3), "--scale is for --validate"),
        (("reduce", SAMPLES / "reduction-v2.cnf", "--validate", "--scale", 3), "--scaled"),
        (("reduce", SAMPLES / "reduction-v2.cnf", "--scaled", "--validate", "--scale", 1), "--scale 2 or more"),
        (("decode", SAMPLES / "reduction-v1.cnf", SAMPLES / "reduction-v1-result.json", "--scaled"), "--scaled"),
        (("draw", SAMPLES / "reduction-v2.txt", "--scaled"), "is for a formula"),
        (("generate", "cave", 9, "--scaled"), "cave has none"),
    ],
)
def test_flags_that_do_not_go_together(run, arguments, cause):
    outcome = run(*arguments)
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err
