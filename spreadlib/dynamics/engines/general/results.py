"""From the general engine's runs to `Curves`."""

from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...._parallel import run_pieces, spans
from ...._types import Array
from ....limits import check_table
from ...compartments import Compartments
from ...curves import SERIES, Curves, Line, standard_error
from ...models import LinearThreshold
from ...scenario import Scenario
from ...setting import Setting, from_scenario
from .runs import Job, run
from .tables import rules_of
from .ticks import ticks_in_a_run
from .workspace import CASES, EVER

# Rough costs in nanoseconds, as in `choice`.
_WORK_COST = 10
_NUMBER_COST = 8
"""Adding one number of one run's curves to the sums."""
_RUN_COST = 200
_TICK_COST = 10
_LEAST_SAVING = 1e4
"""In a run, for which ticks are worth compiling."""
_PIECE_COST = 3e7
_PIECE_COST_BY_NODE = 300
_TRIAL_RUNS, _TRIAL_COST = 64, 1e6
_FEW_RUNS = 8
"""So few are not worth a trial, and each is a piece of work."""
_KEPT_NUMBERS = 10_000_000
"""Up to this many, every run's curves are kept. Beyond it they are made again when needed."""


class Columns(NamedTuple):
    """For each curve, the columns of the tally that add up to it."""

    states: dict[str, list[int]]
    series: dict[str, list[int]]
    kinds: dict[str, str]
    """By state, as `Compartments.kind` gives it."""

    @property
    def all(self) -> list[list[int]]:
        return [*self.states.values(), *self.series.values()]


def columns_of(case: Setting) -> Columns:
    """The immune count as R. A model of the user's own that has no R gets a state for them."""
    model, rules = case.model, rules_of(case.model)
    immune = len(rules.states)
    states = {state: [at] for at, state in enumerate(rules.states)}
    kinds = {state: rules.kind(state) for state in rules.states}
    if isinstance(model, LinearThreshold):
        states["I"] += states.pop("counted")
    series: dict[str, list[int]] = {name: [] for name in SERIES}
    for state, columns in states.items():
        series["infected" if kinds[state] == "exposed" else kinds[state]] += columns
    series["recovered"].append(immune)
    series["cumulative"].append(CASES)
    if kinds.get("R") == "recovered" or not isinstance(model, Compartments):
        states.setdefault("R", []).append(immune)
    elif len(case.immune) or any(len(s.immunise) or s.immunise_at_random for s in case.stages):
        states.setdefault("immune", []).append(immune)
    return Columns(states, series, {state: kinds.get(state, "recovered") for state in states})


class _Sums(NamedTuple):
    """Over some runs. Group 0 is the whole network, and any others follow it."""

    total: Array
    """By row, group and curve."""
    squares: Array
    hits: Array
    sizes: Array
    """By run and group, the nodes ever infected."""
    paths: Array | None
    """By run, row, group and curve."""


def _at_start(job: Job) -> Array:
    """By group and column, the counts before any source is infected."""
    case, (groups, columns) = job.case, job.row_shape
    group_of = case.group_of if case.groups else np.zeros(case.net.n_nodes, np.int32)
    counts = np.zeros((groups, columns), np.int32)
    counts[:, columns - 3] = np.bincount(group_of[case.immune], minlength=groups)
    counts[:, 0] = np.bincount(group_of, minlength=groups) - counts[:, columns - 3]
    return counts


def _piece(job: Job, seed: int, smallest: int, keep: bool, by_ticks: bool, runs: range) -> _Sums:
    made = run(job, seed, runs, smallest=smallest, by_ticks=by_ticks)
    counts, lengths = made.paths + _at_start(job), made.lengths[made.lengths > 0]
    if job.case.groups:
        counts = np.concatenate([counts.sum(axis=1, keepdims=True, dtype=np.int32), counts], axis=1)
    curves = [counts[..., parts].sum(axis=-1, dtype=np.int32) for parts in columns_of(job.case).all]
    ends = np.cumsum(lengths)
    rows = np.minimum(np.arange(lengths.max(initial=1)), lengths[:, None] - 1)
    paths = np.stack(curves, axis=-1)[(ends - lengths)[:, None] + rows]
    squares = np.einsum("r...,r...->...", paths, paths, dtype=float)
    total = paths.sum(axis=0, dtype=float)
    return _Sums(total, squares, made.hits, counts[ends - 1, :, EVER], paths if keep else None)


def held(array: Array, length: int, axis: int = 0) -> Array:
    """Cut to this length along an axis, or held at its last value until then."""
    return array.take(np.minimum(np.arange(length), array.shape[axis] - 1), axis)


class Plan(NamedTuple):
    batch: int
    """Runs in one piece of work."""
    cost: float
    """A rough figure for one run, in nanoseconds."""
    numbers: float
    """About how many one run's curves hold."""
    by_ticks: bool = False


def _ticks_cost(job: Job) -> float:
    """Nanoseconds for one run by `ticks`, which never beat the other short cut."""
    if job.has_short_cut:
        return np.inf
    ticks = ticks_in_a_run(job.case, job.layout[0])
    return _LEAST_SAVING + _TICK_COST * (ticks + job.case.net.n_nodes)


def plan(job: Job, runs: int) -> Plan:
    """From a few trial runs, which are counted and not timed, so that every machine agrees."""
    n_curves = len(columns_of(job.case).all) * (len(job.case.groups) + 1)
    if runs <= _FEW_RUNS and job.case.net.n_nodes > _PIECE_COST / _PIECE_COST_BY_NODE:
        return Plan(1, _PIECE_COST, n_curves * (job.rows or 1))
    trials, work, rows = 0, 0.0, 1
    while trials < min(runs, _TRIAL_RUNS) and work * _WORK_COST < _TRIAL_COST:
        made = run(job, 0, range(trials, 4 * trials + 1))
        trials += len(made.lengths)
        work += made.work
        rows = max(rows, int(made.lengths.max()))
    by_events, by_ticks = _WORK_COST * work / trials, _ticks_cost(job)
    cost = _RUN_COST + min(by_events, by_ticks) + _NUMBER_COST * rows * n_curves
    piece = max(_PIECE_COST, _PIECE_COST_BY_NODE * job.case.net.n_nodes)
    return Plan(int(piece / cost) + 1, cost, n_curves * (job.rows or rows), by_ticks < by_events)


@dataclass(eq=False)
class Sample:
    """Some runs, known by their seed, so that they can be made again to answer a new question."""

    case: Setting | Scenario
    runs: int
    seed: int
    smallest: int = 0
    """Runs that infect fewer nodes are left out."""
    _paths: Array | None = field(default=None, repr=False)

    @property
    def setting(self) -> Setting:
        return self.case if isinstance(self.case, Setting) else from_scenario(self.case)

    @property
    def n_sources(self) -> int:
        return self.setting.n_sources

    def _sums(self, executor: Executor | None, need_paths: bool = False) -> _Sums:
        job = Job(self.setting)
        how = plan(job, self.runs)
        if need_paths:
            check_table("runs × the numbers in each run's curves", self.runs, int(how.numbers))
        keep = need_paths or self.runs * how.numbers <= _KEPT_NUMBERS
        task = partial(_piece, job, self.seed, self.smallest, keep, how.by_ticks)
        parts = run_pieces(task, spans(self.runs, how.batch), executor, "simulating")
        total, squares, hits, size, path = next(parts)
        sizes, paths = [size], [path]
        for part in parts:
            rows = max(len(total), len(part.total))
            total = held(total, rows) + held(part.total, rows)
            squares = held(squares, rows) + held(part.squares, rows)
            hits += part.hits
            sizes.append(part.sizes)
            paths.append(part.paths)
        rows = job.rows or len(total)
        if job.rows is None and isinstance(job.case.model, LinearThreshold):
            rows -= 1  # in which the last cases only offer their shares
        if keep:
            kept = [held(path, len(total), axis=1) for path in paths if path is not None]
            self._paths = np.concatenate(kept)
        return _Sums(held(total, rows), held(squares, rows), hits, np.concatenate(sizes), None)

    def paths(self, group: int) -> dict[str, Array]:
        """Each curve of each run, by run and row. Every run stays at its last row."""
        if self._paths is None:
            self._sums(None, need_paths=True)
        assert self._paths is not None
        states, series, _ = columns_of(self.setting)
        curves = np.moveaxis(self._paths[:, :, group], -1, 0)
        found = dict(zip(states, curves))
        return found | {n: c for n, c in zip(series, curves[len(states) :]) if n not in found}

    def only_from(self, smallest: int) -> Curves:
        """The curves of those runs that infect at least this many nodes."""
        return Sample(self.case, self.runs, self.seed, max(smallest, self.smallest)).curves(None)

    def curves(self, executor: Executor | None) -> Curves:
        """Make the runs, and average them."""
        case, sums = self.setting, self._sums(executor)
        runs = len(sums.sizes)
        if runs == 0:
            raise ValueError(
                f"none of the {self.runs:,} outbreaks took off, which means infecting "
                f"{self.smallest:,} nodes or more"
            )
        means, errors = sums.total / runs, standard_error(sums.total, sums.squares, runs)
        states, _, kinds = columns_of(case)
        risk = case.net.series(sums.hits / runs, "risk")

        def of_group(group: int) -> Curves:
            mean, error = means[:, group].T, errors[:, group].T
            lines = {
                state: Line(mean[at], error[at], kinds[state]) for at, state in enumerate(states)
            }
            return Curves(
                "simulation",
                **dict(zip(SERIES, mean[len(states) :])),
                **{f"{name}_se": se for name, se in zip(SERIES, error[len(states) :])},
                risk=risk[case.group_of == group - 1] if group else risk,
                final_sizes=sums.sizes[:, group].astype(np.int64),
                lines=lines,
                times=case.times,
                continuous=case.model.continuous,
                sample=self,
                group=group,
            )

        groups = {name: of_group(at) for at, name in enumerate(case.groups, 1)}
        return replace(of_group(0), groups=groups or None)
