"""The event-driven engine, whose work follows the outbreak.

SI and SIR are first passage: when a node is infected, draw how long it stays so and how long each
of its edges takes to transmit, and file each infection that this would cause under its step.
"""

import numpy as np

from ..._types import Array
from ...compiled import kernel
from ...compiled.draws import below, failures, stream, wait_scale
from ...compiled.memory import prefetch, unsigned
from ...networks.temporal import flat
from ..scenario import Scenario
from .tally import Tally, empty_tally, trimmed


def covers(case: Scenario) -> bool:
    return not (case.temporal or case.model.once or case.model.reinfects)


def run(case: Scenario, seed: int, runs: range) -> Tally:
    net, model, tally = flat(case.net), case.model, empty_tally(case, len(runs))
    due = np.full(net.n_nodes, 2**62)
    due[case.immune] = -1
    arrays = unsigned(net.indptr, net.indices, case.sources, case.candidates)
    shared = (*arrays, due, seed, runs.start)
    if model.gamma == 1:
        last = _generations(*shared, model.beta, case.horizon, *tally)
    else:
        calendar = np.zeros((case.horizon + 2, 2), np.uint32)
        last = _first_passage(*shared, model.beta, model.gamma, calendar, *tally)
    return trimmed(case, tally, last)


@kernel
def _record(changes: Array, t: int, cases: int, healed: int, new: int, gone: int) -> None:
    """Enter a step in which ``new`` infections and ``gone`` recoveries add to a run's totals."""
    changes[t, 0] += new
    changes[t, 1] += gone
    changes[t, 2] += new * (2 * cases + new)
    changes[t, 3] += gone * (2 * healed + gone)
    changes[t, 4] += (new - gone) * (2 * (cases - healed) + new - gone)


@kernel
def _first_passage(
    indptr: Array, indices: Array, sources: Array, candidates: Array, due: Array,
    seed: int, first_run: int, beta: float, gamma: float, calendar: Array,
    changes: Array, hits: Array, sizes: Array,
) -> int:  # fmt: skip
    """Returns the last step with an event, which is past the horizon if a run was cut short.

    ``due[v]`` is the earliest infection yet filed for v, on a clock that starts earlier for each
    new run. What older runs left behind then looks like "not yet", and is never cleared.
    ``calendar[t]`` holds the head of step t's linked list, and its number of recoveries.
    """
    beyond = len(calendar) - 1  # all events past the horizon are filed here
    node = np.empty(len(indices) + len(sources) + 3, np.uint32)
    link, batch = np.empty_like(node), np.empty(len(due) + 1, np.uint32)
    transmit, recover = wait_scale(beta), wait_scale(gamma)
    last = 0
    for r in range(len(sizes)):
        state = stream(seed, first_run + r)
        clock = (len(sizes) - r) * (beyond + 1)
        state, pick = below(state, len(candidates))
        filed = 1
        for v in sources if len(sources) else candidates[pick : pick + 1]:
            due[v], node[filed], link[filed] = clock, v, filed - 1
            filed += 1
        calendar[0, 0] = filed - 1
        cases = healed = t = latest = 0
        while t <= latest:
            event, gone, new = calendar[t, 0], calendar[t, 1], 0
            calendar[t, 0] = calendar[t, 1] = 0
            linked = filed  # this step's new events hold their step in ``link`` until it ends
            while event:
                u, event = node[event], link[event]
                batch[np.uint32(new)] = u
                new += due[u] == clock + t  # unless another neighbour got there first
                prefetch(indptr, u)
                prefetch(hits, u)
            for i in range(new if t < beyond else 0):
                prefetch(indices, indptr[batch[min(i + 8, new - 1)]])
                u = batch[i]
                hits[u] += 1
                end = beyond
                if gamma > 0:
                    state, wait = failures(state, recover)
                    end = min(t + 1 + wait, beyond)
                    calendar[end, 1] += 1
                    latest = max(latest, end)
                for arc in range(indptr[u], indptr[u + 1] if beta > 0 else indptr[u]):
                    v = indices[arc]
                    state, wait = failures(state, transmit)
                    when = min(t + 1 + wait, beyond)
                    # Arithmetic in place of an if: this test is too random to predict.
                    sooner = (when <= end) & (clock + when < due[v])
                    due[v] += sooner * (clock + when - due[v])
                    node[np.uint32(filed)], link[np.uint32(filed)] = v, when
                    filed += sooner
            for entry in range(np.uint32(linked), np.uint32(filed)):
                step = link[entry]
                link[entry], calendar[step, 0] = calendar[step, 0], entry
                latest = max(latest, step)
            if new or gone:
                last = max(last, t)
                if t < beyond:
                    _record(changes, t, cases, healed, new, gone)
                    cases, healed = cases + new, healed + gone
            t += 1
        sizes[r] = cases
    return last


@kernel
def _generations(
    indptr: Array, indices: Array, sources: Array, candidates: Array, due: Array,
    seed: int, first_run: int, beta: float, horizon: int,
    changes: Array, hits: Array, sizes: Array,
) -> int:  # fmt: skip
    """SIR with gamma = 1 needs no calendar, and can skip from one transmitting edge to the next."""
    queue = np.empty(len(due) + 1, np.uint32)
    transmit = wait_scale(beta)
    last = 0
    for r in range(len(sizes)):
        state = stream(seed, first_run + r)
        clock = len(sizes) - r
        state, pick = below(state, len(candidates))
        end = max(len(sources), 1)
        for i in range(end):
            queue[i] = sources[i] if len(sources) else candidates[pick]
            due[queue[i]] = clock
        state, skip = failures(state, transmit)
        cases = healed = t = 0
        while healed < end and t <= horizon:
            _record(changes, t, cases, healed, end - cases, cases - healed)
            healed, cases = cases, end
            for i in range(healed, cases):
                u = queue[i]
                hits[u] += 1
                arc = np.int64(indptr[u]) + skip
                while arc < indptr[u + 1] and t < horizon:
                    v = indices[arc]
                    queue[end] = v
                    end += due[v] > clock
                    due[v] = min(due[v], clock)
                    state, skip = failures(state, transmit)
                    arc += 1 + skip
                skip = max(arc - indptr[u + 1], 0) if beta > 0 else skip
            t += 1
        last = max(last, t if healed < end else t - 1)
        sizes[r] = cases
    return last
