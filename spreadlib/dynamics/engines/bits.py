"""The bit-parallel engine: up to 512 runs at once, one in each bit of a word.

A node has a word for being susceptible and one for being infected, and bit b of each belongs to
run b. So ``infected[u] & susceptible[v]`` marks the runs in which u can infect v, and `thin` tosses
a coin for every marked run at once. The engine steps through time and visits every node that the
infection has come near. It therefore covers every model, both exposure rules and temporal networks.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel
from ...compiled.memory import prefetch
from ...compiled.words import (
    Word,
    allocate,
    any_set,
    binary_digits,
    count_by_bit,
    fill,
    generator,
    load,
    popcount,
    set_bit,
    store,
    thin,
)
from ...networks.network import Snapshots
from ...networks.temporal import flat
from ..models import Model
from ..scenario import Scenario
from .tally import Tally, empty_tally, trimmed

_Span = tuple[int, int]
"""The first of some arcs, and the one after the last."""
_GROUP = 7
"""How many neighbours are counted together: the most that three binary digits hold."""
_LOOK_AHEAD = 16
"""How many arcs ahead to start fetching a neighbour's word from memory."""


class _Rules(NamedTuple):
    """The model. Its chances are given as `binary_digits`."""

    from_one: int
    """That a node catches it from one infected neighbour."""
    from_two: int
    from_four: int
    recovery: int
    once: bool
    reinfects: bool


class _Nodes(NamedTuple):
    """The state of every run. The first three have a word for each node."""

    susceptible: Array
    infected: Array
    ever: Array
    """Whether it has been infected at some time."""
    struck: Array
    """By node, whether any run has infected it. Only these can recover."""
    near: Array
    """By node, whether one that points to it is struck. Only these can be infected."""


class _Events(NamedTuple):
    """What happens in one step. Words that are empty are left out, which keeps the lists short."""

    caught: Array
    """``caught[i]`` marks the runs in which node ``catcher[i]`` is infected."""
    catcher: Array
    healed: Array
    """Each word marks the runs in which some node recovers."""


class _Contacts(NamedTuple):
    incoming: Snapshots
    """By step, who points to each node."""
    indptr: Array
    indices: Array
    """With ``indptr``, whom each node ever points to."""


def _rules(model: Model) -> _Rules:
    log_escape = math.log1p(-model.beta) if model.beta < 1 else -math.inf
    return _Rules(
        from_one=binary_digits(model.beta),
        from_two=binary_digits(-math.expm1(2 * log_escape)),
        from_four=binary_digits(-math.expm1(4 * log_escape)),
        recovery=binary_digits(model.gamma),
        once=model.once,
        reinfects=model.reinfects,
    )


def first_state(case: Scenario, seed: int, width: int, runs: range, susceptible: Array) -> Array:
    """Mark who is susceptible in each of the runs, and return each run's row of sources."""
    in_use = np.packbits(np.arange(width) < len(runs), bitorder="little").view(np.uint64)
    susceptible["lanes"][case.candidates] = in_use
    if case.random_source:
        return np.random.default_rng([seed, runs.start, 1]).choice(case.candidates, (width, 1))
    return np.tile(case.sources, (width, 1))


def run(case: Scenario, seed: int, width: int, runs: range) -> Tally:
    """The sums over these runs, of which there are at most ``width``."""
    net, n, tally = flat(case.net), case.net.n_nodes, empty_tally(case, len(runs))
    susceptible, infected, ever, caught, healed = allocate((5, n + 1), width)
    last = _advance(
        _Contacts(case.net.reversed().snapshots(), net.indptr, net.indices),
        _rules(case.model),
        first_state(case, seed, width, runs, susceptible),
        _Nodes(susceptible, infected, ever, np.zeros(n, bool), np.zeros(n, bool)),
        _Events(caught, np.arange(n + 1), healed),
        generator(seed, runs.start, width),
        tally,
    )
    return trimmed(case, tally, last)


@helper
def _catch(
    random: Any, at_risk: Word, infected: Array, senders: Array, arcs: _Span, rules: _Rules
) -> tuple[Any, Word, bool]:
    """In which of the runs ``at_risk`` a node catches it; and whether it is exposed in any.

    Random words are the main cost. So in each run the infected neighbours are counted in binary,
    seven at a time. Each digit of the count then needs one toss, and not each neighbour.
    """
    start, stop = arcs
    caught = exposed = fill(at_risk, 0)
    if rules.once:
        for arc in range(start, stop):
            exposed |= load(infected, senders[arc]) & at_risk
        random, caught = thin(random, exposed, rules.from_one)
        return random, caught, any_set(exposed)
    for group in range(start, stop, _GROUP):
        ones = twos = fours = fill(at_risk, 0)
        for arc in range(group, min(group + _GROUP, stop)):
            prefetch(infected, senders[min(arc + _LOOK_AHEAD, len(senders) - 1)])
            word = load(infected, senders[arc]) & at_risk
            fours |= twos & ones & word  # add one, and carry
            twos ^= ones & word
            ones ^= word
        exposed |= ones | twos | fours
        random, kept = thin(random, ones, rules.from_one)
        caught |= kept
        random, kept = thin(random, twos, rules.from_two)
        caught |= kept
        random, kept = thin(random, fours, rules.from_four)
        caught |= kept
        at_risk &= ~caught
    return random, caught, any_set(exposed)


@helper
def _transmit(
    random: Any, incoming: Snapshots, t: int, rules: _Rules, nodes: _Nodes, events: _Events
) -> tuple[Any, int, bool]:
    """List who catches it in step t + 1. Returns the list's length, and if anyone was exposed."""
    first_row, receivers, row_start, senders, static = incoming
    susceptible, infected, _, _, near = nodes
    snapshot = 0 if static else t
    count, exposure = 0, False
    if snapshot + 1 < len(first_row):
        for row in range(first_row[snapshot], first_row[snapshot + 1]):
            v = receivers[row]
            if near[v] and any_set(load(susceptible, v)):
                arcs = (row_start[row], row_start[row + 1])
                at_risk = load(susceptible, v)
                random, caught, exposed = _catch(random, at_risk, infected, senders, arcs, rules)
                exposure |= exposed
                store(events.caught, count, caught)
                events.catcher[count] = v
                count += any_set(caught)
    return random, count, exposure


@helper
def _recover(random: Any, rules: _Rules, nodes: _Nodes, healed: Array) -> tuple[Any, int]:
    """Let the infected recover, and list where they did. Returns the list's length."""
    susceptible, infected, _, struck, _ = nodes
    count = 0
    for v in range(len(struck)):
        if struck[v]:
            random, word = thin(random, load(infected, v), rules.recovery)
            store(infected, v, load(infected, v) ^ word)
            if rules.reinfects:
                store(susceptible, v, load(susceptible, v) | word)
            store(healed, count, word)
            count += any_set(word)
    return random, count


@helper
def _infect(contacts: _Contacts, nodes: _Nodes, events: _Events, count: int) -> None:
    """Apply the listed infections. This comes last, so that a new case waits for the next step."""
    susceptible, infected, ever, struck, near = nodes
    for i in range(count):
        v, word = events.catcher[i], load(events.caught, i)
        store(susceptible, v, load(susceptible, v) & ~word)
        store(infected, v, load(infected, v) | word)
        store(ever, v, load(ever, v) | word)
        if not struck[v] and any_set(word):
            struck[v] = True
            for arc in range(contacts.indptr[v], contacts.indptr[v + 1]):
                near[contacts.indices[arc]] = True


@helper
def sums_of(cases: Array, healed: Array) -> tuple[int, int, int, int, int]:
    """The `SUMS` of the tally, from each run's totals."""
    all_cases = all_healed = cases_squared = healed_squared = ill_squared = 0
    for run in range(len(cases)):
        all_cases += cases[run]
        all_healed += healed[run]
        cases_squared += cases[run] ** 2
        healed_squared += healed[run] ** 2
        ill_squared += (cases[run] - healed[run]) ** 2
    return all_cases, all_healed, cases_squared, healed_squared, ill_squared


@helper
def record(step: Any, sums: tuple[int, int, int, int, int], sign: int) -> None:
    """Add these sums to one step's changes, or take them away."""
    cases, healed, cases_squared, healed_squared, ill_squared = sums
    step["cases"] += sign * cases
    step["healed"] += sign * healed
    step["cases_squared"] += sign * cases_squared
    step["healed_squared"] += sign * healed_squared
    step["ill_squared"] += sign * ill_squared


@kernel
def _advance(
    contacts: _Contacts,
    rules: _Rules,
    sources: Array,
    nodes: _Nodes,
    events: _Events,
    seeds: Array,
    tally: Tally,
) -> int:
    """Returns the last step with an event, which is past the horizon if the runs were cut short."""
    n, width, horizon = len(tally.hits), len(sources), len(tally.changes) - 1
    random = (load(seeds, 0), load(seeds, 1), load(seeds, 2), load(seeds, 3))
    scratch = seeds  # whose words are no longer needed
    cases, healed = np.zeros(width, np.int64), np.zeros(width, np.int64)  # by run, so far
    sums = sums_of(cases, healed)

    # At step 0 the list of infections has an entry for every node, and the sources' bits are set.
    for run in range(len(tally.sizes)):
        for v in sources[run]:
            set_bit(events.caught, v, run)
    n_caught, n_healed, last = n, 0, 0
    for t in range(horizon + 1):
        _infect(contacts, nodes, events, n_caught)
        if n_caught or n_healed:
            last = t
            count_by_bit(events.caught, n_caught, scratch, cases)
            count_by_bit(events.healed, n_healed, scratch, healed)
            record(tally.changes[t], sums, -1)
            sums = sums_of(cases, healed)
            record(tally.changes[t], sums, 1)
        all_cases, all_healed, _, _, _ = sums
        if all_cases == all_healed:  # nobody is infected in any run
            break
        if t == horizon:
            last = horizon + 1
            break
        random, n_caught, exposure = _transmit(random, contacts.incoming, t, rules, nodes, events)
        if rules.recovery != 0:
            random, n_healed = _recover(random, rules, nodes, events.healed)
        else:  # without recovery, it is over when nobody can be exposed any more
            more_contacts = not contacts.incoming.static and t + 2 < len(
                contacts.incoming.first_row
            )
            if rules.from_one == 0 or not (exposure or more_contacts):
                break

    for v in range(n):
        tally.hits[v] = popcount(load(nodes.ever, v))
    sizes = np.zeros(width, np.int64)
    count_by_bit(nodes.ever, n, scratch, sizes)
    for run in range(len(tally.sizes)):
        tally.sizes[run] = sizes[run]
    return last
