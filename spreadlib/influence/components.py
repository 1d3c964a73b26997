"""How many nodes each source reaches in the end, from the components of the live arcs."""

import numpy as np

from .._types import Array
from ..compiled import helper, kernel
from ..compiled.memory import index, signed
from ..dynamics.engines.live_arcs import NEVER, Samples
from ..dynamics.scenario import Scenario
from .reach import Reach, prepare


def by_components(case: Scenario, nodes: Array, columns: int, seed: int, samples: range) -> Reach:
    """Search once for each strongly connected component, for outbreaks that run to their end.

    The nodes of a component reach the same nodes. Most large outbreaks pass through the largest
    component, the core, so what that reaches is searched only once.
    """
    live, missed, team = prepare(case, seed, samples)
    total, squares = np.zeros((2, case.net.n_nodes))
    _count_components(live, missed, total, squares)
    return Reach(total[nodes, None], squares[nodes, None], team)


@helper
def _order_components(
    start: Array, heads: Array, missed: Array, rank: Array, order: Array, ends: Array, work: Array
) -> int:
    """Tarjan's algorithm, in Pearce's form, on the nodes that the team misses and that have arcs.

    Component c is ``order[ends[c]:ends[c + 1]]``, and comes after all those that it reaches.
    Returns the number of components. ``rank`` is 0 for a node not yet seen and `NEVER` for one
    that is done; in between it is the earliest unfinished node that this one is known to reach.
    """
    path, next_arc, own_rank, waiting = work[0], work[1], work[2], work[3]
    n = len(missed)
    for u in range(n):
        rank[u] = 0 if missed[u] & (start[u] < start[u + 1]) else NEVER
    seen = n_waiting = placed = found = 0
    for root in range(n):
        if rank[root]:
            continue
        seen += 1
        u, arc, own, low, depth = index(root), start[root], seen, seen, 0
        rank[u] = seen
        while True:
            if arc < start[u + 1]:
                v, arc = heads[arc], index(arc + 1)
                if rank[v]:
                    low = min(low, signed(rank[v]))
                    continue
                path[depth], next_arc[depth], own_rank[depth], rank[u] = u, arc, own, low
                depth, seen = depth + 1, seen + 1
                u, arc, own, low = v, start[v], seen, seen
                rank[u] = seen
                continue
            rank[u], waiting[n_waiting] = low, u
            n_waiting += 1
            if low == own:
                while n_waiting and rank[waiting[n_waiting - 1]] >= own:
                    n_waiting -= 1
                    order[placed], rank[waiting[n_waiting]] = waiting[n_waiting], NEVER
                    placed += 1
                found += 1
                ends[found] = placed
            if depth == 0:
                break
            depth -= 1
            u, arc, own = path[depth], next_arc[depth], signed(own_rank[depth])
            low = min(low, signed(rank[u]))
    return found


@helper
def _flood(
    start: Array, heads: Array, root: int, mark: Array, search: int, limit: int, queue: Array
) -> int:
    """Give ``search`` as its mark to all that ``root`` reaches through marks below ``limit``."""
    queue[0], mark[root] = root, search
    done, end = 0, 1
    while done < end:
        u = queue[done]
        done += 1
        for arc in range(start[u], start[u + 1]):
            queue[end] = v = heads[arc]
            new = (mark[v] != search) & (mark[v] < limit)
            mark[v] += new * (search - mark[v])  # in place of an if, which would be a coin toss
            end += new
    return end


@kernel
def _count_components(live: Samples, missed: Array, total: Array, squares: Array) -> None:
    n, heads = len(total), live.heads
    rank, order = np.empty(n, np.uint32), np.empty(n, np.uint32)
    ends, work = np.zeros(n + 1, np.uint32), np.empty((4, n), np.uint32)
    size, feeds_core = np.empty(n, np.int64), np.empty(n, np.bool_)
    # A node's mark is the last search that found it. Two higher marks shut it out of searches.
    mark, queue = np.empty(n, np.int64), np.empty(n + 1, np.uint32)
    past_core, taken = n + 1, n + 2
    for sample in range(len(missed)):
        start = live.start[sample]
        found = _order_components(start, heads, missed[sample], rank, order, ends, work)
        for u in range(n):
            size[u], feeds_core[u] = missed[sample, u], False
            mark[u] = 0 if missed[sample, u] else taken
        core = core_reach = 0
        for c in range(found):
            if ends[c + 1] - ends[c] > ends[core + 1] - ends[core]:
                core = c
        for c in range(core, found):
            feeds = c == core
            for i in range(ends[c], ends[c] if feeds else ends[c + 1]):
                for arc in range(start[order[i]], start[order[i] + 1]):
                    feeds |= feeds_core[heads[arc]]
            for i in range(ends[c], ends[c + 1]):
                feeds_core[order[i]] = feeds
        for feeding in (False, True):
            for c in range(core if feeding else 0, found):
                root = order[ends[c]]
                if feeds_core[root] != feeding:
                    continue
                if c == core:
                    reach = core_reach = _flood(start, heads, root, mark, past_core, taken, queue)
                elif ends[c + 1] - ends[c] == 1 and start[root + 1] - start[root] == 1:
                    reach = 1 + size[heads[start[root]]]  # its one arc leads to all the rest
                else:
                    limit = past_core if feeding else taken
                    reach = core_reach + _flood(start, heads, root, mark, c + 1, limit, queue)
                for i in range(ends[c], ends[c + 1]):
                    size[order[i]] = reach
        for u in range(n):
            total[u] += size[u]
            squares[u] += float(size[u]) ** 2
