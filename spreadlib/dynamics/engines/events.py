"""The event-driven engine, whose work follows the outbreak.

In SI and SIR a node is infected only once, by whichever neighbour gets to it first. So when a node
is infected, we draw how long it stays so and how long each of its arcs would take to transmit. Both
are geometric. Each arc that transmits in time is filed in a calendar, as an infection at a later
step. A run then goes through the calendar, and never looks at a node that the outbreak misses.

The kernels share three tricks.

- *A clock for each run.* ``due[v]`` is the earliest infection yet filed for node v. Clearing it
  between runs would cost more than a small outbreak does. So each run counts time from a ``clock``.
  Clocks count down, so far apart that all of a run's times come before those of the run before it.
  Old entries then look like "not yet".
- *Counting in place of an if.* Whether an arc transmits is too random for the processor to predict.
  So an entry is always written at the end of a list, and the list grows only if it is wanted.
  Each list therefore has one place to spare.
- *Unsigned indices*, for which numba does not test whether they count from the end.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel
from ...compiled.draws import (
    State,
    below,
    bits,
    failures,
    stream,
    tabled_failures,
    wait_scale,
    wait_table,
)
from ...compiled.memory import index, prefetch, signed, unsigned
from ...networks.network import Network
from ...networks.temporal import flat
from ..contacts import step_chances
from ..scenario import Scenario
from .tally import Tally, empty_tally, trimmed

_NOT_YET = 2**62
_IMMUNE = -1
"""Earlier than every clock, so that no infection can come sooner."""
_LOOK_AHEAD = 8
"""How many cases ahead to start fetching a node's neighbours from memory."""


class _Job(NamedTuple):
    """A batch of runs. Node u points to ``indices[indptr[u]:indptr[u + 1]]``."""

    indptr: Array
    indices: Array
    sources: Array
    """If it is empty, each run starts from one of ``candidates``."""
    candidates: Array
    beta: float
    gamma: float
    horizon: int
    seed: int
    first_run: int
    transmit: tuple[float, Array]
    recover: tuple[float, Array]
    """These two are the `wait_scale` and the `wait_table` of beta and of gamma."""


class _Calendar(NamedTuple):
    """What is still to happen in a run. Infections are numbered from 1, in the order of filing."""

    first: Array
    """By step, the number of an infection at that step, or 0 if it has none."""
    recoveries: Array
    """By step, how many nodes recover."""
    node: Array
    """By infection, who is infected."""
    link: Array
    """By infection, the next one at the same step, or 0. Past the last infection, this and
    ``node`` hold the attempts of the step in hand."""
    cases: Array
    """The nodes that are infected in the step in hand."""
    ends: Array
    """For each of those, the step at which it recovers."""


def covers(case: Scenario) -> bool:
    return not (case.temporal or case.model.once or case.model.reinfects)


def run(case: Scenario, seed: int, runs: range) -> Tally:
    """The sums over these runs. Each has a random stream of its own, by its number."""
    net, model, tally = flat(case.net), case.model, empty_tally(case, len(runs))
    indptr, indices = unsigned(net.indptr, net.indices)
    sources, candidates = unsigned(case.sources, case.candidates)
    job = _Job(
        indptr,
        indices,
        sources,
        candidates,
        model.beta,
        model.gamma,
        case.horizon,
        seed,
        runs.start,
        *((scale, wait_table(scale)) for scale in map(wait_scale, (model.beta, model.gamma))),
    )
    due = np.full(net.n_nodes, _NOT_YET)
    due[case.immune] = _IMMUNE
    if model.gamma == 1 and net.weighted:
        last = _cascades(job, _cut_offs(net, model.beta), due, tally)
    elif model.gamma == 1:
        last = _generations(job, due, tally)
    else:
        # One more step holds all that is past the horizon.
        first, recoveries = np.zeros((2, case.horizon + 2), np.uint32)
        # A run files each arc at most once. Add entry 0, a random source, and the spare place.
        node, link = np.empty((2, len(indices) + len(sources) + 3), np.uint32)
        calendar = _Calendar(first, recoveries, node, link, *np.empty((2, len(due) + 1), np.uint32))
        last = _first_passage(job, case.hazards, due, calendar, tally)
    return trimmed(case, tally, last)


def _cut_offs(net: Network, beta: float) -> Array:
    """For each arc, the 63-bit draws below which it transmits. The last beta's are remembered."""
    known, cut_offs = net._memo.get("cut-offs", (None, None))
    if known != beta:
        assert net.weights is not None
        cut_offs = (step_chances(beta, net.weights) * 2.0**63).astype(np.uint64)
        net._memo["cut-offs"] = (beta, cut_offs)
    return cut_offs


@helper
def _record(changes: Array, t: int, cases: int, healed: int, new: int, gone: int) -> None:
    """Enter a step in which ``new`` infections and ``gone`` recoveries add to a run's totals.

    A total x that grows by d makes its square grow by d (2x + d).
    """
    step = changes[t]
    step["cases"] += new
    step["healed"] += gone
    step["cases_squared"] += new * (2 * cases + new)
    step["healed_squared"] += gone * (2 * healed + gone)
    step["ill_squared"] += (new - gone) * (2 * (cases - healed) + new - gone)


@helper
def _file_sources(state: State, job: _Job, due: Array, calendar: _Calendar, clock: int) -> State:
    """File the sources as infections 1, 2, ... at step 0."""
    state, pick = below(state, len(job.candidates))
    count = max(len(job.sources), 1)
    for i in range(count):
        v = job.sources[i] if len(job.sources) else job.candidates[pick]
        due[v] = clock
        calendar.node[i + 1] = v
        calendar.link[i + 1] = i
    calendar.first[0] = count
    return state


@helper
def _take_cases(job: _Job, due: Array, calendar: _Calendar, t: int, clock: int, out: Array) -> int:
    """Empty step t's list. The nodes that nobody reached sooner go to ``out``; returns how many."""
    infection, count = calendar.first[t], 0
    calendar.first[t] = 0
    while infection:
        u = calendar.node[infection]
        out[index(count)] = u
        count += due[u] == clock + t
        prefetch(job.indptr, u)
        infection = calendar.link[infection]
    return count


@helper
def _draw_recoveries(
    state: State, job: _Job, calendar: _Calendar, t: int, cases: Array, ends: Array, hits: Array
) -> tuple[State, int]:
    """Put in ``ends`` the step at which each of the cases recovers, and return the latest."""
    beyond, latest = job.horizon + 1, 0
    for i in range(len(cases)):
        hits[cases[i]] += 1
        ends[i] = beyond
    if job.gamma > 0:
        for i in range(len(cases)):
            state, wait = tabled_failures(state, job.recover[0], job.recover[1])
            ends[i] = min(t + 1 + wait, beyond)
        for i in range(len(cases)):
            calendar.recoveries[ends[i]] += 1
            latest = max(latest, signed(ends[i]))
    return state, latest


@helper
def _list_open_arcs(
    job: _Job, due: Array, calendar: _Calendar, now: int, cases: Array, ends: Array, listed: int
) -> int:
    """List each arc that could still be the first to its head, with its tail's recovery."""
    for i in range(len(cases) if job.beta > 0 else 0):
        prefetch(job.indices, job.indptr[cases[min(i + _LOOK_AHEAD, len(cases) - 1)]])
        u, end = cases[i], ends[i]
        for arc in range(job.indptr[u], job.indptr[u + 1]):
            calendar.node[index(listed)], calendar.link[index(listed)] = arc, end
            listed += due[job.indices[arc]] > now + 1
    return listed


@helper
def _draw_attempts(
    state: State,
    job: _Job,
    hazards: Array | None,
    calendar: _Calendar,
    t: int,
    start: int,
    stop: int,
) -> State:
    """Turn each listed arc into its head and the step at which it transmits, or 0 for never."""
    for at in range(index(start), index(stop)):
        arc, recovery = calendar.node[at], calendar.link[at]
        if hazards is None:
            state, wait = tabled_failures(state, job.transmit[0], job.transmit[1])
        else:
            state, wait = failures(state, 1 / hazards[arc])
        step = min(t + 1 + wait, job.horizon + 1)
        calendar.node[at] = job.indices[arc]
        calendar.link[at] = step * (step <= recovery)  # it can transmit in its last step too
    return state


@helper
def _file_soonest(
    due: Array, calendar: _Calendar, clock: int, start: int, stop: int
) -> tuple[int, int]:
    """File the attempts that beat all others so far. Returns the next number and the latest step.

    One must be strictly the soonest, so that a node is filed at most once for any step.
    """
    filed, latest = start, 0
    for at in range(index(start), index(stop)):
        v, step = calendar.node[at], signed(calendar.link[at])
        when = clock + step if step else _NOT_YET
        calendar.node[index(filed)], calendar.link[index(filed)] = v, step
        filed += when < due[v]
        due[v] = min(due[v], when)
    for infection in range(index(start), index(filed)):
        step = calendar.link[infection]
        calendar.link[infection] = calendar.first[step]
        calendar.first[step] = infection
        latest = max(latest, step)
    return filed, latest


@kernel
def _first_passage(
    job: _Job, hazards: Array | None, due: Array, calendar: _Calendar, tally: Tally
) -> int:
    """Returns the last step with an event, which is past the horizon if a run was cut short.

    A step is several short loops, since the processor overlaps the turns of a short one. Listing
    the open arcs first saves half of the draws.

    numba compiles it apart for a network with no weights, in which ``hazards`` is None.
    """
    beyond = job.horizon + 1
    new_cases, ends = calendar.cases, calendar.ends
    runs, last = len(tally.sizes), 0
    for run in range(runs):
        clock = (runs - run) * (beyond + 1)
        state = _file_sources(stream(job.seed, job.first_run + run), job, due, calendar, clock)
        filed = max(len(job.sources), 1) + 1  # the number of the next infection
        cases = healed = 0
        t = latest = 0  # this step, and the latest in the calendar
        while t <= latest:
            new = _take_cases(job, due, calendar, t, clock, new_cases)
            gone = calendar.recoveries[t]
            calendar.recoveries[t] = 0
            if new or gone:
                last = max(last, t)
            if t == beyond:  # taken only to clear it, and to see whether the run was cut short
                break
            cases_now = new_cases[:new]
            state, longest = _draw_recoveries(state, job, calendar, t, cases_now, ends, tally.hits)
            listed = _list_open_arcs(job, due, calendar, clock + t, cases_now, ends, filed)
            state = _draw_attempts(state, job, hazards, calendar, t, filed, listed)
            filed, furthest = _file_soonest(due, calendar, clock, filed, listed)
            latest = max(latest, longest, furthest)
            if new or gone:
                _record(tally.changes, t, cases, healed, new, gone)
                cases += new
                healed += gone
            t += 1
        tally.sizes[run] = cases
    return last


@kernel
def _generations(job: _Job, due: Array, tally: Tally) -> int:
    """SIR with gamma = 1, in which each step's cases infect the next step's, and then recover.

    That needs only a queue: ``queue[:healed]`` have recovered, ``queue[healed:cases]`` are
    infectious, and ``queue[cases:end]`` are their victims. Each arc gets one try. We lay the tries
    of all the cases end to end, and draw how many to ``skip`` before the next success, so an arc
    that fails costs nothing. Returns what `_first_passage` does.
    """
    indptr, indices, sources, candidates, _, _, horizon, seed, first_run, (transmit, _), _ = job
    changes, hits, sizes = tally
    queue = np.empty(len(due) + 1, np.uint32)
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
            _record(changes, t, cases, healed, end - cases, cases - healed)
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


@kernel
def _cascades(job: _Job, cut_offs: Array, due: Array, tally: Tally) -> int:
    """`_generations` where each arc has a chance of its own, so that every arc takes a draw."""
    indptr, indices, sources, candidates, _, _, horizon, seed, first_run, _, _ = job
    changes, hits, sizes = tally
    queue = np.empty(len(due) + 1, np.uint32)
    won = np.empty(len(due) + 1, np.uint32)  # the heads of one case's arcs that transmit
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
            _record(changes, t, cases, healed, end - cases, cases - healed)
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
