"""Strong components of a graph of states. Arc 3 * state + way leaves a state, and the last state is the root."""

from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.compiled import compiled_in_place
from tiltdrain.tilt.pixel_graph import NONE, Ids

ROWS = 7  # of the table, which has a column for each state
LABEL, REACHES_ROOT, RANK, LOW, NEXT_WAY, STACK, PATH = range(ROWS)


@compiled_in_place
def label_strong_components(head: Ids, is_used: Mask, table: Ids) -> None:
    """Tarjan's search. Each component is labelled with its first state, and marked if it reaches the root."""
    label, rank, next_way, stack, path = table[LABEL], table[RANK], table[NEXT_WAY], table[STACK], table[PATH]
    low, reaches_root, root = table[LOW], table[REACHES_ROOT], len(head) // 3
    for state in range(root + 1):
        label[state], rank[state], next_way[state], reaches_root[state] = NONE, NONE, 0, 0
    label[root], rank[root], reaches_root[root] = root, 0, 1
    for start in range(root):
        if rank[start] != NONE:
            continue
        depth, height, rank[start], low[start], path[0], stack[0] = 0, 1, 0, 0, start, start
        while depth >= 0:
            state = path[depth]
            if next_way[state] == 3:
                depth -= 1
                while low[state] == rank[state] < height:
                    height -= 1
                    label[stack[height]], reaches_root[stack[height]] = state, reaches_root[state]
                continue
            arc = 3 * state + next_way[state]
            other = head[arc]
            if is_used[arc] and rank[other] == NONE:  # the arc is looked at again on the way back
                depth += 1
                rank[other], low[other], path[depth], stack[height] = height, height, other, other
                height += 1
                continue
            next_way[state] += 1
            if is_used[arc]:
                reaches_root[state] |= reaches_root[other]
                if label[other] == NONE:
                    low[state] = min(low[state], low[other])
