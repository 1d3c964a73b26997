"""Outbreaks as a calendar of infections.

In SI and SIR a node is infected only once, by whichever neighbour gets to it first. So when a node
is infected, we draw how long it stays so and how long each of its arcs would take to transmit. Both
are geometric. Each arc that transmits in time is filed in a calendar, as an infection at a later
step. A run then goes through the calendar, and never looks at a node that the outbreak misses.
"""

from typing import NamedTuple

import numpy as np

from ...._types import Array
from ....compiled import helper, lean_kernel
from ....compiled.buckets import Buckets, empty_buckets, put, take_block
from ....compiled.draws import State, below, failures, fill_failures, stream
from ....compiled.lists import AT_ONCE, SPARE, append_arcs, append_run
from ....compiled.marks import empty_marks, is_crowd, is_marked, mark, sort_nodes
from ....compiled.memory import MANY_NODES, index, prefetch, signed, untouched_zeros
from ..tally import Tally
from .job import IMMUNE, NOT_YET, Job, record


class _Calendar(NamedTuple):
    """What is still to happen in a run."""

    infections: Buckets
    """By step, the nodes that an arc transmits to."""
    recoveries: Array
    """By step, how many nodes recover."""
    targets: Array
    steps: Array
    waits: Array
    """These three hold the attempts of the step in hand."""
    cases: Array
    """The nodes that are infected in the step in hand."""
    ends: Array
    """For each of those, the step at which it recovers."""


class _Crowds(NamedTuple):
    """Marks on the nodes of a network that is too large for the cache."""

    infected: Array
    """On the run's cases that came in a crowd."""
    spare: Array


def run(job: Job, hazards: Array | None, due: Array, tally: Tally) -> int:
    """Returns the last step with an event, which is past the horizon if a run was cut short."""
    n = len(due)
    crowds = _Crowds(empty_marks(n), empty_marks(n)) if n > MANY_NODES else None
    return _first_passage(job, hazards, crowds, due, _empty_calendar(job), tally)


def _empty_calendar(job: Job) -> _Calendar:
    steps = job.horizon + 2  # one more holds all that is past the horizon
    n, arcs = len(job.indptr) - 1, len(job.indices)
    infections = empty_buckets(steps, arcs + n)  # a run files each arc or source at most once
    attempts, cases = np.empty((3, arcs + SPARE), np.uint32), np.empty((2, n + SPARE), np.uint32)
    return _Calendar(infections, untouched_zeros(steps, np.uint32), *attempts, *cases)


@helper
def _file_sources(state: State, job: Job, due: Array, calendar: _Calendar, clock: int) -> State:
    state, pick = below(state, len(job.candidates))
    for i in range(max(len(job.sources), 1)):
        v = job.sources[i] if len(job.sources) else job.candidates[pick]
        due[v] = clock
        put(calendar.infections, index(0), v)
    return state


@helper
def _take_cases(
    job: Job, crowds: _Crowds | None, due: Array, calendar: _Calendar, t: int, clock: int
) -> int:
    """Empty step t's list. Those that nobody reached sooner become ``cases``; returns how many."""
    infections, count = calendar.infections, 0
    while infections.top[t]:
        start, stop = take_block(infections, t)
        if crowds is not None:
            for at in range(index(start), index(stop)):
                prefetch(due, infections.pool[at])
        for back in range(stop - start):
            calendar.cases[index(count)] = u = infections.pool[index(stop - 1 - back)]
            count += due[u] == clock + t
            prefetch(job.indptr, u)
    if crowds is not None and is_crowd(crowds.spare, count):
        sort_nodes(crowds.spare, calendar.cases, 0, count)  # so that their arcs are read in order
    return count


@helper
def _draw_recoveries(
    state: State, job: Job, calendar: _Calendar, t: int, cases: int, hits: Array
) -> tuple[State, int]:
    """Put in ``ends`` the step at which each of the cases recovers, and return the latest."""
    ends, beyond, latest = calendar.ends, job.horizon + 1, 0
    if job.gamma == 0:
        for i in range(index(cases)):
            hits[calendar.cases[i]] += 1
            ends[i] = beyond
        return state, latest
    state = fill_failures(state, job.recover[0], job.recover[1], ends, cases)
    for i in range(index(cases)):
        hits[calendar.cases[i]] += 1
        ends[i] = end = min(t + 1 + signed(ends[i]), beyond)
        calendar.recoveries[index(end)] += 1
        latest = max(latest, end)
    return state, latest


@helper
def _list_arcs(job: Job, calendar: _Calendar, start: int, stop: int, listed: int) -> int:
    """Add the arcs of ``cases[start:stop]`` to the attempts, each with its tail's recovery."""
    for i in range(index(start), index(stop)):
        degree = append_arcs(calendar.targets, listed, job.indptr, job.indices, calendar.cases[i])
        append_run(calendar.steps, listed, calendar.ends[i], 0, degree)
        listed += degree
    return listed


@helper
def _list_open_arcs(
    job: Job, hazards: Array | None, due: Array, calendar: _Calendar, now: int, cases: int
) -> int:
    """List each arc that could still be the first to its head. With no weights, list that head."""
    targets, steps, listed = calendar.targets, calendar.steps, 0
    for start in range(0, cases if job.beta > 0 else 0, AT_ONCE):
        stop = min(start + AT_ONCE, cases)
        arcs = range(index(listed), index(_list_arcs(job, calendar, start, stop, listed)))
        if len(due) > MANY_NODES:
            for i in range(stop, min(stop + AT_ONCE, cases)):
                prefetch(job.indptr, calendar.cases[i])
            for at in arcs:
                prefetch(due, job.indices[targets[at]])
        for at in arcs:
            arc, recovery = targets[at], steps[at]
            v = job.indices[arc]
            is_open = due[v] > now + 1
            targets[index(listed)], steps[index(listed)] = v if hazards is None else arc, recovery
            listed += is_open
    return listed


@helper
def _list_crowds_arcs(
    job: Job, hazards: Array | None, crowds: _Crowds, calendar: _Calendar, cases: int
) -> int:
    """`_list_open_arcs` from the marks alone. It lists a few in vain, but waits for no memory."""
    mark(crowds.infected, calendar.cases, 0, cases)
    targets, steps, is_open, listed = calendar.targets, calendar.steps, calendar.waits, 0
    for start in range(0, cases if job.beta > 0 else 0, AT_ONCE):
        stop = min(start + AT_ONCE, cases)
        arcs = range(index(listed), index(_list_arcs(job, calendar, start, stop, listed)))
        for at in arcs:
            v = job.indices[targets[at]]
            is_open[at] = not is_marked(crowds.infected, v)
            if hazards is None:
                targets[at] = v
        for at in arcs:
            targets[index(listed)], steps[index(listed)] = targets[at], steps[at]
            listed += is_open[at]
    return listed


@helper
def _draw_waits(
    state: State, job: Job, hazards: Array | None, calendar: _Calendar, listed: int
) -> State:
    """Draw the failures of each listed arc before it transmits, and leave its head in its place."""
    if hazards is None:
        return fill_failures(state, job.transmit[0], job.transmit[1], calendar.waits, listed)
    for at in range(index(listed)):
        arc = calendar.targets[at]
        state, wait = failures(state, 1 / hazards[arc])
        calendar.targets[at], calendar.waits[at] = job.indices[arc], min(wait, job.horizon)
    return state


@helper
def _file_soonest(
    crowds: _Crowds | None,
    due: Array,
    calendar: _Calendar,
    t: int,
    beyond: int,
    clock: int,
    listed: int,
) -> int:
    """File the attempts that beat all others so far, and return the latest step among them.

    One must be strictly the soonest, so that a node is filed at most once for any step.
    """
    targets, steps = calendar.targets, calendar.steps
    count = latest = 0
    if crowds is not None:  # for an attempt that is too late, any node will do: 0 is in the cache
        for at in range(index(listed)):
            targets[at] *= min(t + 1 + signed(calendar.waits[at]), beyond) <= steps[at]
    for at in range(index(listed)):
        if crowds is not None:
            prefetch(due, targets[index(min(at + AT_ONCE, listed - 1))])
        v, step = targets[at], min(t + 1 + signed(calendar.waits[at]), beyond)
        # An arc can transmit in its tail's last step too. Past that, the sign makes it never.
        when = (clock + step) | ((signed(steps[at]) - step) >> 63 & NOT_YET)
        targets[index(count)], steps[index(count)] = v, step
        count += when < due[v]
        due[v] = min(due[v], when)
    for at in range(index(count)):
        put(calendar.infections, steps[at], targets[at])
        latest = max(latest, signed(steps[at]))
    return latest


@lean_kernel
def _first_passage(
    job: Job,
    hazards: Array | None,
    crowds: _Crowds | None,
    due: Array,
    calendar: _Calendar,
    tally: Tally,
) -> int:
    """A step is several short loops, since the processor overlaps the turns of a short one.

    Listing the open arcs first saves half of the draws. numba compiles this apart for a network
    with no weights, in which ``hazards`` is None, and for a small one, in which ``crowds`` is.
    """
    beyond = job.horizon + 1
    clock, last = NOT_YET, 0
    for run in range(len(tally.sizes)):
        if clock <= beyond:  # the clocks have run out, so forget all that they timed
            clock = NOT_YET
            for v in range(len(due)):
                due[v] = IMMUNE if due[v] == IMMUNE else NOT_YET
        clock -= beyond + 1
        state = _file_sources(stream(job.seed, job.first_run + run), job, due, calendar, clock)
        cases = healed = 0
        t = latest = 0  # this step, and the latest in the calendar
        while t <= latest:
            new = _take_cases(job, crowds, due, calendar, t, clock)
            gone = calendar.recoveries[t]
            calendar.recoveries[t] = 0
            if new or gone:
                last = max(last, t)
            if t == beyond:  # taken only to clear it, and to see whether the run was cut short
                break
            state, longest = _draw_recoveries(state, job, calendar, t, new, tally.hits)
            if crowds is not None and is_crowd(crowds.spare, new):
                listed = _list_crowds_arcs(job, hazards, crowds, calendar, new)
            else:
                listed = _list_open_arcs(job, hazards, due, calendar, clock + t, new)
            state = _draw_waits(state, job, hazards, calendar, listed)
            furthest = _file_soonest(crowds, due, calendar, t, beyond, clock, listed)
            latest = max(latest, longest, furthest)
            if new or gone:
                record(tally.changes, t, cases, healed, new, gone)
                cases += new
                healed += gone
            t += 1
        tally.sizes[run] = cases
        if crowds is not None and is_crowd(crowds.spare, cases):
            for word in range(len(crowds.infected)):
                crowds.infected[word] = 0
    return last
