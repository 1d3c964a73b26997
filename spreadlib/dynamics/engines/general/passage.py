"""The kernel's short cut, for a model such as SEIR on a static network with no changes.

There a node is infected once, by the earliest attempt on it, and nothing else touches it. So an
event is only a node and a channel, and all that is kept of a node is that earliest time, in
``due``. That saves a third of the time.
"""

import numpy as np

from ...._types import Array
from ....compiled import helper, lean_kernel
from ....compiled.calendar import NONE, file, new_event, release, restart, take
from ....compiled.draws import State, below, exponential, stream
from ....compiled.memory import index, prefetch, signed
from ....networks.network import Network
from ...setting import Setting
from .attempts import mean_wait
from .moves import draw_branch, place_of, wind_clocks, write_path
from .tables import Tables
from .workspace import CASES, EVENTS, EVER, Start, Tally, Work

_CLOSED = -1.0
"""In ``due``, a node that is immune or has been infected."""


def covers(case: Setting, tables: Tables) -> bool:
    is_static = len(case.stages) == 1 and isinstance(case.net, Network)
    first_state_waits = tables.stays[0, 0]["infectible"] and not tables.phases[0]["new_model"]
    return bool(is_static and first_state_waits and tables.models[0]["first_wins"])


@helper
def _attempt_all(
    random: State, tables: Tables, work: Work, due: Array, channel: int, stay: tuple
) -> State:
    """File the attempts that come sooner than any other. ``stay`` is a node, a start and an end."""
    u, start, until = stay
    wait, weighted = tables.channels[index(channel)]["wait"], len(tables.weights) > 0
    mean, found = mean_wait(tables, wait, 1.0), 0
    for arc in range(tables.indptr[u], tables.indptr[u + 1]):
        if weighted:
            mean = mean_wait(tables, wait, tables.weights[arc])
        random, x = exponential(random)
        v, time = tables.indices[arc], start + x * mean
        work.found_arcs[index(found)], work.found_times[index(found)] = v, time
        found += time < min(until, due[v])
    for at in range(index(found)):
        v, time, number = work.found_arcs[at], work.found_times[at], new_event(work.calendar)
        if number == NONE:
            work.counts[0]["short"] = EVENTS
            break
        work.events[index(number)]["node"], work.events[index(number)]["channel"] = v, channel
        due[v] = time
        file(work.calendar, number, time)
        prefetch(tables.indices, tables.indptr[v])
    work.counts[0]["work"] += 4 + tables.indptr[u + 1] - tables.indptr[u]
    return random


@helper
def _infect(
    random: State, tables: Tables, work: Work, tally: Tally, due: Array, case: tuple
) -> State:
    """Draw and count a node's whole course. ``case`` is the node, a time and its first state."""
    v, time, state = case
    counts, end = work.counts[0], tables.phases[0]["end"]
    course = work.people[0]  # one record serves every node, since none is needed again
    work.touched[index(counts["touched"])] = v
    counts["touched"] += 1
    cells = tally.changes[place_of(work, tally, v, time)]
    cells[CASES] += 1
    cells[EVER] += 1
    before = 0
    while True:
        cells[index(before)] -= 1
        cells[index(state)] += 1
        stay = tables.stays[0, index(state)]
        random = wind_clocks(random, tables, work, stay, course, time)
        until = min(course["leaves"], end)
        for channel in range(stay["first_channel"], stay["last_channel"]):
            random = _attempt_all(random, tables, work, due, channel, (v, time, until))
        if course["leaves"] > end or counts["short"]:
            return random
        time, before, state = course["leaves"], state, signed(course["next"])
        cells = tally.changes[place_of(work, tally, v, time)]


@helper
def _choose_sources(random: State, work: Work, start: Start, due: Array) -> State:
    """List them in ``work.active``. Random ones are drawn by Floyd's method, with no repeats."""
    for i in range(len(start.states)):
        if len(start.sources):
            v = start.sources[i]
        else:
            last = len(start.candidates) - len(start.states) + i
            random, pick = below(random, last + 1)
            v = start.candidates[last if due[start.candidates[pick]] == _CLOSED else pick]
        work.active[i], due[v] = v, _CLOSED
    return random


@lean_kernel
def run_passages(tables: Tables, start: Start, work: Work, tally: Tally, first_run: int) -> int:
    """As `run_outbreaks`, where `covers` holds."""
    counts, due = work.counts[0], work.cut
    for v in range(len(due)):
        due[v] = np.inf if work.windows[v]["opens"] == 0 else _CLOSED
    for run in range(len(tally.lengths)):
        if counts["written"] + len(tally.changes) > len(tally.paths):
            return run
        random = _choose_sources(stream(start.seed, first_run + run), work, start, due)
        restart(work.calendar, 0.0)
        while not counts["short"]:
            if counts["touched"] < len(start.states):
                at = counts["touched"]
                case = (work.active[at], 0.0, signed(start.states[at]))
            else:
                number = take(work.calendar)
                if number == NONE:
                    break
                event, time = (
                    work.events[index(number)],
                    work.calendar.events[index(number)]["time"],
                )
                u = index(event["node"])
                release(work.calendar, number)
                if due[u] == _CLOSED:
                    continue
                due[u] = _CLOSED
                random, state = draw_branch(
                    random, tables, tables.channels[index(event["channel"])]
                )
                case = (u, time if tables.continuous else np.floor(time) + 1, state)
            random = _infect(random, tables, work, tally, due, case)
        if counts["short"]:
            return run
        kept = counts["touched"] >= start.smallest
        for u in work.touched[: counts["touched"]]:
            tally.hits[u] += kept
            due[u] = np.inf
        tally.lengths[run] = write_path(work, tally, kept)
    return len(tally.lengths)
