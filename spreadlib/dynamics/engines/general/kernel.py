"""Outbreaks of any model, event by event.

*Attempts.* While a node is infectious, each of its arcs makes attempts at random times, at the
rate beta × weight. Only an arc's next attempt is drawn, and filed in a calendar. If the node at the
other end is in the right state when it comes, that node is infected.

*Steps* use the same attempts, at the rate -log(1 - beta) × weight, which gives a step the right
chance. An attempt between t and t + 1 takes effect at t + 1, and stays last whole steps.

*Looking ahead.* Once a node is infected, nothing else can change its course until it can be
infected again. So that whole course is drawn and counted at once, and only the attempts wait in the
calendar. Each node then has a known *window* of time in which an attempt can matter. Attempts have
no memory, so an arc's wait can start when that window opens.

*Phases.* All this stops at the end of a phase, when the contacts or the model change. The next
phase draws new attempts for the nodes that are still infectious.
"""

import numpy as np

from ....compiled import helper, lean_kernel
from ....compiled.draws import stream
from ....compiled.memory import index
from .attempts import run_phase
from .moves import write_path
from .phases import change_model, immunise, plant, resume
from .tables import EACH, Tables
from .workspace import UNDRAWN, Start, Tally, Work


@helper
def finish(tables: Tables, work: Work, tally: Tally, kept: bool) -> int:
    """Record a run, and make all ready for the next. Returns the rows that it wrote."""
    counts = work.counts[0]
    opens = 0.0 if tables.stays[0, 0]["infectible"] else np.inf
    uses_luck = tables.models[0]["exposure"] != EACH  # a later model resets it for itself
    for at in range(counts["touched"]):
        v = index(work.touched[at])
        node = work.people[v]
        tally.hits[v] += kept & node["ever"]
        node["state"], node["infections"], node["leaves"] = 0, 0, np.inf
        if uses_luck:
            work.luck[v] = UNDRAWN
        node["ever"] = node["immunised"] = node["touched"] = node["active"] = False
        work.windows[v]["opens"], work.windows[v]["closes"] = opens, np.inf
    return write_path(work, tally, kept)


@lean_kernel
def run_outbreaks(tables: Tables, start: Start, work: Work, tally: Tally, first_run: int) -> int:
    """Make a run for each of ``tally.lengths``, and return how many were finished.

    It stops early if ``tally.paths`` may not hold another, or if a run falls short of something.
    """
    counts = work.counts[0]
    for run in range(len(tally.lengths)):
        if counts["written"] + len(tally.changes) > len(tally.paths):
            return run
        random = stream(start.seed, first_run + run)
        for at in range(len(tables.phases)):
            phase = tables.phases[at]
            if phase["new_model"]:
                random = change_model(random, tables, work, phase)
            if at == 0:
                random = plant(random, tables, work, tally, start)
            random = immunise(random, tables, work, tally, phase)
            resume(tables, work, phase)
            random = run_phase(random, tables, work, tally, phase)
            if counts["short"]:
                return run
        tally.lengths[run] = finish(tables, work, tally, counts["size"] >= start.smallest)
    return len(tally.lengths)
