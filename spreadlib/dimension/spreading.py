"""The dimensional model: an outbreak as a ball that grows by one shell after another."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from .._checks import number, positive, whole
from ..dynamics.curves import STATES, Curves
from ..dynamics.integrate import SETTLED
from ..dynamics.models import Model, as_model
from ..dynamics.scenario import Scenario, too_long
from ..dynamics.theories.mean_field import infection_chance
from ..limits import MAX_NODES, MAX_STEPS
from ..networks.network import NetworkLike
from ..networks.temporal import flat
from .power_law import Fit, as_fit

_LOOK_AHEAD = 10_000
"""How far past the steps asked for to seek t_max. An outbreak can take for ever to get there."""


def inward_links(dimension: float, mean_degree: float, r: float) -> float:
    """Eq. 6: b, the links from a node at distance r + 1 into the ball of radius r."""
    return 1 + (mean_degree - 1) / sum((1 + m / r) ** (dimension - 1) for m in range(3))


def new_infections(
    model: Model,
    *,
    infected: float,
    affected: float,
    dimension: float,
    alpha: float,
    mean_degree: float,
) -> float:
    """Eqs. 3 to 6: infections in the next step, on the shell just outside the affected ball.

    The ball has radius r, and a share a of its surface is infected. A node just outside has b links
    into it. With ``u(r) = alpha * r**(D - 1)`` nodes at distance r::

        r   = (D / alpha * (I + R - 1) + 2 ** -D) ** (1 / D) - 1 / 2     (3)
        new = beta * u(r + 1) * (1 - (1 - a) ** b)                       (4)
        a   = min(1, I / u(r))                                           (5)
        b   = 1 + (<k> - 1) * u(r) / (u(r) + u(r + 1) + u(r + 2))        (6)

    Parameters
    ----------
    model
        Eq. 4 is for ``once`` exposure. With ``per_neighbour`` exposure, which the paper does not
        treat, each of the b links transmits by itself.
    infected, affected
        I and I + R, in nodes.
    dimension, alpha, mean_degree
        The geometry, as in a `Fit`.

    Returns
    -------
    float
        The expected number of nodes.

    Examples
    --------
    The source alone has alpha neighbours.

    >>> import spreadlib as sl
    >>> new_infections(sl.SI(0.25), infected=1, affected=1, dimension=2, alpha=4, mean_degree=4)
    1.0
    """
    r = (dimension / alpha * (affected - 1) + 0.5**dimension) ** (1 / dimension) - 0.5
    if affected <= 1 or r <= 0:
        return model.beta * alpha
    share = min(1, infected / (alpha * r ** (dimension - 1)))
    chance = infection_chance(model, share, inward_links(dimension, mean_degree, r))
    return float(alpha * (r + 1) ** (dimension - 1) * chance)


def _course(model: Model, **geometry: float) -> Iterator[tuple[float, float]]:
    """I and I + R at steps 0, 1, 2, ... (Eq. 1)."""
    infected = affected = 1.0
    while True:
        yield infected, affected
        new = new_infections(model, infected=infected, affected=affected, **geometry)
        infected = (1 - model.gamma) * infected + new
        affected += new


def curves(
    model: Model, *, dimension: float, alpha: float, mean_degree: float, n_nodes: int, steps: int
) -> Curves:
    """Eq. 1 for any geometry, from one infected node.

    With new(t) from `new_infections`::

        S(t + 1) = S(t) - new(t)
        I(t + 1) = I(t) + new(t) - gamma * I(t)

    Parameters
    ----------
    model, steps
        As in `spreadlib.simulate`.
    dimension, alpha, mean_degree, n_nodes
        The geometry, as in a `Fit`.

    Returns
    -------
    Curves
        The expected course. Nothing limits it to N nodes, so S can turn negative.

    Examples
    --------
    On a ring, a sure infection takes two nodes a step.

    >>> import spreadlib as sl
    >>> ring = curves(sl.SI(1.0), dimension=1, alpha=2, mean_degree=2, n_nodes=100, steps=3)
    >>> ring.infected.round(6).tolist()
    [1.0, 3.0, 5.0, 7.0]
    """
    course = _course(
        as_model(model),
        dimension=number("dimension", dimension, 1),
        alpha=positive("alpha", alpha),
        mean_degree=number("mean_degree", mean_degree, 1),
    )
    n_nodes = whole("n_nodes", n_nodes, 0, MAX_NODES)
    steps = whole("steps", steps, 0, MAX_STEPS)
    infected, affected = np.array(list(islice(course, steps + 1))).T
    susceptible, recovered = n_nodes - affected, affected - infected
    return Curves.predicted("dimensional", susceptible, infected, recovered, affected)


def _geometry(found: Fit) -> dict[str, float]:
    return {"dimension": found.dimension, "alpha": found.alpha, "mean_degree": found.mean_degree}


def _last_valid_step(found: Fit, model: Model, horizon: int) -> int | None:
    """`t_max`, or None if that lies beyond the horizon."""
    ball = found.ball
    course = islice(_course(model, **_geometry(found)), horizon + 1)
    for t, (infected, affected) in enumerate(course):
        if affected > ball:
            return t - 1
        if infected <= SETTLED or model.beta == model.gamma == 0:
            return t
    return None


def t_max(net: NetworkLike | Fit, model: Model) -> int:
    """The last step at which the dimensional model's outbreak fits in the fitted ball.

    Parameters
    ----------
    net
        A connected, undirected network, or its `Fit`.
    model
        As in `spreadlib.simulate`.

    Returns
    -------
    int
        That step or, if the outbreak dies out first, the step at which it does.

    Examples
    --------
    >>> import spreadlib as sl
    >>> t_max(sl.generators.lattice(21), sl.SIR(0.1, 0.05, "once"))
    79
    """
    last = _last_valid_step(as_fit(net), as_model(model), MAX_STEPS)
    if last is None:
        raise too_long(model)
    return last


def dimensional(case: Scenario) -> Curves:
    """`curves` for a network's own geometry.

    Parameters
    ----------
    case
        The network, model and steps, as `spreadlib.predict` passes them on.

    Returns
    -------
    Curves
        They stop at `t_max` unless asked for more steps, and then mark those as not valid.

    Examples
    --------
    >>> import spreadlib as sl
    >>> grid = sl.generators.lattice(21)
    >>> found = sl.predict(grid, sl.SI(0.25), method="dimensional", steps=1, check=False)
    >>> found.infected.round(6).tolist()
    [1.0, 2.0]
    """
    found = as_fit(flat(case.net))
    if case.steps is None:
        steps = last = t_max(found, case.model)
    else:
        steps = case.steps
        ahead = _last_valid_step(found, case.model, steps + _LOOK_AHEAD)
        last = steps if ahead is None else ahead
    notes = []
    if steps > last:
        notes.append(f"valid only up to t_max = {last}")
    if not found.reliable:
        notes.append(f"the fit rests on only {found.r_max} distances")
    result = curves(case.model, **_geometry(found), n_nodes=found.n_nodes, steps=steps)
    return replace(result, valid_until=last, note="; ".join(notes))


def euclidean_error(predicted: Curves, observed: Curves, *, steps: int) -> float:
    """The distance between two curves in (S, I, R), averaged over time.

    With dS, dI and dR the gaps between them at one step::

        error = mean over t = 0, ..., steps of sqrt(dS**2 + dI**2 + dR**2)

    Parameters
    ----------
    predicted, observed
        The two curves.
    steps
        The last step that counts. The paper takes `t_max`.

    Returns
    -------
    float
        The error, in nodes.

    Examples
    --------
    These agree at step 0. At step 1, S and I each differ by 2.

    >>> import spreadlib as sl
    >>> ring = dict(dimension=1, alpha=2, mean_degree=2, n_nodes=100, steps=1)
    >>> round(euclidean_error(curves(sl.SI(1.0), **ring), curves(sl.SI(0.0), **ring), steps=1), 4)
    1.4142
    """
    predicted, observed = predicted.until(steps), observed.until(steps)
    gaps = [getattr(predicted, state) - getattr(observed, state) for state in STATES]
    return float(np.linalg.norm(gaps, axis=0).mean())
