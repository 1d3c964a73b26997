"""The kernel's short cut, for a model such as SEIR on a static network with no changes.

There a node is infected once, by the earliest attempt on it, and nothing else touches it. So all
that is kept of a node is that earliest time, in ``due``. Its course and its own attempts are drawn
as delays after that time, and they hold whatever it turns out to be.

So the cases of one day of the calendar need not be put in order. They are drawn together, in short
loops that the processor can overlap. The few attempts that land within that same day are then taken
in order of time. One may bring a case forward, which then files the same attempts again, earlier.
"""

import numpy as np

from ...._types import Array
from ....compiled import helper, lean_kernel
from ....compiled.calendar import NONE, file, new_event, release, restart, take_today, turn_page
from ....compiled.draws import State, below, stream
from ....compiled.memory import index, prefetch, signed
from ....networks.network import Network
from ...setting import Setting
from .courses import Courses, draw_courses, write_move
from .moves import draw_branch, place_of, write_path
from .tables import Tables, rules_of
from .workspace import CASES, EVENTS, EVER, Start, Tally, Work

_IMMUNE = -1.0
"""In ``due``, sooner than any attempt."""


def covers(case: Setting, tables: Tables) -> bool:
    """Besides the above, a course must come to an end, and not depend on who caused it."""
    is_static = len(case.stages) == 1 and isinstance(case.net, Network)
    first_state_waits = tables.stays[0, 0]["infectible"] and not tables.phases[0]["new_model"]
    outcomes = {
        tuple(tables.branches[channel["first_branch"] : channel["last_branch"]].tolist())
        for channel in tables.channels
    }
    one_course = len(outcomes) <= 1 and rules_of(case.model).ends
    return bool(is_static and first_state_waits and tables.models[0]["first_wins"] and one_course)


@helper
def _draw_cases(
    random: State, tables: Tables, start: Start, work: Work, courses: Courses, first: int
) -> State:
    """Draw the courses of the cases in ``work.touched``, from ``first`` on."""
    due, places = work.cut, work.active
    last, first_move = signed(work.counts[0]["touched"]), signed(courses.filled[0]["moves"])
    if first_move + last - first >= len(courses.moves):
        work.counts[0]["short"] = EVENTS
        return random
    for at in range(first, last):
        if at < len(start.states):
            state = signed(start.states[index(at)])
        else:
            random, state = draw_branch(random, tables, tables.channels[0])
        u, case = work.touched[index(at)], courses.cases[index(at)]
        places[u], case["time"], case["last_attempt"] = at, due[u], NONE
        write_move(courses.moves, first_move + at - first, at, 0, state, 0.0)
    courses.filled[0]["moves"] += last - first
    return draw_courses(random, tables, work, courses, first_move)


@helper
def _bring_forward(work: Work, courses: Courses, at: int, time: float) -> None:
    """Give a case an earlier time, and list its attempts again."""
    case, filled = courses.cases[index(at)], courses.filled[0]
    case["time"], number = time, case["last_attempt"]
    while number != NONE:
        if filled["attempts"] + 1 >= len(courses.attempts):
            work.counts[0]["short"] = EVENTS
            return
        courses.attempts[index(filled["attempts"])] = courses.attempts[index(number)]
        filled["attempts"] += 1
        number = courses.attempts[index(number)]["previous"]


@helper
def _file_attempts(tables: Tables, work: Work, courses: Courses, first: int) -> None:
    """File those of the attempts from ``first`` on that come sooner than any other so far."""
    due, end, last = work.cut, tables.phases[0]["end"], signed(courses.filled[0]["attempts"])
    heads, times = work.found_arcs, work.found_times
    for batch in range(first, last, len(heads)):
        found = 0
        for at in range(index(batch), index(min(batch + len(heads), last))):
            attempt = courses.attempts[at]
            v, delay = tables.indices[index(attempt["arc"])], attempt["delay"]
            delay = delay if tables.continuous else np.floor(delay) + 1
            time = courses.cases[index(attempt["case"])]["time"] + delay
            time = time if time <= end else np.inf
            heads[index(found)], times[index(found)] = v, time
            found += time < due[v]  # in place of an if, which the processor could not predict
            due[v] = min(due[v], time)
        for at in range(index(found)):
            number = new_event(work.calendar)
            if number == NONE:
                work.counts[0]["short"] = EVENTS
                return
            work.events[index(number)]["node"] = heads[at]
            file(work.calendar, number, times[at])
            prefetch(tables.indptr, heads[at])


@helper
def _count_moves(tables: Tables, work: Work, tally: Tally, courses: Courses) -> None:
    """Close the day, whose times are now final. One loop would wait on each count in turn."""
    filled, end = courses.filled[0], tables.phases[0]["end"]
    moves = courses.moves[: filled["moves"]]
    for at in range(len(moves)):
        move = moves[index(at)]
        case = index(move["case"])
        time = courses.cases[case]["time"] + move["delay"]
        if time <= end:
            move["row"], move["group"] = place_of(work, tally, work.touched[case], time)
        else:
            move["row"] = NONE
    for at in range(len(moves)):
        move = moves[index(at)]
        if move["row"] != NONE:
            cells = tally.changes[index(move["row"]), index(move["group"])]
            cells[index(move["before"])] -= 1
            cells[index(move["after"])] += 1
    filled["moves"] = filled["attempts"] = 0


@helper
def _count_cases(work: Work, tally: Tally) -> None:
    """They are those who left the first state."""
    for row in range(work.counts[0]["last_row"] + 1):
        for group in range(tally.changes.shape[1]):
            cells = tally.changes[row, group]
            cells[CASES] = cells[EVER] = -cells[0]


@helper
def _list_cases(tables: Tables, work: Work, number: int) -> None:
    """Add to ``work.touched`` the nodes of a day's events, but for those reached sooner."""
    due, count = work.cut, work.counts[0]["touched"]
    while number != NONE:
        entry, v = work.calendar.events[index(number)], index(work.events[index(number)]["node"])
        work.touched[index(count)] = v
        count += entry["time"] == due[v]
        prefetch(tables.indices, tables.indptr[v])
        following = entry["link"]
        release(work.calendar, number)
        number = following
    work.counts[0]["touched"] = count


@helper
def _choose_sources(random: State, work: Work, start: Start, due: Array) -> State:
    """List them in ``work.touched``. Random ones are drawn by Floyd's method, with no repeats."""
    for i in range(len(start.states)):
        if len(start.sources):
            v = start.sources[i]
        else:
            last = len(start.candidates) - len(start.states) + i
            random, pick = below(random, last + 1)
            v = start.candidates[last if due[start.candidates[pick]] == 0 else pick]
        work.touched[i], due[v] = v, 0.0
    work.counts[0]["touched"] = len(start.states)
    return random


@helper
def _take_event(work: Work, courses: Courses, number: int) -> None:
    """Add an event's node to the cases, or bring it forward if it is one already."""
    counts, due, places = work.counts[0], work.cut, work.active
    v, time = index(work.events[index(number)]["node"]), work.calendar.events[index(number)]["time"]
    release(work.calendar, number)
    if time != due[v]:
        return
    if places[v] < counts["touched"] and work.touched[places[v]] == v:
        _bring_forward(work, courses, places[v], time)
    else:
        work.touched[index(counts["touched"])] = v
        counts["touched"] += 1


@lean_kernel
def run_passages(
    tables: Tables, start: Start, work: Work, tally: Tally, courses: Courses, first_run: int
) -> int:
    """As `run_outbreaks`, where `covers` holds.

    ``work.cut`` serves as ``due``, and ``work.active`` for each node's place in ``work.touched``.
    A place is never cleared, and means nothing unless the node is found there.
    """
    counts, due = work.counts[0], work.cut
    for v in range(len(due)):
        due[v] = np.inf if work.windows[v]["opens"] == 0 else _IMMUNE
    for run in range(len(tally.lengths)):
        if counts["written"] + len(tally.changes) > len(tally.paths):
            return run
        random = _choose_sources(stream(start.seed, first_run + run), work, start, due)
        restart(work.calendar, 0.0)
        drawn, filed, goes_on = 0, 0, True
        while goes_on and not counts["short"]:
            random = _draw_cases(random, tables, start, work, courses, drawn)
            _file_attempts(tables, work, courses, filed)
            drawn, filed = signed(counts["touched"]), signed(courses.filled[0]["attempts"])
            number = take_today(work.calendar)
            if number != NONE:
                _take_event(work, courses, number)
            else:
                _count_moves(tables, work, tally, courses)
                goes_on, number = turn_page(work.calendar)
                _list_cases(tables, work, number)
                filed = 0
        if counts["short"]:
            return run
        kept = counts["touched"] >= start.smallest
        for u in work.touched[: counts["touched"]]:
            tally.hits[u] += kept
            due[u] = np.inf
        _count_cases(work, tally)
        tally.lengths[run] = write_path(work, tally, kept)
    return len(tally.lengths)
