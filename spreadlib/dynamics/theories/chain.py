"""The Markov chain of any model whose stays all end at a rate: the truth, for tiny networks.

A state of the whole network is a number, whose digit v is node v's own state. In steps the nodes
move independently, given that state. In continuous time one moves at a time, and the chances follow
the exponential of the matrix of rates.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
from scipy import sparse

from ..._types import Array
from ...networks.temporal import TemporalNetwork
from ..compartments import Compartments
from ..contacts import hazard
from ..curves import Curves, Line
from ..engines.general.results import columns_of
from ..integrate import SETTLED
from ..models import LinearThreshold, name_of
from ..scenario import too_long
from ..setting import Setting

_MOST_ENTRIES = 2e7
_MOST_STEPS = 100_000


def size_limit(rules: Compartments) -> int:
    """A node that stays, or makes one of its moves, multiplies the entries of the matrix."""
    return int(math.log(_MOST_ENTRIES) / math.log(len(rules.states) + len(set(rules.moves))))


def objection(case: Setting) -> str:
    """What in a setting this cannot solve, if anything."""
    rules = case.model.compartments
    if isinstance(case.model, LinearThreshold):
        return name_of(case.model)
    if any(rule.rate is None for exits in rules.exits.values() for rule in exits):
        return "stays that are timed by after="
    if case.net.n_nodes > size_limit(rules):
        return f"{case.net.n_nodes:,} nodes (its limit for this model is {size_limit(rules)})"
    return ""


def _moves(rules: Compartments, digits: Array, into: Array, v: int) -> tuple[Array, Array]:
    """By state of the network: v's rate or chance of each move, and that of being a new case."""
    place = {state: at for at, state in enumerate(rules.states)}
    caught, moves = np.zeros((2, len(digits), len(place)))
    for rule in rules.infections:
        hazards = np.zeros(len(place))
        for state, beta in rule.by.items():
            hazards[place[state]] = beta if rules.continuous else hazard(beta)
        pressure = (digits[:, v] == place[rule.origin]) * (hazards[digits] @ into)
        for state, share in rule.shares.items():
            caught[:, place[state]] += share * pressure
    escapes = np.ones(len(digits))
    if not rules.continuous:
        total = caught.sum(axis=1)
        escapes = np.exp(-total)
        caught *= (-np.expm1(-total) / np.where(total > 0, total, 1))[:, None]
    for origin, exits in rules.exits.items():
        for progress in exits:
            for state, share in progress.shares.items():
                rate = share * (progress.rate or 0)
                moves[:, place[state]] += (digits[:, v] == place[origin]) * escapes * rate
    is_well = ~np.isin(digits[:, v], [place[state] for state in rules.ill])
    from_outside = moves[:, [place[state] for state in rules.ill]].sum(axis=1)
    return moves + caught, is_well * (caught.sum(axis=1) + from_outside)


def _matrix(rules: Compartments, digits: Array, weights: Array) -> sparse.csr_array:
    """Entry (j, i) leads from state i to j. A last row for each node adds up its infections."""
    size, n = digits.shape
    every, parts, cases = np.arange(size), [], []
    origins, targets, chances = every, every, np.ones(size)
    for v in range(n):
        moves, new_cases = _moves(rules, digits, weights[:, v], v)
        moves[every, digits[:, v]] += int(not rules.continuous) - moves.sum(axis=1)
        cases.append(new_cases)
        if rules.continuous:
            origins, targets, chances = every, every, np.ones(size)
        row, state = np.nonzero(moves[origins])
        origins, chances = origins[row], chances[row] * moves[origins[row], state]
        targets = targets[row] + (state - digits[origins, v]) * len(rules.states) ** v
        if rules.continuous or v == n - 1:
            parts.append(sparse.csr_array((chances, (targets, origins)), shape=(size, size)))
    sums = sparse.eye_array(n) * float(not rules.continuous)
    blocks: list[list[Any]] = [
        [sum(parts[1:], parts[0]), None],
        [sparse.csr_array(np.array(cases)), sums],
    ]
    return sparse.block_array(blocks, format="csr")


def _stepper(rules: Compartments, digits: Array, weights: Array) -> Callable[[Array, float], Array]:
    from scipy.sparse.linalg import expm_multiply

    matrix = _matrix(rules, digits, weights)
    if rules.continuous:
        return lambda chances, time: expm_multiply(matrix * time, chances)
    return lambda chances, time: matrix @ chances


def _steppers(
    case: Setting, digits: Array, free: Array
) -> Iterator[Callable[[Array, float], Array]]:
    """What advances the chances from each whole time. ``free`` marks those who are not immune."""
    net, rules = case.net, case.model.compartments
    if isinstance(net, TemporalNetwork):
        for step in range(net.n_steps):
            yield _stepper(rules, digits, net.snapshot(step).to_scipy().toarray()[free][:, free])
        weights = np.zeros((net.n_nodes, net.n_nodes))
    else:
        weights = net.to_scipy().toarray()
    last = _stepper(rules, digits, weights[free][:, free])
    while True:
        yield last


def exact(case: Setting) -> Curves:
    """Follow the chance of every state of the network, in which the immune have no digit."""
    rules, free = case.model.compartments, np.ones(case.net.n_nodes, bool)
    free[case.immune] = False
    base, n = len(rules.states), int(free.sum())
    places = base ** np.arange(n)
    digits = np.arange(base**n)[:, None] // places % base
    chances = np.zeros(base**n + n)
    chances_of_states, infections = np.split(chances, [base**n])
    if len(case.sources):
        sources = (np.cumsum(free) - 1)[case.sources]
        chances_of_states[places[sources] @ case.source_states] = infections[sources] = 1
    else:
        chances_of_states[places * case.source_states[0]] = infections[:] = 1 / n
    in_state = np.stack([(digits == state).sum(axis=1) for state in range(base)])
    rates = [rule.rate or 1 for exits in rules.exits.values() for rule in exits]

    def row() -> list[float]:
        """The general engine's columns: the states, the immune, and the infections twice."""
        cases = chances[base**n :].sum()
        return [*(in_state @ chances[: base**n]), len(case.immune), cases, cases]

    rows, end = [row()], math.inf if case.horizon is None else case.horizon
    for t, advance in zip(count(), _steppers(case, digits, free)):
        if t >= end:
            break
        before, chances = chances, advance(chances, min(end - t, 1))
        if case.horizon is None and np.abs(chances - before).sum() < SETTLED * min([1, *rates]):
            break
        if t > _MOST_STEPS and case.horizon is None:
            raise too_long(case.model)
        rows.append(row())
    table, columns = np.array(rows), columns_of(case)
    curves = Curves.predicted("exact", *(table[:, c].sum(axis=1) for c in columns.series.values()))
    lines = {
        state: Line(table[:, parts].sum(axis=1), np.zeros(len(rows)), columns.kinds[state])
        for state, parts in columns.states.items()
    }
    risk = np.zeros(case.net.n_nodes)
    risk[free] = chances[base**n :]
    return replace(
        curves,
        risk=None if rules.reinfects else case.net.series(risk, "risk"),
        lines=lines,
        times=case.times,
        continuous=rules.continuous,
    )
