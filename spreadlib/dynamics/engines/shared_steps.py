"""Up to 512 outbreaks that start differently but share their luck, one in each bit of a word.

In each step it is drawn which contacts would transmit and which nodes would recover, without regard
to who is infected. Every outbreak then follows from its own sources, so each has exactly the law of
the model: SI, SIR, SIS or SEIR, either exposure rule, with or without weights, static or temporal.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel
from ...compiled.draws import State, exponential, failures, stream, wait_scale
from ...compiled.words import allocate, any_set, count_by_bit, fill, load, store
from ...networks.network import Snapshots
from ..scenario import Scenario, too_long

WIDTH = 512
_LOOK_EVERY = 8
"""Steps between looks at whether anything can still happen."""


class _Rules(NamedTuple):
    beta: float
    gamma: float
    latent: bool
    sigma: float
    once: bool
    reinfects: bool
    relapses: bool
    horizon: int


class _State(NamedTuple):
    """Words by node, but for ``caught``, which has one for each entry of ``touched``."""

    susceptible: Array
    infected: Array
    latent: Array
    """Infected, but not yet infectious."""
    exposed: Array
    """Reached by a transmission in this step."""
    caught: Array
    touched: Array
    """The nodes exposed in this step."""
    open: Array
    """By node, whether it is not immune."""


def infections(
    case: Scenario,
    nodes: Array,
    seed: int,
    samples: range,
    *,
    columns: int = 1,
    together: bool = False,
    relapses: bool = False,
) -> Array:
    """By sample, column and outbreak, the infections so far, sources included.

    Outbreak i starts from the scenario's sources and ``nodes[i]``; with ``together``, from all the
    nodes before that one too. There is a column for each step from 0, or one for the last.

    With ``relapses`` every transmission makes its receiver infectious anew, whatever its state.
    That process infects all that the model does, and perhaps more. Unlike the model's, a team's
    outbreak in it is just the union of its members' outbreaks.
    """
    n, model = case.net.n_nodes, case.model
    start = allocate((n,), WIDTH)
    bits = np.tri(len(nodes), WIDTH, -1) == 0 if together else np.eye(len(nodes), WIDTH, dtype=bool)
    start["lanes"][nodes] = np.packbits(bits, axis=1, bitorder="little").view(np.uint64)
    start["lanes"][case.sources] = ~np.uint64(0)
    incoming = case.net.reversed().snapshots()
    receivers = np.repeat(incoming.nodes, np.diff(incoming.indptr))
    open_ = np.ones(n, bool)
    open_[case.immune] = False
    susceptible, infected, latent, exposed, caught = allocate((5, n + 1), WIDTH)
    touched = np.empty(n + 1, np.uint32)
    state = _State(susceptible, infected, latent, exposed, caught, touched, open_)
    rules = _Rules(
        beta=model.beta,
        gamma=model.gamma,
        latent=case.sigma is not None,
        sigma=case.sigma or 0.0,
        once=model.once,
        reinfects=model.reinfects,
        relapses=relapses,
        horizon=case.horizon,
    )
    counts = np.zeros((len(samples), columns, WIDTH), np.int64)
    weights = case.net.reversed().snapshot_weights
    luck = (seed, samples.start)
    cut_short = _run(incoming, receivers, weights, rules, start, state, *luck, counts)
    if cut_short and case.steps is None:
        raise too_long(model)
    return counts.cumsum(axis=1)[:, :, : len(nodes)]


@helper
def _expose(
    random: State,
    incoming: Snapshots,
    receivers: Array,
    weights: Array | None,
    rules: _Rules,
    t: int,
    state: _State,
) -> tuple[State, int]:
    """Fill in ``exposed`` for step t + 1, and return the length of ``touched``."""
    first_row, nodes, indptr, senders, static = incoming
    snapshot = 0 if static else t
    if snapshot + 1 >= len(first_row):
        return random, 0
    # Luck belongs to a receiver's row of contacts if they count once, and otherwise to each one.
    at, end = first_row[snapshot], first_row[snapshot + 1]
    if not rules.once:
        at, end = indptr[at], indptr[end]
    scale, count = wait_scale(rules.beta), 0
    while True:
        if weights is None:
            random, skip = failures(random, scale)
            at += skip
        else:  # the contacts that fail before the next success, of which an arc has its weight
            random, x = exponential(random)
            failing = x * scale
            while at < end and failing >= weights[at]:
                failing -= weights[at]
                at += 1
        if at >= end:
            return random, count
        if rules.once:
            v, word = nodes[at], load(state.exposed, nodes[at])
            for arc in range(indptr[at], indptr[at + 1]):
                word |= load(state.infected, senders[arc])
        else:
            v, word = receivers[at], load(state.infected, senders[at])
        # A step's contacts are grouped by receiver, so a repeat can only be the last entry.
        if count == 0 or state.touched[count - 1] != v:
            state.touched[count] = v
            count += 1
        store(state.exposed, v, load(state.exposed, v) | word)
        at += 1


@helper
def _recover(random: State, rules: _Rules, state: _State) -> State:
    v, scale = -1, wait_scale(rules.gamma)
    while True:
        if rules.gamma < 1:
            random, skip = failures(random, scale)
            v += skip
        v += 1
        if v >= len(state.open):
            return random
        ill = load(state.infected, v)
        store(state.infected, v, fill(ill, 0))
        if rules.reinfects:
            store(state.susceptible, v, load(state.susceptible, v) | ill)


@helper
def _end_latency(random: State, rules: _Rules, state: _State) -> State:
    v, scale = -1, wait_scale(rules.sigma)
    while True:
        random, skip = failures(random, scale)
        v += skip + 1
        if v >= len(state.open):
            return random
        waiting = load(state.latent, v)
        store(state.infected, v, load(state.infected, v) | waiting)
        store(state.latent, v, fill(waiting, 0))


@helper
def _can_go_on(incoming: Snapshots, receivers: Array, rules: _Rules, t: int, state: _State) -> bool:
    if rules.beta == 0 or (not incoming.static and t + 1 >= len(incoming.first_row)):
        return False
    for v in range(len(state.open) if rules.sigma else 0):
        if any_set(load(state.latent, v)):
            return True
    if incoming.static and rules.gamma == 0:
        for arc, v in enumerate(receivers):
            if any_set(load(state.susceptible, v) & load(state.infected, incoming.indices[arc])):
                return True
        return False
    for v in range(len(state.open)):  # noqa: SIM110 (numba has no generator expressions)
        if any_set(load(state.infected, v)):
            return True
    return False


@kernel
def _run(
    incoming: Snapshots,
    receivers: Array,
    weights: Array | None,
    rules: _Rules,
    start: Array,
    state: _State,
    seed: int,
    first: int,
    counts: Array,
) -> bool:
    """Add each step's new infections to ``counts``. Returns whether the horizon cut any short."""
    susceptible, infected, latent, exposed, caught, touched, open_ = state
    newly = latent if rules.latent else infected
    n, last, cut_short = len(open_), counts.shape[1] - 1, False
    nothing, scratch = fill(load(start, 0), 0), caught[n:]
    counted_at_end = last == 0 and not rules.reinfects  # far cheaper than in every step
    for sample in range(len(counts)):
        random = stream(seed, first + sample)
        for v in range(n):
            store(infected, v, load(start, v))
            if rules.latent:
                store(latent, v, nothing)
            store(susceptible, v, ~load(start, v) if open_[v] else nothing)
        if not counted_at_end:
            count_by_bit(start, n, scratch, counts[sample, 0])
        for t in range(rules.horizon):
            if (t + 1) % _LOOK_EVERY == 0 and not _can_go_on(incoming, receivers, rules, t, state):
                break
            random, count = _expose(random, incoming, receivers, weights, rules, t, state)
            for i in range(count):
                v = touched[i]
                every_time = rules.relapses and rules.reinfects and open_[v]
                word = load(exposed, v) if every_time else load(exposed, v) & load(susceptible, v)
                store(caught, i, word)
            random = _recover(random, rules, state)
            if rules.latent:
                random = _end_latency(random, rules, state)
            for i in range(count):
                v = touched[i]
                word = load(exposed, v) if rules.relapses and open_[v] else load(caught, i)
                store(newly, v, load(newly, v) | word)
                store(susceptible, v, load(susceptible, v) & ~word)
                store(exposed, v, nothing)
            if not counted_at_end:
                count_by_bit(caught, count, scratch, counts[sample, min(t + 1, last)])
        else:
            cut_short = True
        if counted_at_end:
            for v in range(n):
                store(caught, v, ~load(susceptible, v) if open_[v] else nothing)
            count_by_bit(caught, n, scratch, counts[sample, 0])
    return cut_short
