"""From a snapshot and a model to the sampler's arrays, and to the histories that it starts from."""

import math
from typing import TypeAlias

import numpy as np

from ..._checks import number, whole
from ..._types import Array
from ...dynamics.compartments import Disease
from ...dynamics.contacts import hazard
from ...dynamics.models import SI, SIR, as_disease, name_of
from ...limits import MAX_STEPS
from ...networks.network import Network
from ...networks.node_table import ByNode, by_node
from .likelihood import SURE, Arcs, Problem
from .sampler import NOW, Ladder
from .snapshot import ILL, RECOVERED, WELL, Snapshot, furthest_case

Time: TypeAlias = float | tuple[float, float] | None
"""When a snapshot was taken: a time, a range, or None if it is not known."""

_GENERATIONS = 10
"""An unknown time is at most this many mean waits for each link across the cases."""
_FEW_FLAWS = 2.5
"""On the upper of two rungs, which usually mix better for their cost than more would."""
_RIGID = 2.0
"""A hazard above this leaves a step so little choice that one node's times can hardly move alone.
Then the ladder is longer, and on its highest rung this share of the cases is flawed:"""
_FLAWED_SHARE = 0.15
_MOST_RUNGS = 10


def as_si_or_sir(model: Disease) -> SI | SIR:
    model = as_disease(model)
    if not isinstance(model, SI | SIR) or model.once:
        what = "exposure='once'" if model.once else name_of(model)
        raise ValueError(
            f"finding the source covers SI and SIR with the usual exposure, not {what}"
        )
    return model


def hazards_of(model: SI | SIR) -> tuple[float, float]:
    """Of transmission along one contact, and of recovery."""
    if model.continuous:
        return model.beta, model.gamma
    return hazard(model.beta), min(hazard(model.gamma), SURE)


def time_range(seen: Snapshot, model: SI | SIR, time: Time, furthest: Array) -> tuple[float, float]:
    """The earliest and the latest time of the snapshot. It refuses one that cannot be."""
    beta, gamma = hazards_of(model)
    has_recovered = bool((seen.may_be == RECOVERED).any())
    if has_recovered and gamma == 0:
        raise ValueError(
            f"the snapshot is impossible: some have recovered, but none does in {model}"
        )
    if beta == 0 and seen.is_case.sum() > 1:
        raise ValueError("the snapshot is impossible: it has several cases, but beta is 0")
    fewest_steps = max(furthest.min(), has_recovered)
    if time is None:
        weight = (
            1.0 if seen.net.weights is None or not seen.net.n_edges else np.median(seen.net.weights)
        )
        wait = 1 / (gamma or beta * weight or 1) + (not model.continuous)
        links = furthest[np.isfinite(furthest)].max() + math.log(seen.net.n_nodes)
        low, high = 0.0, min(math.ceil(_GENERATIONS * wait * (1 + links)), MAX_STEPS)
    else:
        check = number if model.continuous else whole
        ends = time if isinstance(time, tuple | list) and len(time) == 2 else (time, time)
        low, high = (float(check("time", end, 0, MAX_STEPS)) for end in ends)
        if low > high:
            raise ValueError(f"time must be (earliest, latest), not {time}")
    if high < fewest_steps and (not model.continuous or high == 0):
        needed = "some time" if model.continuous else f"{fewest_steps:g} steps or more"
        raise ValueError(
            f"the snapshot is impossible at time {high:g}: from any source, it takes {needed} to "
            "come about"
        )
    return float(low if model.continuous else max(low, fewest_steps)), float(high)


def _arcs(net: Network, beta: float) -> Arcs:
    weights = np.ones(len(net.indices)) if net.weights is None else net.weights
    return Arcs(net.indptr.astype(np.int64), net.indices.astype(np.int64), beta * weights)


def _log_prior(seen: Snapshot, prior: ByNode | None) -> Array:
    if prior is None:
        return np.zeros(seen.net.n_nodes)
    values = by_node("prior", prior, seen.net.nodes).to_numpy(float)
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError("prior must be finite and not negative at every node")
    with np.errstate(divide="ignore"):
        return np.log(values)


def pose(seen: Snapshot, model: Disease, time: Time, prior: ByNode | None) -> tuple[Problem, Array]:
    """The problem, and the positions in it of the nodes from which a chain may start."""
    model, inside = as_si_or_sir(model), seen.may_be_case
    furthest, log_prior = furthest_case(seen), _log_prior(seen, prior)
    earliest, latest = time_range(seen, model, time, furthest)
    beta, gamma = hazards_of(model)
    part = seen.net.masked(inside)
    may_be = seen.may_be[inside] & (WELL | ILL | RECOVERED if gamma else WELL | ILL)
    pace = 1 / (gamma + beta * float(part.strengths.mean()) or 1)
    problem = Problem(
        outgoing=_arcs(part, beta),
        incoming=_arcs(part.reversed(), beta),
        neighbours=_arcs(part.to_undirected(), beta),
        shield=beta * (seen.net.to_scipy() @ (seen.may_be == WELL))[inside],
        may_be=may_be,
        log_prior=log_prior[inside],
        step=float(not model.continuous),
        recovery=float(gamma),
        earliest=earliest,
        latest=latest,
        pace=pace if model.continuous else max(pace, 1.0),
    )
    can_reach = furthest <= (np.inf if model.continuous else latest)
    roots = np.flatnonzero((can_reach & np.isfinite(furthest) & np.isfinite(log_prior))[inside])
    if len(roots) == 0:
        raise ValueError(
            "the snapshot is impossible: the prior is 0 at every node that could cause it"
        )
    return problem, roots


def _first_history(problem: Problem, root: int) -> tuple[Array, Array, float]:
    """Times that follow the distance from the root. They fit the states, but may be flawed."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    indptr, others = (part.astype(np.int32) for part in problem.outgoing[:2])  # for scipy 1.13
    matrix = csr_array((np.ones(len(others)), others, indptr), shape=(len(indptr) - 1,) * 2)
    distance, before = shortest_path(matrix, "D", indices=root, return_predecessors=True)
    is_case = problem.may_be & WELL == 0
    for node in np.argsort(
        -distance
    ):  # the unobserved are infected if they lie on the way to a case
        if is_case[node] and before[node] >= 0:
            is_case[before[node]] = True
    depth = distance[is_case].max()
    stride = problem.step or problem.pace
    time = float(np.clip((depth + 1) * stride, problem.earliest, problem.latest))
    stride = problem.step or time / (depth + 1)
    infected = np.where(is_case, distance * stride, np.inf)
    has_recovered = problem.may_be & (ILL | RECOVERED) == RECOVERED
    if problem.step:
        infected[has_recovered] = np.minimum(infected[has_recovered], max(time - 1, 1))
    if problem.recovery >= SURE and problem.step:  # each is ill for just one step
        infected[(problem.may_be & RECOVERED == 0) & (infected > 0)] = time
        has_recovered |= (problem.may_be & RECOVERED > 0) & (infected < time)
    recovered = np.minimum(infected + (problem.step or 1.5 * stride), time)
    return infected, np.where(has_recovered, recovered, np.inf), time


def first_ladder(problem: Problem, root: int) -> Ladder:
    """A chain that starts with this node as the source."""
    infected, recovered, time = _first_history(problem, root)
    most_flaws, rungs = _FEW_FLAWS, 2
    if problem.step and max(problem.recovery, problem.outgoing.hazards.max(initial=0)) > _RIGID:
        most_flaws = max(_FLAWED_SHARE * np.isfinite(infected).sum(), _FEW_FLAWS)
        rungs = min(1 + math.ceil(math.sqrt(most_flaws)), _MOST_RUNGS)
    rows = (rungs, 1)
    return Ladder(
        infected=np.tile(infected, rows),
        recovered=np.tile(recovered, rows),
        pressure=np.zeros((rungs, len(infected))),
        infectors=np.zeros((rungs, len(infected)), np.int64),
        now=np.full(rows, np.array((time, root, 0), NOW)),
        on_rung=np.arange(rungs),
        prices=np.linspace(-8, -4, rungs) - math.log(problem.pace),
        targets=np.linspace(math.sqrt(0.3), math.sqrt(most_flaws), rungs) ** 2,
        spare=np.zeros((2, len(infected))),
    )
