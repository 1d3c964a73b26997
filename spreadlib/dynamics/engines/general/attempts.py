"""Attempts along arcs, and the course that a node takes when one succeeds. See `kernel`."""

import numpy as np

from ....compiled import helper
from ....compiled.calendar import NONE, expect, file, new_event, release, take
from ....compiled.draws import State, exponential, failures, uniform
from ....compiled.memory import index, signed
from .moves import NOBODY, Move, Record, activate, draw_branch, enter, touch
from .tables import EACH, ONCE, Tables
from .workspace import EVENTS, LEAVE, RESUME, UNDRAWN, Tally, Work

_SHORTEST_WAIT = 1e-6
"""In steps, even certain attempts are spread over this much time, so that any may come first."""
_ROUNDING = 1e-9
"""By which shares may fall short of a threshold."""


@helper
def schedule(work: Work, time: float, v: int, channel: int, sender: int) -> int:
    """File an event, and return its number. If there is no room, that is the spare one's."""
    number = new_event(work.calendar)
    if number == NONE:
        work.counts[0]["short"] = EVENTS
        return len(work.events) - 1
    event = work.events[index(number)]
    event["node"], event["channel"], event["sender"] = v, channel, sender
    event["stamp"] = work.people[index(sender)]["infections"]
    file(work.calendar, number, time)
    return number


@helper
def row_of(tables: Tables, phase: Record, v: int, n: int) -> int:
    """The row of v's contacts in this phase, or -1."""
    low, high = signed(phase["first_row"]), signed(phase["last_row"])
    if high - low == n:
        return low + v
    row = low + np.searchsorted(tables.nodes[low:high], index(v))
    return row if row < high and tables.nodes[row] == v else -1


@helper
def mean_wait(tables: Tables, wait: float, weight: float) -> float:
    return wait / weight if tables.continuous else max(wait / weight, _SHORTEST_WAIT)


@helper
def _attempt_all(
    random: State, tables: Tables, work: Work, phase: Record, channel: int, stay: tuple
) -> State:
    """File the first attempt along each arc. ``stay`` is the sender, and its start and end."""
    u, start, until = stay
    row = row_of(tables, phase, u, len(work.people))
    if row < 0:
        return random
    wait, weighted = tables.channels[index(channel)]["wait"], len(tables.weights) > 0
    mean, found = mean_wait(tables, wait, 1.0), 0
    for arc in range(tables.indptr[index(row)], tables.indptr[index(row + 1)]):
        window = work.windows[tables.indices[arc]]
        if weighted:
            mean = mean_wait(tables, wait, tables.weights[arc])
        random, x = exponential(random)
        time = max(start, window["opens"]) + x * mean
        # Write it in any case, and keep it only if it matters: an if would be a coin toss.
        work.found_arcs[index(found)], work.found_times[index(found)] = arc, time
        found += time < min(until, window["closes"])
    work.counts[0]["work"] += tables.indptr[index(row + 1)] - tables.indptr[index(row)]
    for at in range(index(found)):  # all the fetching from memory can then happen at once
        expect(work.calendar, work.found_times[at])
    first_wins = tables.models[index(phase["model"])]["first_wins"]
    for at in range(index(found)):
        arc, time = work.found_arcs[at], work.found_times[at]
        v = tables.indices[arc]
        event = work.events[index(schedule(work, time, v, channel, u))]
        event["weight"], event["until"] = tables.weights[arc] if weighted else 1.0, until
        if first_wins:
            work.windows[v]["closes"] = time
    return random


@helper
def _follow(
    random: State, tables: Tables, work: Work, tally: Tally, phase: Record, move: Move
) -> State:
    """Make a move, and go on with the node's course for as long as no neighbour can change it.

    If the move's state is `RESUME`, the node just goes on with its stay.
    """
    v, time, state, by, is_case = move
    node, model = work.people[index(v)], phase["model"]
    while not work.counts[0]["short"]:
        if state != RESUME:
            random = enter(random, tables, work, tally, model, Move(v, time, state, by, is_case))
        stay = tables.stays[index(model), index(node["state"])]
        until = min(node["leaves"], phase["end"])
        for channel in range(stay["first_channel"], stay["last_channel"]):
            random = _attempt_all(random, tables, work, phase, channel, (v, time, until))
        if node["leaves"] > phase["end"]:
            if node["leaves"] < np.inf or stay["last_channel"] > stay["first_channel"]:
                activate(work, v)
            break
        if stay["infectible"]:
            schedule(work, node["leaves"], v, LEAVE, v)
            break
        time, state, by, is_case = node["leaves"], signed(node["next"]), NOBODY, False
    return random


@helper
def _is_cancelled(work: Work, event: Record, time: float) -> bool:
    """Whether a neighbour has cut short the stay that this event belongs to.

    In steps, a node that is infected still makes the attempts of that step.
    """
    sender = work.people[index(event["sender"])]
    since = sender["infections"] - event["stamp"]
    return since > 1 or (since == 1 and (event["channel"] < 0 or time >= work.cut[event["sender"]]))


@helper
def _succeeds(
    random: State, work: Work, model: Record, event: Record, time: float
) -> tuple[State, bool]:
    """Under `ONCE` or `SHARES`, whether an attempt on a node in the right state infects it."""
    v = event["node"]
    touch(work, v)
    if model["exposure"] == ONCE:  # the node tosses one coin in each step: skip to its next win
        step = np.floor(time)
        if work.luck[v] != step:
            random, losses = failures(random, model["coin"])
            work.luck[v] = work.windows[v]["opens"] = step + losses
        return random, work.luck[v] == step
    if work.luck[v] == UNDRAWN:
        random, u = uniform(random)
        work.luck[v] = model["threshold"] or 1 - u
    work.luck[v] -= event["weight"]
    return random, work.luck[v] <= _ROUNDING


@helper
def _attempt_again(
    random: State, tables: Tables, work: Work, model: int, number: int, time: float
) -> State:
    """File the next attempt along the same arc, or release the event if none can matter."""
    event = work.events[index(number)]
    channel, v = tables.channels[index(event["channel"])], index(event["node"])
    start = max(time if tables.continuous else np.floor(time) + 1, work.windows[v]["opens"])
    if start < event["until"]:
        random, x = exponential(random)
        start += x * mean_wait(tables, channel["wait"], event["weight"])
        can_come = tables.leads[model, work.people[v]["state"], channel["origin"]]
        if start < event["until"] and can_come:
            file(work.calendar, number, start)
            return random
    release(work.calendar, number)
    return random


@helper
def run_phase(random: State, tables: Tables, work: Work, tally: Tally, phase: Record) -> State:
    """Take the events in order, until none is left."""
    model, counts = tables.models[phase["model"]], work.counts[0]
    while not counts["short"]:
        number = take(work.calendar)
        if number == NONE:
            break
        event, time = work.events[index(number)], work.calendar.events[index(number)]["time"]
        v = signed(event["node"])
        node, is_attempt = work.people[index(v)], event["channel"] >= 0
        counts["work"] += 4
        if (model["interruptible"] or not is_attempt) and _is_cancelled(work, event, time):
            release(work.calendar, number)
            continue
        state = RESUME if event["channel"] == RESUME else signed(node["next"])
        when, by, is_case, moves = time, NOBODY, False, True
        stays = tables.stays[index(phase["model"])]
        if event["channel"] == LEAVE:  # to fall ill with no contact is to be infected from outside
            is_case = stays[state]["ill"] and not stays[node["state"]]["ill"]
        if is_attempt:
            channel = tables.channels[index(event["channel"])]
            moves = node["state"] == channel["origin"] and time >= work.windows[index(v)]["opens"]
            if moves and model["exposure"] != EACH:
                random, moves = _succeeds(random, work, model, event, time)
            if moves:
                touch(work, v)
                node["infections"] += 1
                when = time if tables.continuous else np.floor(time) + 1
                if model["interruptible"]:
                    work.cut[v] = when
                random, state = draw_branch(random, tables, channel)
                is_case = not stays[index(node["state"])]["ill"]
                by = signed(event["sender"])
        if moves:
            random = _follow(random, tables, work, tally, phase, Move(v, when, state, by, is_case))
        if is_attempt and not model["first_wins"]:
            random = _attempt_again(random, tables, work, phase["model"], number, time)
        else:
            release(work.calendar, number)
    return random
