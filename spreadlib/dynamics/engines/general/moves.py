"""One node's change of state: counting it, and drawing the stay that follows."""

from typing import Any, NamedTuple

import numpy as np

from ....compiled import helper
from ....compiled.draws import State, exponential, uniform
from ....compiled.memory import index, signed
from .tables import FIXED, RATE, Tables
from .workspace import (
    CASES,
    DRAWS,
    EVER,
    LOG,
    ROWS,
    Tally,
    Work,
)

Record = Any
NOBODY = -1


class Move(NamedTuple):
    node: int
    time: float
    state: int
    by: int
    """Its infector, or `NOBODY`."""
    is_case: bool
    """Whether it counts as an infection."""


@helper
def place_of(work: Work, tally: Tally, v: int, time: float) -> tuple[int, int]:
    """In the tally: the first row that is read at or after ``time``, and v's group."""
    counts, rows = work.counts[0], len(tally.changes)
    if len(tally.times):
        row = signed(np.searchsorted(tally.times, time))
    else:
        row = int(min(np.ceil(time), rows))
    if row >= rows:
        counts["short"], row = ROWS, 0
    counts["last_row"] = max(counts["last_row"], row)
    return index(row), index(tally.group_of[index(v)] if len(tally.group_of) else 0)


@helper
def count_move(work: Work, tally: Tally, v: int, time: float, state: int, is_case: bool) -> None:
    counts, node = work.counts[0], work.people[index(v)]
    cells = tally.changes[place_of(work, tally, v, time)]
    cells[index(node["state"])] -= 1
    cells[index(state)] += 1
    if is_case:
        cells[CASES] += 1
        cells[EVER] += not node["ever"]
        counts["size"] += not node["ever"]
        node["ever"] = True


@helper
def log_move(work: Work, tally: Tally, v: int, time: float, by: int, is_case: bool) -> None:
    counts = work.counts[0]
    if counts["logged"] == len(tally.log):
        counts["short"] = LOG
        return
    line = tally.log[counts["logged"]]
    line["node"], line["time"], line["state"] = v, time, work.people[v]["state"]
    line["by"], line["is_case"] = by, is_case
    counts["logged"] += 1


@helper
def touch(work: Work, v: int) -> None:
    """Note that v must be reset after the run."""
    counts, node = work.counts[0], work.people[index(v)]
    work.touched[index(counts["touched"])] = v
    counts["touched"] += not node["touched"]
    node["touched"] = True


@helper
def activate(work: Work, v: int) -> None:
    """Note that v may have something to do in the next phase."""
    counts, node = work.counts[0], work.people[index(v)]
    work.active[index(counts["active"])] = v
    counts["active"] += not node["active"]
    node["active"] = True


@helper
def draw_branch(random: State, tables: Tables, rule: Record) -> tuple[State, int]:
    """Draw the state to which a clock or a channel leads."""
    branch = signed(rule["first_branch"])
    if rule["last_branch"] - branch > 1:
        random, u = uniform(random)
        while branch + 1 < rule["last_branch"] and u >= tables.branches[branch]["up_to"]:
            branch += 1
    return random, signed(tables.branches[index(branch)]["state"])


@helper
def draw_lasting(
    random: State, tables: Tables, work: Work, kind: int, value: float, law: int
) -> tuple[State, float]:
    """Draw how long a clock runs."""
    if kind == RATE:
        random, x = exponential(random)
        return random, x * value if tables.continuous else 1 + np.floor(x * value)
    if kind == FIXED:
        return random, value
    if work.drawn[law] == work.draws.shape[1]:
        work.counts[0]["short"] = DRAWS
        return random, np.inf
    work.drawn[law] += 1
    return random, work.draws[law, work.drawn[law] - 1]


@helper
def wind_clocks(
    random: State, tables: Tables, work: Work, stay: Record, node: Record, time: float
) -> State:
    """Draw when a stay that starts at ``time`` ends, and what follows it."""
    node["leaves"] = np.inf
    for at in range(stay["first_clock"], stay["last_clock"]):
        clock = tables.clocks[index(at)]
        random, lasts = draw_lasting(
            random, tables, work, clock["kind"], clock["value"], clock["law"]
        )
        if time + lasts < node["leaves"]:
            node["leaves"] = time + lasts
            random, node["next"] = draw_branch(random, tables, clock)
    return random


@helper
def set_window(work: Work, stay: Record, v: int, time: float) -> None:
    window = work.windows[index(v)]
    window["opens"] = time if stay["infectible"] else work.people[index(v)]["leaves"]
    window["closes"] = np.inf


@helper
def enter(random: State, tables: Tables, work: Work, tally: Tally, model: int, move: Move) -> State:
    """Put a node in its new state, count that, and draw its stay."""
    v, time, state, by, is_case = move
    node, stay = work.people[index(v)], tables.stays[index(model), index(state)]
    if node["immunised"] and stay["infectible"] and not stay["ill"]:
        state = tables.stays.shape[1] - 1
        stay = tables.stays[index(model), index(state)]
    count_move(work, tally, v, time, state, is_case)
    node["state"] = state
    if len(tally.log):
        log_move(work, tally, v, time, by, is_case)
    random = wind_clocks(random, tables, work, stay, node, time)
    set_window(work, stay, v, time)
    return random


@helper
def write_path(work: Work, tally: Tally, kept: bool) -> int:
    """Turn a finished run's changes into its path, and clear them. Returns the rows kept."""
    counts = work.counts[0]
    rows, first = counts["last_row"] + 1, counts["written"]
    for row in range(rows):
        for group in range(tally.changes.shape[1]):
            for column in range(tally.changes.shape[2]):
                before = tally.paths[first + row - 1, group, column] if row else 0
                tally.paths[first + row, group, column] = before + tally.changes[row, group, column]
                tally.changes[row, group, column] = 0
    for law in range(len(work.drawn)):
        tally.drawn[law] = work.drawn[law]
    counts["touched"] = counts["active"] = counts["last_row"] = counts["size"] = 0
    counts["written"] += rows * kept
    return rows * kept
