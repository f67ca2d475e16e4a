"""What tunes the search. None of it bears on whether an answer is right.

Effort is counted in estimated microseconds, from sizes and from the solvers' own counters. A clock would make equal
runs differ.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Parameters:
    # Parts
    split_at_bridges: bool = True
    small_part: int = 200  # pixels; such parts stay on one thread, and equal ones share a search
    turn_effort: int = 100_000  # what an open part gets in each turn, at least

    # Separation: how many nested cuts of each kind to look for. Each further one is far longer than the one before.
    forward_depth: int = 2
    basin_depth: int = 4
    hard_back_depth: int = 2
    back_depth: int = 4
    reach: int = 500  # states by which softening or nesting may grow a small set
    short_cut: int = 300  # literals; such a cut is always kept
    long_cut_factor: int = 4  # a longer one is dropped past this multiple of its round's median
    few_cuts: int = 40  # a round with no more keeps them all: the long one may be all that the bound lacks

    # The master over cuts
    presolve: bool = True
    conflicts_per_clause: float = 10  # MaxSAT's budget for a block, before CP-SAT takes over
    follow_incumbent: bool = True

    # Walks from one answer to the next of the same cost, in `auto`
    walk_delay: int = 200_000  # effort in the master before the first
    walk_effort: int = 10_000  # for each
    costly_master: int = 100_000  # effort for one answer, past which walks may also go to dearer ones
    walks_in_a_row: int = 50
    walks_per_full_separation: int = 8  # after the others, only the cuts next to each trap are sought

    least_rise: float = 1.01  # of the bound since the first round, without which `auto` stays with plain cuts

    # Gates, in `auto`
    use_gates: bool = True
    gate_rounds: int = 3  # with plain cuts first, which settle most parts; and at least the following effort
    gate_delay: int = 50_000
    gate_detour: int = 100  # links around the smaller of the two faces beside a gate, at least
    gate_spacing: int = 30  # pixels between two gates, at least

    # The oriented model
    use_oriented: bool = True  # in `auto`
    rounding_cuts: bool = True

    # Heuristics: their effort for each unit that went into the bound. It halves with each failure, down to the least.
    repair_share: float = 2.0
    polish_share: float = 0.5
    least_share: float = 0.1
    polish_delay: int = 300_000  # effort on a part before polishing starts, or a second thread
    evict_before_filling: bool = True
