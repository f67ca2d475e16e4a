"""What a researcher would write instead of using tiltdrain: a logic program for clingo, or a CP-SAT model."""

from collections.abc import Iterator

from tiltdrain import Board
from tiltdrain.tilt.pixel_graph import NONE, pixel_graph

# A particle rolls along links until something stops it. link(P,Q,D): Q is next to P in the direction D.
PROGRAM = """
way(0;1;2;3).
{ blocked(P) : pixel(P) }.
clear(P) :- pixel(P), not blocked(P).
rolls(P,D) :- link(P,Q,D), clear(Q).
safe(P) :- clear(P), sink(P).
safe(P) :- safe_roll(P,D).
safe_roll(P,D) :- safe(P), way(D), not rolls(P,D).
safe_roll(P,D) :- clear(P), link(P,Q,D), safe_roll(Q,D).
:- clear(P), not safe(P).
:~ blocked(P). [1,P]
"""


def _facts(board: Board) -> Iterator[str]:
    graph = pixel_graph(board)
    for pixel, neighbours in enumerate(graph.neighbours.tolist()):
        yield f"pixel({pixel})." + (f" sink({pixel})." if graph.sink[pixel] else "")
        yield from (f"link({pixel},{beside},{way})." for way, beside in enumerate(neighbours) if beside != NONE)


def by_clingo(board: Board, threads: int) -> int | None:
    """The optimum, if the search has proven one."""
    import clingo

    solver = clingo.Control(["--opt-strategy=usc", f"--parallel-mode={threads}"], logger=lambda code, message: None)
    solver.add("base", [], "\n".join([PROGRAM, *_facts(board)]))
    solver.ground([("base", [])])
    costs: list[int] = []
    outcome = solver.solve(on_model=lambda model: costs.append(sum(model.cost)))
    return min(costs) if outcome.exhausted and not outcome.interrupted else None


def by_textbook_model(board: Board, threads: int) -> int | None:
    """Every free pixel picks a tilt that ends on a pixel of lower level, and only sinks need none."""
    from ortools.sat.python import cp_model

    graph, model = pixel_graph(board), cp_model.CpModel()
    size = len(graph.sink)
    blocked = [model.new_bool_var("") for _ in range(size)]
    level = [model.new_int_var(0, size, "") for _ in range(size)]
    level_at_rest = [[model.new_int_var(0, size, "") for _ in range(4)] for _ in range(size)]
    for pixel, neighbours in enumerate(graph.neighbours.tolist()):
        picks = [model.new_bool_var("") for _ in range(4)]
        for way, beside in enumerate(neighbours):
            stays = model.add(level_at_rest[pixel][way] == level[pixel])
            if beside != NONE:
                stays.only_enforce_if(blocked[beside])
                model.add(level_at_rest[pixel][way] == level_at_rest[beside][way]).only_enforce_if(~blocked[beside])
            model.add(level_at_rest[pixel][way] < level[pixel]).only_enforce_if(picks[way])
        if not graph.sink[pixel]:
            model.add_bool_or([blocked[pixel], *picks])
    model.minimize(sum(blocked))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


# Each with the module that it needs, which is loaded before its clock starts and stays out of the other runs.
RIVALS = {"baseline": (by_clingo, "clingo"), "textbook": (by_textbook_model, "ortools.sat.python.cp_model")}
