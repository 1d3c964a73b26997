"""A Metropolis sampler over the histories that end in a snapshot. See `likelihood` first.

A history's times hang together: each case needs an infector just before it. So one chain alone can
be slow to carry the source across a network. Each chain here is therefore a *ladder* of histories.
Every rung multiplies L by a price for each flaw. The lowest has hardly any flaws, higher ones have
more and so move more freely, and neighbouring rungs swap their histories. A history with no flaw is
a true sample, whichever rung it is on, and only those are counted.

No library's sampler fits: the likelihood is full of jumps, and most of it is zero.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper, lean_kernel
from ...compiled.draws import State, below, exponential, stream, uniform
from .likelihood import SURE, History, Problem, change, draw_recovery, log_fit, log_recovery, whole
from .snapshot import RECOVERED, WELL

_LATE_SHARE = 0.12
NOW = np.dtype([("time", float), ("source", np.int64), ("flaws", np.int64)])


class Ladder(NamedTuple):
    """The first five are those of a `History`, with a row for each."""

    infected: Array
    recovered: Array
    pressure: Array
    infectors: Array
    now: Array
    on_rung: Array
    """By rung, the row of its history."""
    prices: Array
    """By rung, the log of the price of a flaw."""
    targets: Array
    """By rung, the mean number of flaws for which its price is tuned."""
    spare: Array
    """Two rows, in which a history's times wait while others are tried."""


@helper
def _accepts(random: State, log_ratio: float) -> tuple[State, bool]:
    random, x = exponential(random)
    return random, log_ratio + x > 0


@helper
def _any_time(random: State, problem: Problem, time: float) -> tuple[State, float]:
    """Uniform on the times after 0, up to ``time``."""
    random, u = uniform(random)
    return random, np.ceil((1 - u) * time) if problem.step else (1 - u) * time


@helper
def _stride(random: State, problem: Problem, time: float) -> tuple[State, float]:
    """A step of either sign, on any scale from a part of a generation to the whole outbreak."""
    random, u = uniform(random)
    random, w = uniform(random)
    size = abs(2 * w - 1) * (
        problem.pace / 2 if u < 0.3 else 2 * problem.pace if u < 0.8 else time / 3
    )
    return random, math.copysign(np.ceil(size) if problem.step else size, w - 0.5)


@helper
def _attention(infected: float, time: float) -> float:
    """How often a node is tried. Most cases of a growing outbreak are late, and say little."""
    return _LATE_SHARE if 0.5 * time < infected < np.inf else 1.0


@helper
def _move_node(random: State, problem: Problem, history: History, price: float, v: int) -> State:
    """Try new times for one node. The source keeps its time of infection."""
    time, infected, recovered = history.now[0]["time"], history.infected[v], history.recovered[v]
    random, u = uniform(random)
    u /= _attention(infected, time)
    if u >= 1:
        return random
    new, log_ratio = infected, 0.0
    if problem.may_be[v] & WELL and infected > 0 and u < 0.4:  # infect it, or take that back
        new, log_ratio = np.inf, -np.log(time)
        if infected == np.inf:
            random, new = _any_time(random, problem, time)
            log_ratio = -log_ratio
    elif infected == np.inf:
        return random
    elif infected > 0 and 0.4 <= u < 0.6:
        random, new = _any_time(random, problem, time)
    elif infected > 0 and (u < 0.9 or not problem.may_be[v] & RECOVERED):
        random, stride = _stride(random, problem, time)
        new = infected + stride
        if not 0 < new <= time:
            return random
    random, u = uniform(random)
    if u < 0.5 and new != infected and max(new, infected) < np.inf:
        end = recovered
        log_ratio += log_recovery(problem, new, end, time) - log_recovery(
            problem, infected, end, time
        )
    else:
        random, end = draw_recovery(random, problem, v, new, time)
        log_ratio += log_fit(problem, v, new, time) - log_fit(problem, v, infected, time)
    if log_ratio == -np.inf or (new == infected and end == recovered):
        return random
    if _attention(new, time) != _attention(infected, time):
        log_ratio += math.log(_attention(new, time) / _attention(infected, time))
    gain, flaws = change(problem, history, v, (new, end), False)
    random, accepted = _accepts(random, log_ratio + gain + price * flaws)
    if accepted:
        change(problem, history, v, (new, end), True)
    return random


@helper
def _log_soon(problem: Problem, when: float, time: float) -> float:
    """The log chance of the time that `_move_source` draws for the old source."""
    rate = 1 / problem.pace
    soon = math.exp(-rate * when) * (math.expm1(min(rate, 50)) if problem.step else rate)
    return math.log(soon + 1 / time)


@helper
def _move_source(random: State, problem: Problem, history: History, price: float) -> State:
    """Try another case as the source. The old one takes that case's time, or one that is drawn."""
    now, near = history.now[0], problem.neighbours
    s, time = now["source"], now["time"]
    random, u = uniform(random)
    degree = near.indptr[s + 1] - near.indptr[s]
    random, v = below(random, degree if u < 0.7 else len(history.infected))
    log_ratio = 0.0
    if u < 0.7 and degree:
        v = near.others[near.indptr[s] + v]
        log_ratio = math.log(degree / (near.indptr[v + 1] - near.indptr[v]))
    was = history.infected[v]
    if v == s or was == np.inf:
        return random
    log_ratio += problem.log_prior[v] - problem.log_prior[s]
    random, u = uniform(random)
    new = was
    if u < 2 / 3:
        random, x = exponential(random)
        new = np.ceil(x * problem.pace) if problem.step else x * problem.pace
        if u < 1 / 3:
            random, new = _any_time(random, problem, time)
        if not 0 < new <= time:
            return random
        log_ratio += _log_soon(problem, was, time) - _log_soon(problem, new, time)
    old_ends = (history.recovered[s], history.recovered[v])
    random, u = uniform(random)
    s_ends, v_ends = old_ends
    if u < 0.5:
        log_ratio += log_recovery(problem, new, s_ends, time) - log_recovery(
            problem, 0.0, s_ends, time
        )
        log_ratio += log_recovery(problem, 0.0, v_ends, time) - log_recovery(
            problem, was, v_ends, time
        )
    else:
        random, s_ends = draw_recovery(random, problem, s, new, time)
        random, v_ends = draw_recovery(random, problem, v, 0.0, time)
        log_ratio += log_fit(problem, s, new, time) - log_fit(problem, s, 0.0, time)
        log_ratio += log_fit(problem, v, 0.0, time) - log_fit(problem, v, was, time)
    if log_ratio == -np.inf:
        return random
    first, first_flaws = change(problem, history, v, (0.0, v_ends), True)
    second, flaws = change(problem, history, s, (new, s_ends), False)
    random, accepted = _accepts(random, log_ratio + first + second + price * (first_flaws + flaws))
    if accepted:
        now["source"] = v
    node, times = (s, (new, s_ends)) if accepted else (v, (was, old_ends[1]))
    change(problem, history, node, times, True)
    return random


@helper
def _move_all(
    random: State, problem: Problem, history: History, price: float, spare: Array
) -> State:
    """Try shifting all that follows the start, or the time of the snapshot, or both together."""
    now = history.now[0]
    before, old_flaws, old_time = whole(problem, history), now["flaws"], now["time"]
    random, stride = _stride(random, problem, problem.pace)
    random, u = uniform(random)
    if problem.earliest < problem.latest and u < 0.8:
        if u < 0.2:  # once all is over, the time can range widely
            random, stride = _stride(random, problem, problem.latest)
        if not problem.earliest <= old_time + stride <= problem.latest:
            return random
        now["time"] += stride
    possible = True
    for v in range(len(history.infected)):
        spare[0, v], spare[1, v] = history.infected[v], history.recovered[v]
        if u >= 0.4 and (v != now["source"] or problem.recovery < SURE):
            history.recovered[v] += stride
        if u >= 0.4 and v != now["source"]:
            history.infected[v] += stride
            possible &= history.infected[v] > 0
    after = whole(problem, history) if possible else -np.inf
    random, accepted = _accepts(random, after - before + price * (now["flaws"] - old_flaws))
    if not accepted:
        now["time"] = old_time
        for v in range(len(history.infected)):
            history.infected[v], history.recovered[v] = spare[0, v], spare[1, v]
        whole(problem, history)
    return random


@helper
def _swap_rungs(random: State, ladder: Ladder, first: int) -> State:
    for rung in range(first, len(ladder.prices) - 1, 2):
        lower, upper = ladder.on_rung[rung], ladder.on_rung[rung + 1]
        more = ladder.now[upper, 0]["flaws"] - ladder.now[lower, 0]["flaws"]
        random, accepted = _accepts(random, more * (ladder.prices[rung] - ladder.prices[rung + 1]))
        if accepted:
            ladder.on_rung[rung], ladder.on_rung[rung + 1] = upper, lower
    return random


@lean_kernel
def advance(
    problem: Problem,
    ladder: Ladder,
    luck: tuple,
    sweeps: int,
    tuned: int,
    counts: Array,
    times: Array,
) -> None:
    """Make these sweeps. The first ``tuned`` of them tune the prices, and the rest are counted.

    ``luck`` is a seed and a stream's number. By source, ``counts`` gains the true histories, and
    ``times`` the sum of their times.
    """
    random, n = stream(luck[0], luck[1]), len(counts)
    for sweep in range(sweeps):
        for rung in range(len(ladder.prices)):
            row, price = ladder.on_rung[rung], ladder.prices[rung]
            history = History(
                ladder.infected[row],
                ladder.recovered[row],
                ladder.pressure[row],
                ladder.infectors[row],
                ladder.now[row],
            )
            now = history.now[0]
            if sweep % (1 if problem.earliest < problem.latest else 4) == 0:
                random = _move_all(random, problem, history, price, ladder.spare)
            for v in range(n):
                random = _move_node(random, problem, history, price, v)
                if v % 8 == 0:
                    random = _move_source(random, problem, history, price)
                if sweep >= tuned and now["flaws"] == 0:
                    counts[now["source"]] += 1
                    times[now["source"]] += now["time"]
            if sweep < tuned:
                target = ladder.targets[rung]
                error = max((target - now["flaws"]) / (1 + target), -2.0)
                ladder.prices[rung] = min(
                    price + error / (4 + math.sqrt(sweep)), -math.log(problem.pace)
                )
        random = _swap_rungs(random, ladder, sweep % 2)
