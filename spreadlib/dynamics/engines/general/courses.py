"""Drawing the whole courses of some cases at once, as delays after their infection.

The cases' moves are a queue. Neighbours in it that enter the same state are taken together, so that
the tables are read once for all of them, and each loop is short.
"""

from typing import NamedTuple

import numpy as np

from ...._types import Array
from ....compiled import helper
from ....compiled.draws import State, exponential
from ....compiled.memory import index, signed
from .attempts import mean_wait
from .moves import Record, draw_branch, draw_lasting
from .tables import ENDLESS, Tables, record
from .workspace import EVENTS, Work

_CASE = record("last_attempt", "time")
_MOVE = record("case before after next first_arc last_arc row group", "delay until pace")
"""A case changes state with this ``delay``, and stays ``until`` then, when it goes to the ``next``.
``pace`` is one over the length of that stay. It is counted in that ``row`` and ``group``."""
_ATTEMPT = record("case move arc previous", "delay")
"""It is made in the stay that a ``move`` begins. ``previous`` is another of that case, or -1."""
_FILLED = record("moves attempts")


class Courses(NamedTuple):
    """A case is known by its place in ``Work.touched``."""

    cases: Array
    moves: Array
    attempts: Array
    filled: Array
    """One record: how many ``moves`` and ``attempts`` there are."""


def empty_courses(n_nodes: int, room: int) -> Courses:
    """With room for so many moves, and as many attempts. Only what is written takes memory."""
    moves, attempts = np.empty(room + 1, _MOVE), np.empty(room + 1, _ATTEMPT)
    return Courses(np.empty(n_nodes + 1, _CASE), moves, attempts, np.zeros(1, _FILLED))


@helper
def write_move(moves: Array, at: int, case: int, before: int, after: int, delay: float) -> None:
    move = moves[index(at)]
    move["case"], move["before"], move["after"], move["delay"] = case, before, after, delay
    move["until"] = np.inf


@helper
def _write_attempt(courses: Courses, at: int, move: int, arc: int, delay: float, made: bool) -> int:
    """Returns the next free place. Writing in any case spares the processor a guess."""
    number = index(courses.moves[index(move)]["case"])
    attempt, case = courses.attempts[index(at)], courses.cases[number]
    attempt["case"], attempt["move"], attempt["arc"], attempt["delay"] = number, move, arc, delay
    attempt["previous"] = previous = signed(case["last_attempt"])
    case["last_attempt"] = previous + made * (at - previous)
    return at + made


@helper
def _wind_clock(random: State, tables: Tables, work: Work, clock: Record, moves: Array) -> State:
    """End the stays that these moves begin, where this clock is the first to do so."""
    kind, value, law = clock["kind"], clock["value"], clock["law"]
    branches = clock["last_branch"] - clock["first_branch"] > 1
    state = signed(tables.branches[index(clock["first_branch"])]["state"])
    for at in range(len(moves)):
        move = moves[index(at)]
        random, lasts = draw_lasting(random, tables, work, kind, value, law)
        if move["delay"] + lasts < move["until"]:
            if branches:
                random, state = draw_branch(random, tables, clock)
            move["until"], move["next"] = move["delay"] + lasts, state
    return random


@helper
def _find_arcs(tables: Tables, work: Work, moves: Array) -> int:
    """Note each move's arcs and pace. Returns how many arcs there are in all."""
    total = 0
    for at in range(len(moves)):
        move = moves[index(at)]
        u = work.touched[index(move["case"])]
        move["first_arc"], move["last_arc"] = tables.indptr[u], tables.indptr[u + 1]
        move["pace"] = 1 / (move["until"] - move["delay"])
        total += signed(tables.indptr[u + 1] - tables.indptr[u])
    work.counts[0]["work"] += total + 4 * len(moves)
    return total


@helper
def _weighted_attempts(
    random: State, tables: Tables, courses: Courses, wait: float, first: int, last: int
) -> State:
    """List each arc's first attempt, if it comes within the stay that one of these moves begins."""
    found = signed(courses.filled[0]["attempts"])
    for at in range(first, last):
        move = courses.moves[index(at)]
        start, until = move["delay"], move["until"]
        for arc in range(index(move["first_arc"]), index(move["last_arc"])):
            random, x = exponential(random)
            delay = start + x * mean_wait(tables, wait, tables.weights[arc])
            found = _write_attempt(courses, found, at, arc, delay, delay < until)
    courses.filled[0]["attempts"] = found
    return random


@helper
def _next_attempt(courses: Courses, found: int, at: int, arc: int, wait: float) -> int:
    """Lay a stay end to end, once for each arc from this one on, and see where a wait ends."""
    move = courses.moves[index(at)]
    lasts, left = min(move["until"] - move["delay"], ENDLESS), move["last_arc"] - arc
    failed = int(min(float(left), wait * move["pace"]))
    delay = move["delay"] + max(wait - failed * lasts, 0.0)
    return _write_attempt(courses, found, at, arc + failed, delay, failed < left)


@helper
def _equal_attempts(random: State, courses: Courses, mean: float, first: int, last: int) -> State:
    """The same without weights, where one draw passes all the arcs that fail.

    The attempts are a queue too: each leads to the next of its stay.
    """
    followed = found = signed(courses.filled[0]["attempts"])
    for at in range(first, last):
        random, x = exponential(random)
        found = _next_attempt(courses, found, at, courses.moves[index(at)]["first_arc"], x * mean)
    while followed < found:
        attempt = courses.attempts[index(followed)]
        random, x = exponential(random)
        found = _next_attempt(courses, found, attempt["move"], attempt["arc"] + 1, x * mean)
        followed += 1
    courses.filled[0]["attempts"] = found
    return random


@helper
def draw_courses(random: State, tables: Tables, work: Work, courses: Courses, first: int) -> State:
    """Follow the moves from ``first`` on to their ends, and list the attempts on the way."""
    queue, end = courses.moves, signed(courses.filled[0]["moves"])
    while first < end:
        state, last = queue[index(first)]["after"], first + 1
        while last < end and queue[index(last)]["after"] == state:
            last += 1
        if end + last - first >= len(queue):
            work.counts[0]["short"] = EVENTS
            break
        stay, moves = tables.stays[0, index(state)], queue[first:last]
        for at in range(stay["first_clock"], stay["last_clock"]):
            random = _wind_clock(random, tables, work, tables.clocks[index(at)], moves)
        for at in range(stay["first_channel"], stay["last_channel"]):
            wait = tables.channels[index(at)]["wait"]
            arcs = _find_arcs(tables, work, moves)
            if courses.filled[0]["attempts"] + arcs >= len(courses.attempts):
                work.counts[0]["short"] = EVENTS
            elif len(tables.weights):
                random = _weighted_attempts(random, tables, courses, wait, first, last)
            else:
                random = _equal_attempts(random, courses, mean_wait(tables, wait, 1.0), first, last)
        for at in range(len(moves) if stay["last_clock"] > stay["first_clock"] else 0):
            move = moves[index(at)]
            write_move(queue, end, move["case"], state, move["next"], move["until"])
            end += move["until"] < np.inf
        first = last
    courses.filled[0]["moves"] = end
    return random
