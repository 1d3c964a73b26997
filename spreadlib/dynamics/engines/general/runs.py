"""Feeding the kernel: its arrays, the durations that scipy draws, and more of either if need be."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...._types import Array
from ....compiled.calendar import empty_calendar
from ....limits import MAX_STEPS, check_table
from ....networks.network import frozen
from ...contacts import hazard
from ...laws import Law
from ...scenario import too_long
from ...setting import Setting
from . import workspace
from .courses import empty_courses
from .kernel import run_outbreaks
from .passage import covers, run_passages
from .tables import Tables, lay_out, rules_of
from .ticks import lay_out_ticks, run_ticks
from .workspace import CHANGE, COUNTS, DRAWS, EVENT, EVENTS, LOG, ROWS, Start, Tally, Work

_FIRST_ROWS = 1024
"""Room for this many steps at first, if the end is not known."""
_FIRST_DRAWS, _PLENTY_OF_DRAWS = 256, 2**15
_PATH_NUMBERS = 2**20
"""The kernel hands back its paths once they hold about this many numbers."""
_COURSES_IN_A_YEAR = 6
"""The calendar looks this many typical courses of the disease ahead."""
_ARCS_FOR_A_DAY = 4
_MOST_DAYS = 2**21
_FOUND_AT_ONCE = 256
_DAYS_IN_ONE = 256
"""The short cut takes a day's events together, so its days are this many times longer."""


class Runs(NamedTuple):
    """Some finished runs."""

    paths: Array
    """By row, group and column: how far each count is from its start. The runs are end to end."""
    lengths: Array
    """By run, its rows: 0 if it was not kept. It stays at its last row from then on."""
    hits: Array
    log: Array
    work: float


def _typical_course(case: Setting) -> float:
    """About how long after a node's infection its attempts come. It sets only the speed."""
    rules, total = rules_of(case.model), 0.0
    weights = case.net.weights
    weight = float(np.median(weights[:10_000])) if weights is not None and len(weights) else 1
    for state in rules.ill:
        means = [math.inf, *(rule.typical for rule in rules.exits[state])]
        if not rules.reinfects:  # then only an arc's first attempt matters
            betas = [rule.by.get(state, 0) for rule in rules.infections]
            rate = max(betas) if rules.continuous else min(hazard(max(betas)), 1)
            means.append(1 / (rate * weight) if rate else math.inf)
        total += min(means) if min(means) < math.inf else 0
    return float(np.clip(total or 1, 1e-9, 1e9))


@dataclass(frozen=True, eq=False)
class Job:
    """A setting, laid out once for all its runs."""

    case: Setting

    @cached_property
    def layout(self) -> tuple[Tables, list[Law]]:
        return lay_out(self.case)

    @cached_property
    def has_short_cut(self) -> bool:
        return covers(self.case, self.layout[0])

    @cached_property
    def candidates(self) -> Array:
        return frozen(np.delete(np.arange(self.case.net.n_nodes), self.case.immune))

    @cached_property
    def calendar_size(self) -> tuple[float, int]:
        """The length of its year, and its days. A temporal network's phases need few of either."""
        tables, _ = self.layout
        phases = tables.phases
        arcs = tables.indptr[phases["last_row"]] - tables.indptr[phases["first_row"]]
        longest = max(float((phases["end"] - phases["start"]).max()), 1e-9)
        year = min(_COURSES_IN_A_YEAR * _typical_course(self.case), longest)
        return year, min(int(arcs.max()) // _ARCS_FOR_A_DAY, _MOST_DAYS)

    @cached_property
    def widest_row(self) -> int:
        return int(np.diff(self.layout[0].indptr).max(initial=0))

    @property
    def rows(self) -> int | None:
        """How many times the curves are read at, if that is known."""
        if self.case.times is not None:
            return len(self.case.times)
        return None if self.case.horizon is None else int(self.case.horizon) + 1

    @property
    def row_shape(self) -> tuple[int, int]:
        """The groups and the columns of one row of the tally."""
        return max(len(self.case.groups), 1), self.layout[0].stays.shape[1] + 2


@dataclass
class _Room:
    """How much the kernel is given of each thing that it can fall short of."""

    rows: int
    events: int
    log: int
    draws: Array = field(repr=False)


def _top_up(job: Job, draws: Array, used: Array, size: int, rng: np.random.Generator) -> Array:
    """The draws that are left, in their order, followed by new ones."""
    _, laws = job.layout
    fresh = np.empty((len(laws), size))
    for law, row, old, start in zip(laws, fresh, draws, used):
        row[: len(old) - start] = old[start:]
        law.fill(row[len(old) - start :], rng)
    return fresh if job.case.model.continuous else np.ceil(fresh)


def _arrays(job: Job, room: _Room, runs: int, short_cut: bool) -> tuple[Work, Tally]:
    case, (tables, laws), n = job.case, job.layout, job.case.net.n_nodes
    opens = 0.0 if tables.stays[0, 0]["infectible"] else np.inf
    people, windows = workspace.fresh_people(n, case.immune, tables.stays.shape[1] - 1, opens)
    found = max(job.widest_row + 1, _FOUND_AT_ONCE)
    year, days = job.calendar_size
    work = Work(
        people,
        windows,
        cut=np.zeros(n),
        luck=np.full(n, workspace.UNDRAWN),
        touched=np.empty(n + 1, np.uint32),
        active=np.empty(n + 1, np.uint32),
        calendar=empty_calendar(year, days // _DAYS_IN_ONE if short_cut else days, room.events),
        events=np.empty(room.events + 1, EVENT),
        found_arcs=np.empty(found, np.uint32),
        found_times=np.empty(found),
        draws=room.draws,
        drawn=np.zeros(len(laws), np.int64),
        counts=np.zeros(1, COUNTS),
    )
    check_table("times × groups and states", room.rows, math.prod(job.row_shape))
    spare_rows = min(room.rows * (runs - 1), _PATH_NUMBERS // math.prod(job.row_shape))
    tally = Tally(
        times=np.zeros(0) if case.times is None else case.times.astype(float),
        group_of=frozen(case.group_of),
        changes=np.zeros((room.rows, *job.row_shape), np.int32),
        paths=np.empty((room.rows + spare_rows, *job.row_shape), np.int32),
        lengths=np.zeros(runs, np.int64),
        hits=np.zeros(n, np.int32),
        drawn=np.zeros(len(laws), np.int64),
        log=np.empty(room.log, CHANGE),
    )
    return work, tally


def _make_room(job: Job, room: _Room, short: int) -> None:
    if short == ROWS:
        if job.rows is not None or room.rows > MAX_STEPS:
            raise too_long(job.case.model)
        room.rows = min(8 * room.rows, MAX_STEPS + 1)
    elif short == EVENTS:
        room.events *= 2
    elif short == LOG:
        room.log *= 4


def run(
    job: Job,
    seed: int,
    runs: range,
    *,
    smallest: int = 0,
    logged: bool = False,
    by_ticks: bool = False,
) -> Runs:
    """Make these runs. Each has a stream of its own, and they share one for scipy's laws."""
    case, (tables, laws) = job.case, job.layout
    start = Start(frozen(case.sources), job.candidates, frozen(case.source_states), smallest, seed)
    rng = np.random.default_rng([seed, runs.start])
    none = np.zeros((len(laws), 0))
    room = _Room(
        rows=job.rows or _FIRST_ROWS,
        events=case.net.n_nodes + len(tables.indices),
        log=4 * case.net.n_nodes if logged else 0,
        draws=_top_up(job, none, np.zeros(len(laws), int), _FIRST_DRAWS, rng),
    )
    short_cut = job.has_short_cut and not logged
    paths, lengths, hits, effort = [], [], np.zeros(case.net.n_nodes, np.int64), 0.0
    while len(runs):
        work, tally = _arrays(job, room, len(runs), short_cut)
        if by_ticks:
            done = run_ticks(tables, start, work, tally, lay_out_ticks(tables), runs.start)
        elif short_cut:
            courses = empty_courses(case.net.n_nodes, room.events)
            done = run_passages(tables, start, work, tally, courses, runs.start)
        else:
            done = run_outbreaks(tables, start, work, tally, runs.start)
        counts, runs = work.counts[0], runs[done:]
        paths.append(tally.paths[: counts["written"]])
        lengths.append(tally.lengths[:done])
        hits += tally.hits
        effort += counts["work"]
        _make_room(job, room, counts["short"])
        if laws and len(runs):
            size = room.draws.shape[1]
            grows = counts["short"] == DRAWS and (done < 16 or size < _PLENTY_OF_DRAWS)
            room.draws = _top_up(job, room.draws, tally.drawn, 4 * size if grows else size, rng)
    log = tally.log[: counts["logged"]]
    return Runs(np.concatenate(paths), np.concatenate(lengths), hits, log, effort)
