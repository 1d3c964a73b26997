"""The chance that an edge transmits at some time in a case's whole illness.

An edge of weight w escapes a stay of length X, in a state that transmits with hazard h, with chance
exp(-h w X). The mean of the product of those over the course of the illness is its chance of never
transmitting.
"""

import math

import numpy as np

from .._types import Array
from ..networks.network import Network
from .compartments import Compartments, Disease
from .contacts import Factors, as_contacts, hazard, step_chances
from .laws import Atoms
from .models import SEIR, SIRS, LinearThreshold, Model
from .rules import Progress

_MOST_WEIGHTS = 512
"""Beyond this many different weights, the chances are interpolated."""
_NEGLIGIBLE = 1e-16
_MOST_STEPS = 10**6


def _in_steps(rule: Progress) -> Atoms:
    """The law of a rule's time, rounded up to whole steps."""
    assert rule.law is not None
    if not rule.law.continuous:  # scipy may sum all the values anew for each chance in the tail
        points, weights = rule.law.atoms(math.inf)
        return Atoms(np.ceil(points - 1e-9), weights)
    last = min(float(rule.law.beyond(np.array([_NEGLIGIBLE]))[0]), _MOST_STEPS)
    steps = np.arange(math.ceil(last) + 1.0)
    later = rule.law.outlasts(steps + 1e-9)
    later[-1] = 0
    return Atoms(steps, -np.diff(later, prepend=1))


def _atoms(rule: Progress, continuous: bool) -> Atoms:
    if rule.law is None:
        return Atoms(np.array([rule.fixed]), np.ones(1))
    with np.errstate(all="ignore"):  # scipy's laws take log(0) at their extremes
        return rule.law.atoms(math.inf) if continuous else _in_steps(rule)


def _outlasts(atoms: Atoms, times: Array, ties: bool) -> Array:
    """The chance that a time with this law comes after each of these, or with ``ties`` at it."""
    beyond = np.append(np.cumsum(atoms.weights[::-1])[::-1], 0)
    return beyond[np.searchsorted(atoms.points, times, "left" if ties else "right")]


def _ways_out(exits: list[Progress], continuous: bool) -> list[Atoms]:
    """For each rule, the times at which it is the first to end the stay, and their chances."""
    laws = []
    for rule in exits:
        if rule.rate is not None:  # as a law of its own, so that it can race the others
            from scipy import stats

            law = stats.expon(scale=1 / rule.rate) if continuous else stats.geom(min(rule.rate, 1))
            rule = Progress(rule.origin, rule.to, after=law)
        laws.append(_atoms(rule, continuous))
    ways = []
    for i, (points, weights) in enumerate(laws):
        for j, other in enumerate(laws):
            if j != i:
                weights = weights * _outlasts(other, points, ties=j > i)
        ways.append(Atoms(points[weights > 0], weights[weights > 0]))
    total = sum(way.weights.sum() for way in ways)
    return [Atoms(points, weights / total) for points, weights in ways]


def _escapes(exits: list[Progress], hazards: Array, continuous: bool) -> list[Array]:
    """For each rule, the chance that it ends the stay with the edge not having transmitted."""
    if len(exits) == 1 and (rate := exits[0].rate) is not None:
        if continuous:
            return [rate / (rate + hazards)]
        fails = np.exp(-hazards)
        return [rate * fails / (rate * fails - np.expm1(-hazards))]
    escapes = []
    for points, weights in _ways_out(exits, continuous):
        lengths = np.minimum(points, 1e150)  # which may be infinite, and meet a hazard of 0
        escapes.append(np.array([np.exp(-h * lengths) @ weights for h in hazards]))
    return escapes


def _by_course(rules: Compartments, weights: Array) -> Array:
    """Solve, for each ill state, the chance of escaping from there on."""
    infection, *others = (rule for rule in rules.infections if rule.origin == rules.start)
    if others or set(rules.infectible) & set(rules.ill):
        raise ValueError(
            "this model has no single chance that an edge transmits, since it has several ways of "
            "infection, or contact changes the ill: use simulate"
        )
    ill = rules.ill
    system = np.tile(np.eye(len(ill)), (len(weights), 1, 1))
    done = np.zeros((len(weights), len(ill)))
    for at, state in enumerate(ill):
        beta = infection.by.get(state, 0)
        hazards = weights * (beta if rules.continuous else hazard(beta))
        if not rules.exits[state]:
            done[:, at] = hazards == 0
        exits = rules.exits[state]
        for rule, escape in zip(exits, _escapes(exits, hazards, rules.continuous) if exits else ()):
            for to, share in rule.shares.items():
                if to in ill:
                    system[:, at, ill.index(to)] -= share * escape
                else:
                    done[:, at] += share * escape
    escaping = (np.linalg.pinv(system) @ done[..., None])[..., 0]
    first = [(ill.index(state), share) for state, share in infection.shares.items() if state in ill]
    return np.clip(sum((share * (1 - escaping[:, at]) for at, share in first), 0 * weights), 0, 1)


def transmissibilities(model: Disease, weights: Array) -> Array:
    """For an edge of each weight, the chance that a new case transmits along it.

    >>> import spreadlib as sl
    >>> transmissibilities(sl.SIR(0.5, 1), np.array([1.0, 2.0]))
    array([0.5 , 0.75])
    """
    if isinstance(model, SEIR) and model.sigma == 0:
        return np.zeros(len(weights))
    if isinstance(model, Model | SEIR | SIRS):
        first = model.beta * weights if model.continuous else step_chances(model.beta, weights)
        recovers_first = model.gamma if model.continuous else model.gamma * (1 - first)
        return first / np.where(first > 0, first + recovers_first, 1)
    rules = model.compartments
    if rules.start not in rules.infectible:
        raise ValueError(f"nobody can be infected in the state {rules.start!r}, where nodes start")
    distinct, places = np.unique(weights, return_inverse=True)
    if len(distinct) <= _MOST_WEIGHTS:
        return _by_course(rules, distinct)[places]
    from scipy.interpolate import CubicSpline

    grid = np.geomspace(distinct[0], distinct[-1], _MOST_WEIGHTS)
    return np.clip(CubicSpline(np.log(grid), _by_course(rules, grid))(np.log(weights)), 0, 1)


def edge_chances(net: Network, model: Disease) -> Array:
    """`transmissibilities` for each entry of the network's ``indices``."""
    if isinstance(model, LinearThreshold):
        raise ValueError("under LinearThreshold an edge has no chance of its own: use simulate")
    contacts, model = as_contacts(net, model, Factors())
    if contacts.weights is None:
        return np.full(len(net.indices), transmissibilities(model, np.ones(1))[0])
    return transmissibilities(model, contacts.weights)
