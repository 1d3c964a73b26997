"""Fitting a line list, by its exact likelihood."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from ..._types import Array
from ..._warnings import out_of_range
from ...dynamics.contacts import CERTAIN, added_up, hazard
from ...dynamics.models import ONE_TRY
from ...dynamics.setting import Setting, Stage
from ...networks.network import counted
from ...networks.temporal import AnyNetwork, TemporalNetwork
from .likelihood import Events
from .parameters import OUTSIDE, Named, chosen, from_hazard, values_of, with_outside, with_values
from .paths import paths
from .result import Fit
from .spells import ORDER, Spells, exposures

_STAYS = {"sigma": ORDER[0:2], "gamma": ORDER[1:3], "omega": ORDER[2:4]}
_STAY_NAMES = {
    "sigma": "latent periods",
    "gamma": "infectious periods",
    "omega": "spells of immunity",
}
_TANGLED = 0.95
"""Estimates that are correlated more than this cannot be told apart."""
_UNLIKELY = 1e-4
"""The chance of a test of the model below which it is said not to fit."""
_DRAWS, _RUNS_EACH = 100, 10


def _built(
    layers: Mapping[str, AnyNetwork], model: Named, hazards: Mapping[str, float]
) -> tuple[AnyNetwork, Named]:
    """The network and the model that these hazards give."""
    values = {name: from_hazard(value, model.continuous) for name, value in hazards.items()}
    if list(layers) == ["beta"]:
        return layers["beta"], with_values(model, values)
    net = added_up([(layer, hazards[name]) for name, layer in layers.items()])
    return net, with_values(model, values | {"beta": 1 if model.continuous else ONE_TRY.beta})


@dataclass(frozen=True, eq=False)
class ListEvidence:
    layers: Mapping[str, AnyNetwork]
    model: Named
    found: Spells
    hazards: dict[str, float]
    spreads: dict[str, float]
    """For those that were fitted, about the standard error of the hazard's square root."""

    @cached_property
    def observed(self) -> pd.Series:
        start, until = self.found.start, self.found.until
        times = until - np.arange(math.floor(until - start), -1, -1)
        counts = np.bincount(
            np.searchsorted(times, self.found.cases["infected"] - 1e-9), minlength=len(times)
        )
        return pd.Series(
            counts, pd.Index(times.astype(int) if until % 1 == 0 else times, name="t"), name="cases"
        )

    def _simulate(
        self, start: float, states: pd.Series, times: Array, seed: int, smallest: int
    ) -> dict[str, Array]:
        """Outbreaks from nodes in these states, with the rates drawn afresh for every few."""
        random, parts = np.random.default_rng(seed), []
        layers = {name: _from(layer, start) for name, layer in self.layers.items()}
        sources = states.index.to_numpy(np.int32)
        for draw in range(_DRAWS):
            drawn = {
                name: random.normal(math.sqrt(self.hazards[name]), s) ** 2
                for name, s in self.spreads.items()
            }
            net, model = _built(layers, self.model, self.hazards | drawn)
            outside = from_hazard((self.hazards | drawn)[OUTSIDE], model.continuous)
            first = np.array([model.states.index(state) for state in states], np.int32)
            stages = [Stage(0, net, with_outside(model, outside))]
            case = Setting(
                stages, sources, len(sources), first, self.found.immune, times[-1], times
            )
            parts.append(paths(case, seed + draw, _RUNS_EACH, smallest))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _states(self, cases: pd.DataFrame, time: float) -> pd.Series:
        """By node, for those that are not susceptible then."""
        latest = (
            cases[cases["infected"] <= time].drop_duplicates("node", keep="last").set_index("node")
        )
        passed = [latest[name] <= time for name in reversed(ORDER[1:])]
        states = pd.Series(np.select(passed, ["S", "R", "I"], "E"), latest.index)
        return states[states != "S"]

    def replicas(self, seed: int) -> Array:
        cases, start = self.found.cases, self.found.start
        states = self._states(cases, start)
        size = cases["node"].nunique()
        takes_off = min(
            len(states) + math.isqrt(next(iter(self.layers.values())).n_nodes), size // 2
        )
        times = np.maximum(self.observed.index.to_numpy() - start, 0)
        found = self._simulate(start, states, times, seed, takes_off)["cases"]
        return found if len(found) else self._simulate(start, states, times, seed, 0)["cases"]

    def futures(self, steps: int, series: str, seed: int) -> Array:
        until = self.found.until
        return self._simulate(
            until, self._states(self.found.cases, until), np.arange(steps + 1), seed, 0
        )[series][:, 1:]


def _from(net: AnyNetwork, time: float) -> AnyNetwork:
    """The contacts from this time on, with the clock set back to 0."""
    if not isinstance(net, TemporalNetwork) or time == 0:
        return net
    first = math.floor(time)
    rows = net.contacts[:, 0] >= first
    return replace(
        net,
        contacts=(net.contacts[rows] - [first, 0, 0]).astype(np.int32),
        weights=None if net.weights is None else net.weights[rows],
        n_steps=max(net.n_steps - first, 1),
    )


def _infection(found: Spells, layers: Mapping[str, AnyNetwork]) -> tuple[Events, pd.DataFrame]:
    """With a route for each layer and one for the outside. Also the possible infectors."""
    caught = found.cases.index[~found.cases["is_source"]]
    totals, links = zip(*(exposures(found, layer) for layer in layers.values()))
    pressures = [
        link.groupby("case")["weight"].sum().reindex(caught, fill_value=0) for link in links
    ]
    waiting = (found.susceptible["end"] - found.susceptible["start"]).clip(lower=0).sum()
    events = Events(
        np.column_stack([*pressures, np.ones(len(caught))]),
        np.array([*totals, waiting]),
        not found.step,
    )
    return events, pd.concat(links, keys=range(len(links)), names=["route", None]).reset_index(
        "route"
    )


def _stays(found: Spells, name: str) -> tuple[Events, Array]:
    """The ends of one kind of stay, and the lengths of those that began."""
    begins, ends = (found.cases[column].to_numpy() for column in _STAYS[name])
    skipped = (begins == found.start) & (ends == begins)  # as by a source that starts infectious
    began = np.isfinite(begins) & ~skipped
    ends, begins = ends[began], begins[began]
    lengths, ended = np.minimum(ends, found.until) - begins, np.isfinite(ends)
    exposure = lengths.sum() - found.step * ended.sum()
    return Events(np.ones((ended.sum(), 1)), np.array([exposure]), not found.step), np.stack(
        [lengths, ended]
    )


def _ages_matter(lengths: Array, ended: Array, step: float) -> bool:
    """Whether young stays end at another rate than old ones, which a constant rate forbids."""
    from scipy.stats import binomtest

    ended = ended.astype(bool)
    if ended.sum() < 10:
        return False
    cut = max(np.quantile(lengths[ended], 0.3, method="lower") * (1 - 1e-6), step)
    cut = math.floor(cut) if step else cut
    young = np.minimum(lengths, cut).sum() / lengths.sum()
    early = int((lengths[ended] <= cut).sum())
    return 0 < young < 1 and binomtest(early, int(ended.sum()), young).pvalue < _UNLIKELY


def _seems_immune(
    found: Spells, layers: Mapping[str, AnyNetwork], hazards: Mapping[str, float]
) -> bool:
    """Whether nobody was infected twice, though the model expects many to be."""
    again = found.susceptible[found.susceptible["start"] > found.start]
    if again.empty or (again["case"] >= 0).any():
        return False
    later = replace(found, susceptible=again)
    expected = sum(hazards[name] * exposures(later, layer)[0] for name, layer in layers.items())
    return math.exp(-expected) < _UNLIKELY


def _infectors(
    found: Spells, links: pd.DataFrame, hazards: Array, labels: pd.Index
) -> pd.DataFrame:
    caught = found.cases[~found.cases["is_source"]]
    from_outside = pd.DataFrame({"case": caught.index, "infector": -1, "hazard": hazards[-1]})
    links = pd.concat(
        [links.assign(hazard=links["weight"] * hazards[links["route"]]), from_outside]
    )
    summed = links.groupby(["case", "infector"])["hazard"].sum()
    shares = (summed / summed.groupby("case").transform("sum")).rename("chance").reset_index()
    best = shares.sort_values("chance", ascending=False, kind="stable").drop_duplicates("case")
    best = best.set_index("case").loc[caught.index]
    names = np.where(best["infector"] < 0, None, labels[best["infector"]].to_numpy(object))  # type: ignore[call-overload]
    columns = {
        "infected": caught["infected"].to_numpy(),
        "infector": pd.Series(names, dtype=object),
        "chance": best["chance"].to_numpy(),
    }
    return pd.DataFrame(columns).set_axis(labels[caught["node"]])


def _need_outside(found: Spells, events: Events, routes: Array, labels: pd.Index) -> str:
    """What to say of the cases that none of these routes can explain, if there are any."""
    caught = found.cases[~found.cases["is_source"]]
    alone = caught[~events.pressures[:, routes].any(axis=1)]
    if alone.empty:
        return ""
    label, time = labels[alone["node"]].tolist()[0], alone["infected"].iloc[0]
    return (
        f"{counted(len(alone), 'case')} had no infectious neighbour, such as {label!r} at {time:g}"
    )


def fit_list(
    layers: Mapping[str, AnyNetwork],
    model: Named,
    found: Spells,
    fit: Sequence[str] | str | None,
    outside: float | None,
    level: float,
) -> Fit:
    """``layers`` has the networks by the name of their beta."""
    from scipy.stats import chi2

    given, labels = values_of(model), next(iter(layers.values())).labels
    stays = [name for name in _STAYS if name in given]
    names = chosen(fit, [*layers, *stays], [OUTSIDE])
    given |= dict.fromkeys(layers, model.beta) | {OUTSIDE: outside or 0.0}
    hazards = {n: v if model.continuous else min(hazard(v), CERTAIN) for n, v in given.items()}
    infection, links = _infection(found, layers)
    doubts: list[str] = []
    open_routes = np.array([name in names or hazards[name] > 0 for name in [*layers, OUTSIDE]])
    if unexplained := _need_outside(found, infection, open_routes, labels):
        if outside is not None:
            raise ValueError(
                f"the model cannot produce this list: {unexplained}. Leave out outside="
            )
        names.append(OUTSIDE)
        doubts.append(
            f"the network alone cannot produce this list: {unexplained}, so infection from "
            "outside was fitted too. If cases or contacts are missing instead, beta is too low"
        )
    blocks = {(*layers, OUTSIDE): infection}
    for name in stays:
        blocks[name,], (lengths, ended) = _stays(found, name)
        if name in names and _ages_matter(lengths, ended, found.step):
            doubts.append(
                f"the model cannot produce these {_STAY_NAMES[name]}, which do not end at a "
                f"constant rate: {name} gives only their mean, and a forecast will be off"
            )
    intervals: dict[str, tuple[float, float]] = {}
    total, drop = 0.0, chi2.ppf(level, 1) / 2
    for routes, events in blocks.items():
        free = np.isin(routes, names)
        best, value = events.best(np.array([hazards[name] for name in routes]), free)
        hazards |= dict(zip(routes, best.tolist()))
        total += value
        intervals |= {
            routes[at]: events.interval(best, free, at, drop)
            for at in np.flatnonzero(free).tolist()
        }
        fitted = np.flatnonzero(free & events.pressures.any(axis=0))
        together = events.correlations(best, fitted)
        for i, j in combinations(range(len(fitted)), 2):
            if abs(together[i, j]) > _TANGLED:
                doubts.append(
                    f"the data cannot tell {routes[fitted[i]]} and {routes[fitted[j]]} apart"
                )
    doubts += [
        f"the data say nothing of {name}" for name in names if intervals[name] == (0, math.inf)
    ]
    if _seems_immune(found, layers, hazards):
        doubts.append(
            "the model cannot produce this list, in which nobody falls ill twice: try SIR"
        )
    if found.ignores_recoveries:
        doubts.append("the list has recoveries, which SI cannot produce, so beta is off: try SIR")
    for doubt in doubts:
        out_of_range(doubt)
    net, fitted_model = _built(layers, model, hazards)
    widths = {name: np.diff(np.sqrt(ends))[0] for name, ends in intervals.items()}
    spreads = {
        name: w / (2 * math.sqrt(2 * drop)) for name, w in widths.items() if math.isfinite(w)
    }
    ends = [
        tuple(float(from_hazard(end, model.continuous)) for end in intervals[name])
        for name in names
    ]
    return Fit(
        method="likelihood",
        model=fitted_model,
        network=net,
        estimate=pd.Series(
            [from_hazard(hazards[name], model.continuous) for name in names], names, name="estimate"
        ),
        interval=pd.Series(ends, names, name="interval"),
        level=level,
        doubts=tuple(doubts),
        assumptions=tuple(found.notes),
        evidence=ListEvidence(layers, model, found, hazards, spreads),
        outside=from_hazard(hazards[OUTSIDE], model.continuous),
        log_likelihood=total,
        infectors=_infectors(
            found, links, np.array([hazards[name] for name in (*layers, OUTSIDE)]), labels
        ),
    )
