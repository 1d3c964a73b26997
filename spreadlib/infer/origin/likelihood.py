"""The chance of one full history of an outbreak, and how it changes when one node's times do.

A history gives each node the time at which it was ``infected`` and that at which it ``recovered``,
with infinity for what has not happened by the snapshot. The source is the node infected at 0. With
h for an arc's hazard, and P for the sum of the hazards from a case's infectious neighbours::

    log L = sum over the cases but the source of log P          (in steps, log(1 - exp(-P)))
            - sum over the arcs of h × the time for which the arc could infect, and did not
            + the log chance of each case's time of recovery

A history in which some case has no infectious neighbour is impossible. So is one in which an arc
that cannot fail has failed. Each such *flaw* is counted apart from log L, so that the sampler can
pass through flawed histories on its way from one true history to another.

Only the nodes that may be cases are listed. The rest count through each node's ``shield``.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper
from ...compiled.draws import State, exponential, uniform
from .snapshot import ILL, RECOVERED

SURE = 1e6
"""A hazard of this or more, in steps, stands for a chance of 1."""
_MOST_PRESSURE = 40.0
"""In steps, no more than this can matter."""


class Arcs(NamedTuple):
    """Node v's are ``indptr[v]:indptr[v + 1]``."""

    indptr: Array
    others: Array
    hazards: Array


class Problem(NamedTuple):
    outgoing: Arcs
    incoming: Arcs
    neighbours: Arcs
    """Those joined either way."""
    shield: Array
    """By node, the sum of the hazards of its arcs to nodes that are known to be susceptible."""
    may_be: Array
    log_prior: Array
    """By node, of being the source."""
    step: float
    """1 in steps, and 0 in continuous time."""
    recovery: float
    """Its hazard."""
    earliest: float
    latest: float
    """The range of the time of the snapshot."""
    pace: float
    """A typical time from one generation to the next."""


class History(NamedTuple):
    infected: Array
    recovered: Array
    pressure: Array
    """By node, P."""
    infectors: Array
    """By node, how many neighbours make up P."""
    now: Array
    """One record: the ``time`` of the snapshot, the ``source``, and the number of ``flaws``."""


@helper
def _escape(problem: Problem, hazard: float, exposed: float) -> tuple[float, int]:
    """The log chance that an arc fails for this long, and whether that is a flaw."""
    if hazard >= SURE and problem.step:
        return 0.0, int(exposed > 0)
    return -hazard * max(exposed, 0.0), 0


@helper
def _catch(problem: Problem, pressure: float, infectors: int) -> tuple[float, int]:
    """The log chance of being infected under this pressure, and whether that is a flaw."""
    if infectors == 0:
        return 0.0, 1
    pressure = max(pressure, 1e-300)
    return math.log(-math.expm1(-pressure) if problem.step else pressure), 0


@helper
def _push(problem: Problem, hazard: float) -> float:
    return min(hazard, _MOST_PRESSURE) if problem.step else hazard


@helper
def _as_receiver(problem: Problem, history: History, v: int, infected: float) -> tuple:
    """The terms of the arcs into v: log L, flaws, the pressure and the number of infectors."""
    arcs, until = problem.incoming, min(infected - problem.step, history.now[0]["time"])
    log_l, flaws, pressure, infectors = 0.0, 0, 0.0, 0
    for arc in range(arcs.indptr[v], arcs.indptr[v + 1]):
        start, end = history.infected[arcs.others[arc]], history.recovered[arcs.others[arc]]
        term, flaw = _escape(problem, arcs.hazards[arc], min(end, until) - start)
        log_l, flaws = log_l + term, flaws + flaw
        can_infect = (start < infected) & (infected <= end)
        pressure += can_infect * _push(problem, arcs.hazards[arc])
        infectors += can_infect
    if 0 < infected < np.inf:
        term, flaw = _catch(problem, pressure, infectors)
        log_l, flaws = log_l + term, flaws + flaw
    return log_l, flaws, pressure, infectors


@helper
def change(problem: Problem, history: History, v: int, times: tuple, commit: bool) -> tuple:
    """How log L and the flaws change if v has these two times, leaving out its recovery's term."""
    infected, recovered = times
    was_infected, was_recovered, time = (
        history.infected[v],
        history.recovered[v],
        history.now[0]["time"],
    )
    log_l, flaws = _escape(problem, problem.shield[v], min(recovered, time) - infected)
    term, flaw = _escape(problem, problem.shield[v], min(was_recovered, time) - was_infected)
    log_l, flaws = log_l - term, flaws - flaw
    if infected != was_infected:
        old, old_flaws, _, _ = _as_receiver(problem, history, v, was_infected)
        new, new_flaws, pressure, infectors = _as_receiver(problem, history, v, infected)
        log_l, flaws = log_l + new - old, flaws + new_flaws - old_flaws
        if commit:
            history.pressure[v], history.infectors[v] = pressure, infectors
    arcs = problem.outgoing
    for arc in range(arcs.indptr[v], arcs.indptr[v + 1]):
        i, hazard = arcs.others[arc], arcs.hazards[arc]
        caught = history.infected[i]
        until = min(caught - problem.step, time)
        old, old_flaws = _escape(problem, hazard, min(was_recovered, until) - was_infected)
        new, new_flaws = _escape(problem, hazard, min(recovered, until) - infected)
        log_l, flaws = log_l + new - old, flaws + new_flaws - old_flaws
        could = (was_infected < caught) & (caught <= min(was_recovered, time))
        can = (infected < caught) & (caught <= min(recovered, time))
        more = int(can) - int(could)
        if more:
            pressure = history.pressure[i] + more * _push(problem, hazard)
            old, old_flaws = _catch(problem, history.pressure[i], history.infectors[i])
            new, new_flaws = _catch(problem, pressure, history.infectors[i] + more)
            log_l, flaws = log_l + new - old, flaws + new_flaws - old_flaws
            if commit:
                history.pressure[i] = pressure
                history.infectors[i] += more
    if commit:
        history.infected[v], history.recovered[v] = infected, recovered
        history.now[0]["flaws"] += flaws
    return log_l, flaws


@helper
def log_recovery(problem: Problem, infected: float, recovered: float, time: float) -> float:
    """The log chance of a node's time of recovery, less a constant for each one that has come."""
    if infected == np.inf:
        return 0.0 if recovered == np.inf else -np.inf
    if infected > time or recovered <= infected or time < recovered < np.inf:
        return -np.inf
    if recovered == np.inf:
        return -problem.recovery * (time - infected)
    return -problem.recovery * (recovered - infected - problem.step)


@helper
def log_fit(problem: Problem, v: int, infected: float, time: float) -> float:
    """The log chance that v, if it is infected then, is ill or recovered just as it was seen."""
    may_be = problem.may_be[v] & (ILL | RECOVERED)
    if infected == np.inf or may_be == ILL | RECOVERED:
        return 0.0
    still_ill = -problem.recovery * (time - infected)
    return still_ill if may_be == ILL else np.log(-math.expm1(still_ill))


@helper
def draw_recovery(random: State, problem: Problem, v: int, infected: float, time: float) -> tuple:
    """A time of recovery for v, from its own law, given what was seen of it."""
    may_be = problem.may_be[v]
    if infected == np.inf or not may_be & RECOVERED:
        return random, np.inf
    if may_be & ILL:
        random, x = exponential(random)
    else:
        random, u = uniform(random)
        x = -math.log1p(u * math.expm1(-problem.recovery * (time - infected)))
    lasts = 1 + np.floor(x / problem.recovery) if problem.step else x / problem.recovery
    if infected + lasts <= time:
        return random, infected + lasts
    return random, np.inf if may_be & ILL else time


@helper
def whole(problem: Problem, history: History) -> float:
    """log L, from nothing. It also sets each node's pressure, and counts the flaws."""
    time, total, flaws = history.now[0]["time"], 0.0, 0
    for v in range(len(history.infected)):
        infected, recovered = history.infected[v], history.recovered[v]
        term, flaw, history.pressure[v], history.infectors[v] = _as_receiver(
            problem, history, v, infected
        )
        shielded, broken = _escape(problem, problem.shield[v], min(recovered, time) - infected)
        stay = log_recovery(problem, infected, recovered, time)
        overstays = problem.step > 0 and problem.recovery >= SURE and stay < 0
        total += term + shielded + stay
        flaws += flaw + broken + overstays
    history.now[0]["flaws"] = flaws
    return total
