"""How many nodes each source reaches in the end, from the components of the live arcs."""

from typing import NamedTuple

import numpy as np

from .._types import Array
from ..compiled import helper, kernel
from ..compiled.memory import index, signed
from ..dynamics.engines.live_arcs import NEVER, Samples
from ..dynamics.scenario import Scenario
from .reach import Reach, prepare


class _Components(NamedTuple):
    """Component c is ``order[ends[c]:ends[c + 1]]``, and comes after all those that it reaches."""

    order: Array
    ends: Array


class _Walk(NamedTuple):
    """The state of a depth-first search, kept in arrays since recursion would go too deep."""

    rank: Array
    """By node: 0 if it is not yet seen, and `NEVER` if it is done. In between, the earliest
    unfinished node that it is known to reach."""
    path: Array
    """By depth, the node that the search will come back to."""
    next_arc: Array
    """By depth, the arc with which that node goes on."""
    own_rank: Array
    """By depth, that node's place in the order of discovery."""
    waiting: Array
    """A stack of the nodes that the search has left, and whose component is not yet complete."""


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
    start: Array, heads: Array, missed: Array, walk: _Walk, components: _Components
) -> int:
    """Fill in ``components``, and return how many there are.

    This is Tarjan's algorithm, in Pearce's form, on the nodes that the team misses and that have
    arcs. The search stands at node ``u``, which was the ``own``-th to be seen, and which is known
    to reach back to the ``low``-th.
    """
    rank, path, next_arc, own_rank, waiting = walk
    order, ends = components
    n = len(missed)
    for u in range(n):
        rank[u] = 0 if missed[u] & (start[u] < start[u + 1]) else NEVER
    seen = n_waiting = placed = found = 0
    for root in range(n):
        if rank[root]:
            continue
        depth = 0
        seen += 1
        u, arc = index(root), start[root]
        rank[u] = own = low = seen
        while True:
            if arc < start[u + 1]:
                v = heads[arc]
                arc = index(arc + 1)
                if rank[v]:
                    low = min(low, signed(rank[v]))
                    continue
                # v is new: save u's place, and go down to v.
                path[depth] = u
                next_arc[depth] = arc
                own_rank[depth] = own
                rank[u] = low
                depth += 1
                seen += 1
                u, arc = v, start[v]
                rank[u] = own = low = seen
                continue
            # u has no arc left. If it reaches nothing earlier, it completes a component.
            rank[u] = low
            waiting[n_waiting] = u
            n_waiting += 1
            if low == own:
                while n_waiting and rank[waiting[n_waiting - 1]] >= own:
                    n_waiting -= 1
                    member = waiting[n_waiting]
                    order[placed] = member
                    rank[member] = NEVER
                    placed += 1
                found += 1
                ends[found] = placed
            if depth == 0:
                break
            # Go back up to u's parent, which reaches whatever u does.
            depth -= 1
            u, arc = path[depth], next_arc[depth]
            own = signed(own_rank[depth])
            low = min(low, signed(rank[u]))
    return found


@helper
def _largest(ends: Array, found: int) -> int:
    """The number of the first component with the most nodes."""
    core = 0
    for c in range(found):
        if ends[c + 1] - ends[c] > ends[core + 1] - ends[core]:
            core = c
    return core


@helper
def _mark_feeders(
    start: Array, heads: Array, components: _Components, core: int, found: int, feeds_core: Array
) -> None:
    """Set ``feeds_core`` for the core and all that reach it. One pass does, as those come later."""
    order, ends = components
    for c in range(core, found):
        feeds = c == core
        if not feeds:
            for i in range(ends[c], ends[c + 1]):
                for arc in range(start[order[i]], start[order[i] + 1]):
                    feeds |= feeds_core[heads[arc]]
        for i in range(ends[c], ends[c + 1]):
            feeds_core[order[i]] = feeds


@helper
def _flood(
    start: Array, heads: Array, root: int, mark: Array, search: int, limit: int, queue: Array
) -> int:
    """Mark as ``search``, and count, all that ``root`` reaches through marks below ``limit``."""
    queue[0] = root
    mark[root] = search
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
    """Add each node's reach in each sample to ``total``, and its square to ``squares``."""
    n = len(total)
    heads = live.heads
    work = np.empty((5, n), np.uint32)
    walk = _Walk(work[0], work[1], work[2], work[3], work[4])
    order = np.empty(n, np.uint32)
    ends = np.zeros(n + 1, np.uint32)
    components = _Components(order, ends)
    size = np.empty(n, np.int64)  # by node, how many it reaches that the team misses
    feeds_core = np.empty(n, np.bool_)  # by node, whether it reaches the core
    queue = np.empty(n + 1, np.uint32)
    # A node's mark is the last search that found it, so no search need clear up after itself.
    # Two higher marks shut a node out of searches: the core reaches it, or the team does.
    mark = np.empty(n, np.int64)
    past_core, taken = n + 1, n + 2
    for sample in range(len(missed)):
        start = live.start[sample]
        found = _order_components(start, heads, missed[sample], walk, components)
        for u in range(n):
            size[u] = missed[sample, u]  # which is final for a node in no component
            feeds_core[u] = False
            mark[u] = 0 if missed[sample, u] else taken
        core = _largest(ends, found)
        _mark_feeders(start, heads, components, core, found, feeds_core)
        # First come the components that miss the core. Then comes the core, and then those that
        # feed it: they reach all that it does, and search only for the rest.
        core_reach = 0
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
