"""The arrays in which the kernel keeps its place, and in which it leaves its counts."""

from typing import NamedTuple

import numpy as np

from ...._types import Array
from ....compiled.calendar import Calendar
from .tables import record

NODE = record("state next infections", "leaves", "ever immunised touched active")
"""A node ``leaves`` its ``state`` at that time, for the ``next``. A neighbour has changed its state
so many ``infections`` times."""
WINDOW = record(floats="opens closes")
"""No attempt on a node can matter outside these times."""
EVENT = record("node sender channel stamp", "weight until")
"""An attempt on a node along an arc of that ``weight``, from a stay that lasts ``until`` then. The
``stamp`` is the sender's count of infections at the start of that stay."""
RESUME, LEAVE = -1, -2
"""In place of a channel: go on with the node's stay in a new phase, or end it."""
CHANGE = record("node state by", "time", "is_case")
"""A line of the log. ``by`` is the infector, or -1."""
COUNTS = record("short touched active last_row logged written size", "work")
"""How far the lists are filled; the ``last_row`` of the tally in use; the nodes ever infected, as
``size``; and the arcs and events so far, as ``work``."""
ENOUGH, ROWS, EVENTS, DRAWS, LOG = range(5)
"""What a run has fallen ``short`` of. It is then made again, with the same luck and more room."""
CASES, EVER = -2, -1
"""The tally's last two columns, after the states: infections, and first infections."""
UNDRAWN = -1.0
"""A node's ``luck`` until it is needed."""


class Start(NamedTuple):
    """How runs begin, and which are kept."""

    sources: Array
    """If it is empty, they are drawn from ``candidates``."""
    candidates: Array
    states: Array
    """One for each source."""
    smallest: int
    """A run that infects fewer nodes is not recorded."""
    seed: int


class Work(NamedTuple):
    people: Array
    """A `NODE` for each node."""
    windows: Array
    cut: Array
    """By node, when its last infection took effect, if the model is ``interruptible``."""
    luck: Array
    """By node: under `ONCE` its next step of certain infection, and under `SHARES` what is left of
    its threshold. These two are apart from ``people`` so that other models never fetch them."""
    touched: Array
    """The nodes to reset after a run."""
    active: Array
    """The nodes that may have something to do in the next phase."""
    calendar: Calendar
    events: Array
    """An `EVENT` for each of the calendar's."""
    found_arcs: Array
    found_times: Array
    """These two hold some attempts, before they are filed."""
    draws: Array
    """By law, samples that were drawn beforehand."""
    drawn: Array
    """By law, how many have been used."""
    counts: Array


class Tally(NamedTuple):
    times: Array
    """At which the rows are read. If it is empty, row r is time r."""
    group_of: Array
    """By node. Empty if there is one group."""
    changes: Array
    """By row, group and column, what one run adds. It is zero between runs."""
    paths: Array
    """The running sums of ``changes`` for each finished run, one after another."""
    lengths: Array
    """By run, its rows in ``paths``: 0 if it was not kept."""
    hits: Array
    """By node, the runs that infected it."""
    drawn: Array
    """`Work.drawn` at the end of the last finished run."""
    log: Array
    """Every change of state, unless it is empty."""


def fresh_people(n: int, immune: Array, immune_state: int, opens: float) -> tuple[Array, Array]:
    """The nodes and their windows before a run. ``opens`` is that of the first state."""
    people, windows = np.zeros(n, NODE), np.empty(n, WINDOW)
    people["leaves"] = np.inf
    people["state"][immune], people["immunised"][immune] = immune_state, True
    windows["opens"], windows["closes"] = opens, np.inf
    windows["opens"][immune] = np.inf
    return people, windows
