"""What happens as a phase begins: sources, another model, immunising, and going on."""

import numpy as np

from ....compiled import helper
from ....compiled.calendar import restart
from ....compiled.draws import State, below
from ....compiled.memory import signed
from .attempts import row_of, schedule
from .moves import (
    NOBODY,
    Move,
    Record,
    activate,
    count_move,
    enter,
    log_move,
    set_window,
    touch,
    wind_clocks,
)
from .tables import Tables
from .workspace import RESUME, UNDRAWN, Start, Tally, Work


@helper
def change_model(random: State, tables: Tables, work: Work, phase: Record) -> State:
    """Put every node under the phase's model, in the state that it has."""
    for v in range(len(work.people)):
        node = work.people[v]
        if node["state"] < tables.stays.shape[1] - 1:
            stay = tables.stays[phase["model"], node["state"]]
            if not stay["keeps"]:
                random = wind_clocks(random, tables, work, stay, node, phase["start"])
            work.luck[v] = UNDRAWN
            set_window(work, stay, v, phase["start"])
            touch(work, v)
            activate(work, v)
    return random


@helper
def _immunise_one(tables: Tables, work: Work, tally: Tally, phase: Record, v: int) -> None:
    node, immune = work.people[v], tables.stays.shape[1] - 1
    if node["immunised"]:
        return
    touch(work, v)
    node["immunised"] = True
    stay = tables.stays[phase["model"], node["state"]]
    if stay["infectible"] and not stay["ill"]:
        just_after = phase["start"] * (1 + 1e-15) + 1e-300
        count_move(work, tally, v, just_after, immune, False)
        node["state"], node["leaves"], work.windows[v]["opens"] = immune, np.inf, np.inf
        if len(tally.log):
            log_move(work, tally, v, phase["start"], NOBODY, False)


@helper
def immunise(random: State, tables: Tables, work: Work, tally: Tally, phase: Record) -> State:
    for at in range(phase["first_immunised"], phase["last_immunised"]):
        _immunise_one(tables, work, tally, phase, signed(tables.immunised[at]))
    wanted = signed(phase["at_random"])
    if wanted:  # each node in turn is taken with the chance that leaves the right number
        left = 0
        for v in range(len(work.people)):
            left += not work.people[v]["immunised"]
        for v in range(len(work.people)):
            if not work.people[v]["immunised"]:
                random, pick = below(random, left)
                left -= 1
                if pick < wanted:
                    _immunise_one(tables, work, tally, phase, v)
                    wanted -= 1
    return random


@helper
def plant(random: State, tables: Tables, work: Work, tally: Tally, start: Start) -> State:
    """Infect the sources. Random ones are drawn by Floyd's method, with no repeats."""
    for i in range(len(start.states)):
        if len(start.sources):
            v = signed(start.sources[i])
        else:
            last = len(start.candidates) - len(start.states) + i
            random, pick = below(random, last + 1)
            v = signed(
                start.candidates[last if work.people[start.candidates[pick]]["ever"] else pick]
            )
        move = Move(v, 0.0, signed(start.states[i]), NOBODY, True)
        random = enter(random, tables, work, tally, 0, move)
        touch(work, v)
        activate(work, v)
    return random


@helper
def resume(tables: Tables, work: Work, phase: Record) -> None:
    """File the active nodes that have something to do in this phase, and keep the rest waiting."""
    restart(work.calendar, phase["start"])
    count = work.counts[0]["active"]
    work.counts[0]["active"] = 0
    for at in range(count):
        v = signed(work.active[at])
        node = work.people[v]
        node["active"] = False
        stay = tables.stays[phase["model"], node["state"]]
        transmits = stay["last_channel"] > stay["first_channel"]
        meets = transmits and row_of(tables, phase, v, len(work.people)) >= 0
        if meets or node["leaves"] <= phase["end"]:
            schedule(work, phase["start"], v, RESUME, v)
        elif transmits or node["leaves"] < np.inf:
            activate(work, v)
    work.counts[0]["work"] += 1 + count
