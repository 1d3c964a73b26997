"""Approximate Bayesian computation: the simulated records that are nearest to the real one.

A record is boiled down to a few features. Regression on the simulations then finds, for each
unknown, the blend of features that best predicts it (Fearnhead and Prangle 2012). Records are near
if those blends are. What little distance is left is taken out by a second, local regression
(Beaumont, Zhang and Balding 2002).
"""

import numpy as np

from ..._types import Array

_SHARES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_STRETCHES = 6
_RIDGE = 1e-3


def features(records: Array) -> Array:
    """By record: its size, its peak, when it passes each share of its size, and its course."""
    records = records.astype(float)
    total, so_far = records.sum(axis=1), records.cumsum(axis=1)
    # The time at which a share is passed is the sum of the parts of each step that lie below it.
    marks = _SHARES[:, None, None] * total[:, None]
    passed = np.clip((marks - so_far + records) / np.maximum(records, 1e-9), 0, 1).sum(axis=2)
    stretches = np.array_split(records, min(_STRETCHES, records.shape[1]), axis=1)
    squares = (records**2).sum(axis=1) / np.maximum(total, 1)
    columns = [
        total,
        records.max(axis=1),
        squares,
        passed[2],
        *np.diff(passed, axis=0),
        records[:, -1],
    ]
    return np.log1p(np.column_stack([*columns, *(part.sum(axis=1) for part in stretches)]))


def _standard(table: Array, own: Array) -> tuple[Array, Array]:
    """Both with the table's columns at mean 0 and spread 1. Those that never vary become 0."""
    mean, spread = table.mean(axis=0), table.std(axis=0)
    spread = np.where(spread > 1e-9, spread, np.inf)
    return (table - mean) / spread, (own - mean) / spread


def _slopes(inputs: Array, outputs: Array, weights: Array) -> Array:
    """Of a weighted linear regression."""
    centred = inputs - np.average(inputs, 0, weights)
    weighted = centred.T * weights / weights.sum()
    return np.linalg.solve(weighted @ centred + _RIDGE * np.eye(len(weighted)), weighted @ outputs)


def nearest(simulated: Array, own: Array, unknowns: Array, weights: Array, count: int) -> Array:
    """The ``count`` simulations whose features say most nearly the same of the unknowns as ours."""
    kept = np.arange(len(simulated))
    for size in (max(len(kept) // 2, count), max(len(kept) // 5, count), count):
        table, ours = _standard(simulated[kept], own)
        if size == count:
            table, ours = _standard(np.hstack([table, table**2]), np.append(ours, ours**2))
        slopes = _slopes(table, unknowns[kept], weights[kept])
        noise = (unknowns[kept] - table @ slopes).std(axis=0) + 1e-9
        distances = (((table - ours) @ slopes / noise) ** 2).sum(axis=1)
        if size > count:  # at first, records that are odd in any way are left out too
            distances += ((table - ours) ** 2).sum(axis=1)
        kept = kept[np.argsort(distances, kind="stable")[:size]]
    return kept


def adjusted(simulated: Array, own: Array, unknowns: Array, weights: Array) -> Array:
    """The unknowns of near simulations, moved to where they would be with our own features."""
    table, ours = _standard(simulated, own)
    ours = np.clip(ours, table.min(axis=0), table.max(axis=0))  # never beyond what was simulated
    moved = unknowns - (table - ours) @ _slopes(table, unknowns, weights)
    centre = np.average(moved, 0, weights)
    used = table.shape[1] + 1  # the regression has fitted some of the noise
    return centre + (moved - centre) * np.sqrt((len(table) + used) / max(len(table) - used, 1))


def is_odd(simulated: Array, own: Array) -> bool:
    """Whether our features lie further out than those of any near simulation, by a wide margin."""
    centre, spread = simulated.mean(axis=0), simulated.std(axis=0) + 0.03
    furthest = np.abs((simulated - centre) / spread).max(axis=1)
    return bool(np.abs((own - centre) / spread).max() > max(np.quantile(furthest, 0.99), 4.5))
