"""SIR with gamma = 1, in which each step's cases infect the next step's, and then recover.

That needs only a queue: ``queue[:healed]`` have recovered, ``queue[healed:cases]`` are infectious,
and ``queue[cases:end]`` are their victims. Each arc gets one try.
"""

import numpy as np

from ...._types import Array
from ....compiled import lean_kernel
from ....compiled.draws import below, bits, failures, stream
from ....compiled.memory import index, signed
from ....networks.network import Network
from ...contacts import step_chances
from ..tally import Tally
from .job import Job, record


def run(job: Job, net: Network, due: Array, tally: Tally) -> int:
    """As `passage.run`."""
    queue = np.empty(net.n_nodes + 1, np.uint32)
    if net.weighted:
        return _cascades(job, _cut_offs(net, job.beta), queue, np.empty_like(queue), due, tally)
    return _generations(job, queue, due, tally)


def _cut_offs(net: Network, beta: float) -> Array:
    """For each arc, the 63-bit draws below which it transmits. The last beta's are remembered."""
    known, cut_offs = net._memo.get("cut-offs", (None, None))
    if known != beta:
        assert net.weights is not None
        cut_offs = (step_chances(beta, net.weights) * 2.0**63).astype(np.uint64)
        net._memo["cut-offs"] = (beta, cut_offs)
    return cut_offs


@lean_kernel
def _generations(job: Job, queue: Array, due: Array, tally: Tally) -> int:
    """Where all arcs have one chance, we lay the tries of all the cases end to end.

    We draw how many to ``skip`` before the next success, so an arc that fails costs nothing.
    """
    indptr, indices, sources, candidates, _, _, horizon, seed, first_run, (transmit, _), _ = job
    changes, hits, sizes = tally
    last = 0
    for run in range(len(sizes)):
        state = stream(seed, first_run + run)
        clock = len(sizes) - run  # one tick a run is enough, since no time is compared
        state, pick = below(state, len(candidates))
        end = max(len(sources), 1)
        for i in range(end):
            queue[i] = sources[i] if len(sources) else candidates[pick]
            due[queue[i]] = clock
        state, skip = failures(state, transmit)
        cases = healed = t = 0
        while healed < end and t <= horizon:
            # The last step's victims become the cases, and its cases recover.
            record(changes, t, cases, healed, end - cases, cases - healed)
            healed, cases = cases, end
            for i in range(healed, cases):
                u = queue[i]
                hits[u] += 1
                arc = signed(indptr[u]) + skip
                while arc < indptr[u + 1] and t < horizon:  # the last step's cases get no try
                    v = indices[arc]
                    queue[end] = v
                    end += due[v] > clock
                    due[v] = min(due[v], clock)
                    state, skip = failures(state, transmit)
                    arc += 1 + skip
                # The failures left over go to the next case. The horizon can leave none.
                skip = max(arc - indptr[u + 1], 0)
            t += 1
        cut_short = healed < end
        last = max(last, t if cut_short else t - 1)
        sizes[run] = cases
    return last


@lean_kernel
def _cascades(job: Job, cut_offs: Array, queue: Array, won: Array, due: Array, tally: Tally) -> int:
    """Where each arc has a chance of its own, every arc takes a draw.

    ``won`` lists the heads of one case's arcs that transmit.
    """
    indptr, indices, sources, candidates, _, _, horizon, seed, first_run, _, _ = job
    changes, hits, sizes = tally
    last = 0
    for run in range(len(sizes)):
        clock = len(sizes) - run
        state, pick = below(stream(seed, first_run + run), len(candidates))
        end = max(len(sources), 1)
        for i in range(end):
            queue[i] = sources[i] if len(sources) else candidates[pick]
            due[queue[i]] = clock
        cases = healed = t = 0
        while healed < end and t <= horizon:
            record(changes, t, cases, healed, end - cases, cases - healed)
            healed, cases = cases, end
            for u in queue[healed:cases]:
                hits[u] += 1
                count = 0
                for arc in range(indptr[u], indptr[u + 1] if t < horizon else indptr[u]):
                    state, z = bits(state)
                    won[index(count)] = indices[arc]
                    count += z >> np.uint64(1) < cut_offs[arc]
                for v in won[:count]:
                    queue[index(end)] = v
                    end += due[v] > clock
                    due[v] = min(due[v], clock)
            t += 1
        last = max(last, t if healed < end else t - 1)
        sizes[run] = cases
    return last
