"""Fitting counts, by simulation. `nearest` has the method.

Each parameter is equally likely on a logarithmic scale, within a wide box round its starting value.
Each round simulates outbreaks from all over the box, and then shrinks it round those that are near
the record. Every point of the box gets the same number of outbreaks *that take off*, however many
tries that takes. Values at which most outbreaks die early are then not held against the fit, which
is right, since an outbreak that dies early is not recorded.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._parallel import run_pieces, spans
from ..._types import Array
from ..._warnings import out_of_range
from ...dynamics.setting import Setting
from ...networks.temporal import flat
from . import nearest
from .parameters import OUTSIDE, REPORTED, Named, chosen, values_of, with_outside, with_values
from .paths import paths, with_model
from .result import Fit

_WIDTH = math.log(100)
"""The first box reaches this factor either way from the starting values."""
_RUNS_EACH = 6
_POINTS, _LAST_POINTS = 256, 1024
_PIECES = 32
"""A round is shared out in about this many pieces of work."""
_MOST_ROUNDS = 5
_KEPT = 500
_TANGLED = 0.9
_WIDE = math.log(4)
"""An interval whose ends differ by more than this factor says little."""


class Table(NamedTuple):
    """Simulated outbreaks."""

    logs: Array
    """By outbreak, the logs of its parameters."""
    series: dict[str, Array]
    """By outbreak and time, as they would be reported."""
    weights: Array

    def only(self, rows: Array) -> "Table":
        return Table(
            self.logs[rows], {k: v[rows] for k, v in self.series.items()}, self.weights[rows]
        )


def _joined(tables: Sequence[Table]) -> Table:
    series = {name: np.concatenate([t.series[name] for t in tables]) for name in tables[0].series}
    return Table(
        np.concatenate([t.logs for t in tables]),
        series,
        np.concatenate([t.weights for t in tables]),
    )


@dataclass(frozen=True, eq=False)
class Simulator:
    case: Setting
    model: Named
    names: list[str]
    given: dict[str, float]
    """Every parameter, for those that are not fitted."""
    observed: pd.Series
    smallest: int
    """An outbreak takes off if it infects this many within the record."""
    effort: float
    executor: Executor | None

    def _at(self, logs: Array, seed: int) -> Table:
        values = self.given | dict(zip(self.names, np.exp(logs).tolist()))
        model = with_outside(with_values(self.model, values), values[OUTSIDE])
        series = paths(with_model(self.case, model), seed, _RUNS_EACH, self.smallest)
        found, random = len(series["cases"]), np.random.default_rng(seed)
        if values[REPORTED] < 1:
            series = {
                name: random.binomial(path, values[REPORTED]) for name, path in series.items()
            }
        return Table(np.tile(logs, (found, 1)), series, np.full(found, 1 / max(found, 1)))

    def table(self, box: Array, points: int, random: np.random.Generator) -> Table:
        """Outbreaks from points that fill the box evenly."""
        from scipy.stats import qmc

        count = max(round(points * self.effort), 32)
        logs = box[0] + qmc.Halton(len(self.names), seed=random).random(count) * (box[1] - box[0])
        jobs = list(zip(logs, random.integers(2**62, size=count).tolist()))
        pieces = [jobs[span.start : span.stop] for span in spans(count, count // _PIECES)]
        task = partial(_simulate_all, replace(self, executor=None))
        arcs = len(flat(self.case.net).indices)
        return _joined(list(run_pieces(task, pieces, self.executor, "fitting", arcs=arcs)))

    def features(self, records: Array) -> Array:
        """Of the times at which something was counted."""
        return nearest.features(records[:, : len(self.observed)][:, self.observed.notna()])

    def compare(self, table: Table) -> tuple[Array, Array]:
        """The table's features, and the record's own."""
        own = self.features(self.observed.to_numpy()[None])[0]
        return self.features(table.series[str(self.observed.name)]), own

    def near(self, table: Table, unknowns: Array, count: int) -> Array:
        if len(table.logs) < 20:
            raise ValueError(
                f"the model cannot produce these counts: with no values near those of {self.model} "
                f"do outbreaks reach {self.smallest} cases in time. Check those values, the "
                "network and sources="
            )
        return nearest.nearest(
            *self.compare(table), unknowns, table.weights, min(count, len(unknowns) // 2)
        )


def _simulate_all(simulator: Simulator, jobs: list[tuple[Array, int]]) -> Table:
    return _joined([simulator._at(*job) for job in jobs])


@dataclass(frozen=True, eq=False)
class CountEvidence:
    simulator: Simulator
    box: Array
    kept: Table

    @property
    def observed(self) -> pd.Series:
        return self.simulator.observed

    def replicas(self, seed: int) -> Array:
        return self.kept.series[str(self.observed.name)]

    def futures(self, steps: int, series: str, seed: int) -> Array:
        simulator, past = self.simulator, len(self.observed)
        longer = replace(simulator.case, horizon=past - 1 + steps)
        random = np.random.default_rng(seed)
        table = replace(simulator, case=longer).table(self.box, _LAST_POINTS, random)
        roots = np.sqrt(table.series[series][:, past:])
        stretches = [part.mean(axis=1) for part in np.array_split(roots, min(3, steps), axis=1)]
        rows = simulator.near(table, np.column_stack([roots[:, 0], *stretches]), _KEPT)
        simulated, own = simulator.compare(table.only(rows))
        moved = nearest.adjusted(simulated, own, roots[rows], table.weights[rows])
        chances = table.weights[rows] / table.weights[rows].sum()
        drawn = moved[random.choice(len(rows), 4 * len(rows), p=chances)]
        return np.minimum(np.maximum(drawn, 0) ** 2, simulator.case.net.n_nodes).round()


def _first_box(names: list[str], given: dict[str, float], continuous: bool, n_nodes: int) -> Array:
    """The logs of the least and of the greatest values. A chance stops at 1."""
    box = []
    for name in names:
        start = math.log(given[name] or (0.01 / n_nodes if name == OUTSIDE else 0.1))
        is_chance = name == REPORTED or not continuous
        box.append((start - _WIDTH, min(start + _WIDTH, 0 if is_chance else math.inf)))
    return np.array(box).T


def _narrowed(simulator: Simulator, box: Array, random: np.random.Generator) -> tuple[Array, Table]:
    """Shrink the box until that gains little. Returns it, and all the outbreaks from inside it."""
    tables: list[Table] = []
    for _ in range(_MOST_ROUNDS):
        table = _joined([*tables, simulator.table(box, _POINTS, random)])
        near = table.logs[simulator.near(table, table.logs, len(table.logs) // 12)]
        low, high = near.min(axis=0), near.max(axis=0)
        margin = 0.15 * (high - low) + 0.02 * (box[1] - box[0])
        old, box = box, np.clip([low - margin, high + margin], *box)
        tables = [table.only(((box[0] <= table.logs) & (table.logs <= box[1])).all(axis=1))]
        if np.prod((box[1] - box[0]) / (old[1] - old[0])) > 0.6:
            break
    return box, _joined([*tables, simulator.table(box, _LAST_POINTS, random)])


def _doubts(names: list[str], logs: Array, ends: Array, first: Array, odd: bool) -> list[str]:
    doubts, widths = [], ends[1] - ends[0]
    if odd:
        doubts.append(
            "the model cannot produce these counts: even the nearest simulated outbreaks are "
            "unlike them"
        )
    together = (
        np.atleast_2d(np.corrcoef(logs.T)) if np.ptp(logs, axis=0).all() else np.eye(len(names))
    )
    for i, j in combinations(range(len(names)), 2):
        narrower, wider = sorted(widths[[i, j]])
        if wider > _WIDE and abs(together[i, j]) > (0.5 if narrower > _WIDE / 2 else _TANGLED):
            doubts.append(
                f"the data cannot tell {names[i]} and {names[j]} apart: fix one, by leaving it "
                "out of fit="
            )
    for at, name in enumerate(names):
        margin = 0.3 + 0.05 * (ends[1, at] - ends[0, at])
        sides = {"lower": ends[0, at] < first[0, at] + margin}
        sides["upper"] = ends[1, at] > first[1, at] - margin and first[1, at] != 0
        for side in (side for side, reached in sides.items() if reached):
            doubts.append(
                f"the data set no {side} limit on {name} within a factor of 100 of its starting "
                "value, so the estimates depend on that value"
            )
    return doubts


def fit_counts(simulator: Simulator, level: float, random: np.random.Generator) -> Fit:
    names, model = simulator.names, simulator.model
    first = _first_box(names, simulator.given, model.continuous, simulator.case.net.n_nodes)
    box, table = _narrowed(simulator, first, random)
    kept = table.only(simulator.near(table, table.logs, round(_KEPT * math.sqrt(simulator.effort))))
    simulated, own = simulator.compare(kept)
    logs = np.clip(nearest.adjusted(simulated, own, kept.logs, kept.weights), *first)
    levels = [(1 - level) / 2, (1 + level) / 2, 0.5]
    marks = np.quantile(logs, levels, axis=0, weights=kept.weights, method="inverted_cdf")
    doubts = _doubts(names, logs, marks[:2], first, nearest.is_odd(simulated, own))
    for doubt in doubts:
        out_of_range(doubt)
    low, high, middle = np.exp(marks).tolist()
    values = simulator.given | dict(zip(names, middle))
    return Fit(
        method="simulation",
        model=with_values(model, values),
        network=simulator.case.net,
        estimate=pd.Series(middle, names, name="estimate"),
        interval=pd.Series(list(zip(low, high)), names, name="interval"),
        level=level,
        doubts=tuple(doubts),
        evidence=CountEvidence(replace(simulator, executor=None), box, kept),
        outside=values[OUTSIDE],
        samples=pd.DataFrame(np.exp(logs), columns=names).assign(
            weight=kept.weights / kept.weights.sum()
        ),
    )


def names_to_fit(model: Named, fit: Sequence[str] | str | None) -> list[str]:
    return chosen(fit, list(values_of(model)), [REPORTED, OUTSIDE])
