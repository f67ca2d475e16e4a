import json
import random
from collections import Counter
from itertools import combinations, product

import pytest
from pysat.solvers import Glucose4
from scipy.ndimage import label

import tiltdrain
from tests.conftest import ROOT
from tests.support.formulas import AWKWARD, assignments, satisfiable, satisfies, untidy_formula
from tests.support.oracles import pixels_of, stuck_pixels
from tiltdrain import Formula, InputError, Solution
from tiltdrain.formats.result_files import read_solution
from tiltdrain.reductions.random_formulas import random_formula
from tiltdrain.reductions.three_sat import least_extent, to_three_sat_3

SAMPLES = ROOT / "tests" / "samples"


def model_of(clauses):
    with Glucose4(bootstrap_with=clauses) as solver:
        return solver.get_model() if solver.solve() else None


def drains(board, obstacles):
    return tiltdrain.check(board.with_obstacles(obstacles)).drainable


def is_three_sat_3(clauses):
    counts = Counter(literal for clause in clauses for literal in clause)
    short = all(1 <= len(clause) == len({abs(literal) for literal in clause}) <= 3 for clause in clauses)
    return short and all(count + counts[-literal] <= 3 for literal, count in counts.items())


def test_any_formula_becomes_an_equisatisfiable_3sat3_one_whose_models_map_back():
    verdicts = Counter()
    for seed in range(1500):
        formula = untidy_formula(seed, max_variables=7, max_clauses=14)
        normal = to_three_sat_3(formula)
        model = model_of(normal.clauses)
        assert is_three_sat_3(normal.clauses), seed
        assert (model is not None) == satisfiable(formula), seed
        if model is not None:
            assert satisfies(formula, normal.restrict([literal > 0 for literal in model], formula.variables)), seed
        verdicts[model is None] += 1
    assert min(verdicts[True], verdicts[False]) > 300


@pytest.mark.parametrize("planted", [False, True])
def test_random_formulas_are_3sat3_and_stay_as_they_are(planted):
    unsatisfiable = 0
    for variables, seed in product([1, 2, 3, 8, 60], range(30)):
        formula = random_formula(variables, seed, planted)
        assert formula == random_formula(variables, seed, planted)
        assert is_three_sat_3(formula.clauses)
        assert tuple(to_three_sat_3(formula).clauses) == formula.clauses
        unsatisfiable += model_of(formula.clauses) is None
    assert (unsatisfiable == 0) == planted


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_formulas_by_the_definition_of_draining(name):
    formula = Formula(AWKWARD[name])
    reduction = tiltdrain.reduce(formula)
    for assignment in assignments(formula):
        obstacles = reduction.encode(assignment)
        assert len(set(obstacles)) == reduction.budget
        assert (not stuck_pixels(reduction.board, obstacles)) == satisfies(formula, assignment)


def test_every_assignment_drains_the_board_exactly_if_it_satisfies_the_formula():
    for seed in range(250):
        formula = untidy_formula(seed, max_clauses=7)
        reduction = tiltdrain.reduce(formula)
        used = {
            abs(literal)
            for clause in formula.clauses
            if not any(-other in clause for other in clause)
            for literal in clause
        }
        for assignment in assignments(formula):
            decoded = reduction.decode(reduction.encode(assignment)).assignment
            expected = [literal if abs(literal) in used else -abs(literal) for literal in assignment]
            assert decoded == (expected if satisfies(formula, assignment) else None), seed


def test_every_choice_of_spots_that_drains_decodes_to_a_model_even_where_copies_differ():
    for seed in range(120):
        formula = untidy_formula(seed, max_variables=2)
        reduction = tiltdrain.reduce(formula)
        if reduction.budget <= 5:
            spots = [(gadget["true_spot"], gadget["false_spot"]) for gadget in reduction.to_json()["variable_gadgets"]]
            draining = [chosen for chosen in product(*spots) if drains(reduction.board, chosen)]
            assert bool(draining) == satisfiable(formula), seed
            assert all(satisfies(formula, reduction.decode(chosen).assignment) for chosen in draining), seed


@pytest.mark.parametrize("clauses", [[[1]], [[-1], [-1]], [[1], [1], [1]], [[1], [-1]], [[]], [[1, 2]]])
def test_no_placement_within_the_budget_drains_but_those_of_assignments(clauses):
    formula = Formula(clauses)
    reduction = tiltdrain.reduce(formula)
    pixels = sorted(pixels_of(reduction.board) - set(reduction.board.sinks))
    placements = (chosen for size in range(reduction.budget + 1) for chosen in combinations(pixels, size))
    draining = {chosen for chosen in placements if drains(reduction.board, chosen)}
    assert draining == {tuple(reduction.encode(a)) for a in assignments(formula) if satisfies(formula, a)}


def test_boards_are_thin_and_connected_and_crowded_tracks_do_not_leak():
    for seed in range(60):
        formula, rng = untidy_formula(seed, max_variables=25, max_clauses=40), random.Random(seed)
        hidden = [rng.choice((v, -v)) for v in range(1, formula.variables + 1)]
        kept = [clause for clause in formula.clauses if not set(clause).isdisjoint(hidden)]
        spoiler = [-literal for literal in rng.sample(hidden, min(len(hidden), rng.randint(1, 3)))]
        for clauses, expected in ((kept, True), ([*kept, spoiler], False)):
            reduction = tiltdrain.reduce(Formula(rng.sample(clauses, len(clauses)), variables=formula.variables))
            free = reduction.board.free
            assert not (free[:-1, :-1] & free[1:, :-1] & free[:-1, 1:] & free[1:, 1:]).any()
            assert label(free)[1] == 1
            assert drains(reduction.board, reduction.encode(hidden)) == expected, seed


def test_the_stored_layout_is_still_built_and_its_result_decodes():
    reduction = tiltdrain.reduce(tiltdrain.read_cnf(SAMPLES / "reduction-v1.cnf"))
    assert reduction.board == tiltdrain.read(SAMPLES / "reduction-v1.txt")
    assert reduction.to_json() == json.loads((SAMPLES / "reduction-v1.json").read_text())
    assert reduction.decode(read_solution(SAMPLES / "reduction-v1-result.json")).assignment == [1, -2, 3, -4, -5]


def test_what_a_solution_over_the_budget_proves():
    reduction = tiltdrain.reduce(Formula([[1], [-1]]))
    obstacles = [*reduction.encode([1]), (8, 6)]
    for bound, words in ((1, "does not prove"), (2, "proves the formula unsatisfiable")):
        solution = Solution(status="feasible", objective=2, lower_bound=bound, obstacles=obstacles, runtime=0)
        decoding = reduction.decode(solution)
        assert not decoding
        assert words in decoding.reason


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [([1], "no value for variable 2"), ([1, 2, -2], "both"), ([1, 2, 3], "variable 3"), ([1, 0, 2], "not 0")],
)
def test_a_bad_assignment_is_refused(assignment, cause):
    with pytest.raises(InputError, match=cause):
        tiltdrain.reduce(Formula([[1, 2]])).encode(assignment)


@pytest.mark.parametrize("clauses", [[1, 2], [[1, 0]], [[1.0]], [[True]], ["12"], None])
def test_a_bad_formula_is_refused(clauses):
    with pytest.raises(InputError):
        Formula(clauses)


def test_a_board_past_the_limit_is_refused_with_its_size():
    rng = random.Random(0)
    formula = Formula([[rng.choice((v, -v)) for v in rng.sample(range(1, 501), 3)] for _ in range(2000)])
    with pytest.raises(InputError, match=r"[\d,]+ × [\d,]+ = [\d,]+ cells; the limit is 67,108,864"):
        tiltdrain.reduce(formula)


def test_the_quick_size_bound_never_refuses_a_board_that_fits():
    for seed in range(400):
        formula = untidy_formula(seed, max_variables=12, max_clauses=12)
        (variables, overlapping), reduction = least_extent(formula), tiltdrain.reduce(formula)
        assert variables <= reduction.budget, seed
        assert 5 + 2 * overlapping <= reduction.board.height, seed


@pytest.mark.parametrize("clauses", [[range(1, 5000)], [(v, -v - 1, 5000 + v) for v in range(1, 3000)]])
def test_a_formula_far_past_the_limit_is_refused_before_it_is_transformed(clauses, monkeypatch):
    monkeypatch.delattr("tiltdrain.reductions.reduction.to_three_sat_3")
    with pytest.raises(InputError, match="would be at least"):
        tiltdrain.reduce(Formula(clauses))


def test_real_formulas(corpus):
    assert tiltdrain.reduce(tiltdrain.read_cnf(corpus / "cnf" / "paper.cnf")).budget == 5
    formula = tiltdrain.read_cnf(corpus / "cnf" / "uf20-01.cnf")
    reduction, model = tiltdrain.reduce(formula), model_of(formula.clauses)
    assert reduction.board.free.size <= 2400 * 3300 / 4
    assert reduction.decode(reduction.encode(model)).assignment == model


def test_a_literal_that_occurs_three_times_needs_no_copies_and_its_lanes_do_not_leak():
    for seed in range(40):
        rng = random.Random(seed)
        clauses = [[] for _ in range(5)]
        for variable in range(1, 6):
            sign = rng.choice((1, -1))
            for clause, own in zip(rng.sample(clauses, 3), (sign, sign, rng.choice((sign, sign, -sign))), strict=True):
                clause.append(own * variable)
        clauses = [clause[:3] for clause in clauses if clause]
        formula = Formula(clauses)
        reduction = tiltdrain.reduce(formula)
        assert reduction.budget == len({abs(literal) for clause in clauses for literal in clause})
        for assignment in assignments(formula):
            assert drains(reduction.board, reduction.encode(assignment)) == satisfies(formula, assignment), seed
