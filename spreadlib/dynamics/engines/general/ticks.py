"""The kernel's short cut for a common disease with no memory, such as endemic SIS.

In continuous time and with rates alone, every rule *ticks* at a fixed rate on every arc or node,
whatever their states. A tick changes a node if the states fit its rule, and is otherwise lost. This
is uniformisation (Jensen 1953), and it is exact. It needs no calendar, so a tick is very cheap. But
ticks come all over the network until the horizon, so it pays only where many nodes are ill.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._types import Array
from ....compiled import helper, lean_kernel
from ....compiled.draws import State, exponential, stream, uniform
from ....compiled.memory import index, signed
from ....networks.network import Network
from ...setting import Setting
from .kernel import finish
from .moves import count_move, touch
from .phases import plant
from .tables import EACH, RATE, Tables, record
from .workspace import Start, Tally, Work

RULE = record("tail head state first_site sites", "start density", "is_case")
"""Where a site's ``tail`` and ``head`` are in these states, its head moves to ``state``. The rules'
rates are laid end to end: this one's from ``start``, with ``density`` sites in each unit."""
TICK = record("rule tail head", "time", "fits")
_BATCH = 512
"""So many ticks are drawn together, in short loops that the processor can overlap."""


class Ticks(NamedTuple):
    rules: Array
    rate: float
    """Of all the rules together."""
    sites: Array
    """A tail and a head: for each arc, and then for each node, which is both."""
    chances: Array
    """By site, its weight as a share of the largest. Empty if all are 1."""
    states: Array
    """By node. It runs ahead of ``Work.people``, which changes as the ticks are counted."""
    batch: Array
    moves: Array


class _Rule(NamedTuple):
    tail: int
    head: int
    state: int
    first_site: int
    sites: int
    rate: float
    """On each site."""
    is_case: bool


def _outcomes(tables: Tables, rule: np.void) -> list[tuple[int, float]]:
    """The states to which a clock or a channel leads, with their shares."""
    branches = tables.branches[rule["first_branch"] : rule["last_branch"]]
    return list(zip(branches["state"], np.diff(branches["up_to"], prepend=0)))


def _rules(tables: Tables) -> tuple[Array, float]:
    """One for each outcome of each clock and channel; and their whole rate."""
    arcs, n, stays = len(tables.indices), len(tables.nodes), tables.stays[0]
    heaviest = tables.weights.max() if len(tables.weights) else 1.0
    found = []
    for tail, stay in enumerate(stays):
        for channel in tables.channels[stay["first_channel"] : stay["last_channel"]]:
            head, rate = channel["origin"], heaviest / channel["wait"]
            for state, share in _outcomes(tables, channel):
                found.append(
                    _Rule(tail, head, state, 0, arcs, share * rate, not stays[head]["ill"])
                )
        for clock in tables.clocks[stay["first_clock"] : stay["last_clock"]]:
            for state, share in _outcomes(tables, clock):
                is_case = stay["infectible"] and stays[state]["ill"] and not stay["ill"]
                found.append(_Rule(tail, tail, state, arcs, n, share / clock["value"], is_case))
    found = [rule for rule in found if rule.sites * rule.rate > 0]
    rules, total = np.zeros(len(found), RULE), 0.0
    for row, rule in zip(rules, found):
        for name in ("tail", "head", "state", "first_site", "sites", "is_case"):
            row[name] = getattr(rule, name)
        row["start"], row["density"] = total, 1 / rule.rate
        total += rule.sites * rule.rate
    return rules, float(total)


def ticks_in_a_run(case: Setting, tables: Tables) -> float:
    """How many to expect. It is infinite where this short cut does not apply."""
    is_static = len(case.stages) == 1 and isinstance(case.net, Network)
    forgets = tables.continuous and (tables.clocks["kind"] == RATE).all()
    if not (is_static and forgets and tables.models[0]["exposure"] == EACH) or not case.horizon:
        return math.inf
    return _rules(tables)[1] * case.horizon or math.inf


def lay_out_ticks(tables: Tables) -> Ticks:
    nodes, weights = tables.nodes, tables.weights
    tails = np.repeat(nodes, np.diff(tables.indptr))
    sites = np.column_stack([np.append(tails, nodes), np.append(tables.indices, nodes)])
    chances = np.zeros(0)
    if len(weights):
        chances = np.append(weights / (weights.max() or 1), np.ones(len(nodes)))
    states, batch = np.empty(len(nodes), np.int32), np.empty(_BATCH, TICK)
    moves = np.empty(_BATCH, np.uint32)
    return Ticks(*_rules(tables), sites, chances, states, batch, moves)


@helper
def _draw(random: State, ticks: Ticks, time: float, end: float) -> tuple[State, float, int]:
    """Fill the batch, or as much as comes before the end. Returns the time, and how many came."""
    rules, rate, sites, chances, _, batch, _ = ticks
    count, mean_wait = 0, 1 / rate
    while count < len(batch):
        random, x = exponential(random)
        time += x * mean_wait
        if time > end:
            break
        batch[index(count)]["time"] = time
        count += 1
    for at in range(index(count)):
        random, u = uniform(random)
        place, number = u * rate, 0
        for later in range(1, len(rules)):
            number += place >= rules[later]["start"]
        tick, rule = batch[at], rules[index(number)]
        within = min(int((place - rule["start"]) * rule["density"]), rule["sites"] - 1)
        site = index(rule["first_site"] + within)
        tick["rule"], tick["tail"], tick["head"] = number, sites[site, 0], sites[site, 1]
        tick["fits"] = True
        if len(chances):
            random, u = uniform(random)
            tick["fits"] = u < chances[site]
    return random, time, count


@helper
def _apply(ticks: Ticks, count: int) -> int:
    """Let a batch change the states. List the ticks that do as ``moves``, and return how many."""
    rules, _, _, _, states, batch, moves = ticks
    for at in range(index(count)):
        tick = batch[at]
        rule, tail, head = rules[index(tick["rule"])], index(tick["tail"]), index(tick["head"])
        # Sums in place of ifs, each of which would be a coin toss.
        fits = tick["fits"] & (states[tail] == rule["tail"]) & (states[head] == rule["head"])
        states[head] += fits * (rule["state"] - rule["head"])
        tick["fits"] = fits
    found = 0
    for at in range(index(count)):
        moves[index(found)] = at
        found += batch[at]["fits"]
    return found


@lean_kernel
def run_ticks(
    tables: Tables, start: Start, work: Work, tally: Tally, ticks: Ticks, first_run: int
) -> int:
    """As `run_outbreaks`, where `ticks_in_a_run` is finite."""
    counts, end = work.counts[0], tables.phases[0]["end"]
    for run in range(len(tally.lengths)):
        if counts["written"] + len(tally.changes) > len(tally.paths):
            return run
        random = plant(stream(start.seed, first_run + run), tables, work, tally, start)
        for v in range(len(work.people)):
            ticks.states[v] = work.people[v]["state"]
        time = 0.0
        while time <= end:
            random, time, count = _draw(random, ticks, time, end)
            for at in range(index(_apply(ticks, count))):
                tick = ticks.batch[ticks.moves[at]]
                v, rule = signed(tick["head"]), ticks.rules[index(tick["rule"])]
                touch(work, v)
                count_move(work, tally, v, tick["time"], rule["state"], rule["is_case"])
                work.people[index(v)]["state"] = rule["state"]
        tally.lengths[run] = finish(tables, work, tally, counts["size"] >= start.smallest)
    return len(tally.lengths)
