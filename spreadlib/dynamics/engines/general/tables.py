"""A setting as arrays of records, which is all that the kernel sees.

A pair of fields such as ``first_clock`` and ``last_clock`` marks a range in another table, with the
last left out.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...._types import Array
from ....networks.network import frozen
from ....networks.temporal import AnyNetwork, TemporalNetwork
from ...compartments import Compartments, Disease, closure
from ...contacts import hazard
from ...laws import Law
from ...models import LinearThreshold, Model
from ...rules import Infect, Progress
from ...setting import Setting

ENDLESS = 1e300
"""The end of a run with no horizon. Infinity, which stands for never, is still later."""
RATE, FIXED, DRAWN = range(3)
"""The kinds of clock."""
EACH, ONCE, SHARES = range(3)
"""How the attempts on a node count: each by itself, as one in a step, or towards a threshold."""


def record(integers: str = "", floats: str = "", flags: str = "") -> np.dtype:
    kinds = [(floats, np.float64), (integers, np.int32), (flags, np.bool_)]
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


STAY = record("first_clock last_clock first_channel last_channel", flags="infectible ill keeps")
"""A state. It ``keeps`` the end of a stay that began under the model before."""
CLOCK = record("kind law first_branch last_branch", "value")
"""One way to leave a state. The ``value`` is a fixed time, or what scales an exponential draw."""
CHANNEL = record("origin first_branch last_branch", "wait")
"""One way in which a state infects another. ``wait`` is the mean time that one contact takes."""
BRANCH = record("state", "up_to")
"""A next state, which is taken if a uniform draw is below ``up_to`` and no earlier one was."""
MODEL = record("exposure", "coin threshold", "first_wins interruptible")
"""``first_wins`` if the earliest attempt on a node is sure to be the only one that matters, and
``interruptible`` if a neighbour can end a stay in which a node transmits."""
PHASE = record(
    "model first_row last_row first_immunised last_immunised at_random", "start end", "new_model"
)
"""A stretch of time with one model and one set of contacts, which are rows of the network."""


class Tables(NamedTuple):
    """Row r belongs to ``nodes[r]``, and has ``indices[indptr[r]:indptr[r + 1]]``."""

    nodes: Array
    indptr: Array
    indices: Array
    weights: Array
    """Empty if all are 1."""
    phases: Array
    immunised: Array
    models: Array
    stays: Array
    """By model and state. One more state, the last, holds the immune."""
    leads: Array
    """By model, whether one state can lead to another."""
    clocks: Array
    channels: Array
    branches: Array
    continuous: bool


def _table(rows: list[dict[str, Any]], kind: np.dtype) -> Array:
    """Fields that a row leaves out are 0."""
    return np.array([tuple(row.get(name, 0) for name in kind.names or ()) for row in rows], kind)


_SHARES_ONCE = Compartments(Infect("S", "I", by={"I": 1}), Progress("I", "counted", after=1))
"""`LinearThreshold`: a case offers its shares in one step, and is then only counted."""


def rules_of(model: Disease) -> Compartments:
    """The states and rules that the kernel runs."""
    return _SHARES_ONCE if isinstance(model, LinearThreshold) else model.compartments


class _Models:
    """Collects the rows that describe one model after another."""

    def __init__(self, states: tuple[str, ...]) -> None:
        self.states = states
        self.models: list[dict[str, Any]] = []
        self.stays: list[dict[str, Any]] = []
        self.clocks: list[dict[str, Any]] = []
        self.channels: list[dict[str, Any]] = []
        self.branches: list[dict[str, Any]] = []
        self.leads: list[list[list[bool]]] = []
        self.laws: list[Law] = []
        self.timed: set[str] = set()  # the states whose stays the last model timed by after=

    def _branches(self, rule: Infect | Progress) -> dict[str, int]:
        first = len(self.branches)
        for state, up_to in zip(rule.shares, np.cumsum(list(rule.shares.values()))):
            self.branches.append({"state": self.states.index(state), "up_to": up_to})
        return {"first_branch": first, "last_branch": len(self.branches)}

    def _clock(self, rule: Progress, continuous: bool) -> dict[str, Any]:
        if rule.rate is not None:
            scale = 1 / (rule.rate if continuous else hazard(rule.rate))
            return {"kind": RATE, "value": scale}
        if rule.law is None:
            return {"kind": FIXED, "value": rule.fixed}
        self.laws.append(rule.law)
        return {"kind": DRAWN, "law": len(self.laws) - 1}

    def _stay(self, state: str, rules: Compartments, certain: bool) -> dict[str, Any]:
        stay: dict[str, Any] = {
            "first_clock": len(self.clocks),
            "first_channel": len(self.channels),
        }
        for progress in rules.exits[state]:
            self.clocks.append(self._clock(progress, rules.continuous) | self._branches(progress))
        for rule in rules.infections:
            if beta := rule.by.get(state, 0):
                rate = beta if rules.continuous else hazard(1 if certain else beta)
                channel = {"origin": self.states.index(rule.origin), "wait": 1 / rate}
                self.channels.append(channel | self._branches(rule))
        stay |= {"last_clock": len(self.clocks), "last_channel": len(self.channels)}
        return stay | {"infectible": state in rules.infectible, "ill": state in rules.ill}

    def add(self, model: Disease) -> None:
        rules = rules_of(model)
        timed = {s for s, exits in rules.exits.items() if any(r.rate is None for r in exits)}
        for state in self.states:
            keeps = state in timed and state in self.timed
            self.stays.append(self._stay(state, rules, model.once) | {"keeps": keeps})
        self.stays.append({})  # the immune
        self.timed = timed
        reached = [closure([state], rules.moves) for state in self.states] + [set()]
        self.leads.append([[state in found for state in self.states] for found in reached])

        row: dict[str, Any] = {"exposure": EACH}
        if isinstance(model, LinearThreshold):
            row = {"exposure": SHARES, "threshold": model.threshold or 0}
        elif isinstance(model, Model) and model.once:
            row = {"exposure": ONCE, "coin": 1 / max(hazard(model.beta), 1e-300)}
        target, *others = rules.infectible
        only_by_infection = not others and not rules.exits[target]
        returns = any(to == target for _, to in rules.moves)
        row["first_wins"] = row["exposure"] == EACH and only_by_infection and not returns
        row["interruptible"] = any(s in r.by for r in rules.infections for s in rules.infectible)
        self.models.append(row)


def _joined(arrays: list[Array]) -> Array:
    return frozen(arrays[0] if len(arrays) == 1 else np.concatenate(arrays), arrays[0].dtype)


def _contacts(nets: list[AnyNetwork]) -> tuple[list[Array], dict[int, Array]]:
    """The networks' rows end to end; and by each network's id, where its steps' rows start."""
    indptr: list[Array] = []
    nodes, indices, weights, first_rows = [], [], [], {}
    rows = arcs = 0
    for net in nets:
        part = net.snapshots()
        first_rows[id(net)] = part.first_row + rows
        nodes.append(part.nodes)
        indptr.append(part.indptr[1:] + arcs if indptr else part.indptr)
        indices.append(part.indices)
        if any(other.weighted for other in nets):
            own = net.snapshot_weights
            weights.append(np.ones(len(part.indices)) if own is None else own)
        rows, arcs = rows + len(part.nodes), arcs + len(part.indices)
    arrays = [_joined(parts).view(np.uint32) for parts in (nodes, indptr, indices)]
    return [*arrays, _joined(weights or [np.zeros(0)])], first_rows


def _stretches(net: AnyNetwork, first_row: Array, start: float, end: float) -> Array:
    """The phases of one stage: one for each step of a temporal network, and one for the rest."""
    if not isinstance(net, TemporalNetwork):
        phase = {"start": start, "end": end, "first_row": first_row[0], "last_row": first_row[1]}
        return _table([phase], PHASE)
    first = min(math.floor(start), net.n_steps)
    steps = np.arange(first, max(min(math.ceil(end), net.n_steps + 1), first + 1))
    phases = np.zeros(len(steps), PHASE)
    phases["start"], phases["end"] = np.maximum(steps, start), steps + 1
    phases["end"][-1] = end
    phases["first_row"] = first_row[steps]
    phases["last_row"] = first_row[np.minimum(steps + 1, net.n_steps)]
    return phases


def lay_out(case: Setting) -> tuple[Tables, list[Law]]:
    """The tables, and the laws that `DRAWN` clocks refer to."""
    states = rules_of(case.model).states
    models = _Models(states)
    contacts, first_rows = _contacts(list({id(s.net): s.net for s in case.stages}.values()))
    ends = [stage.start for stage in case.stages[1:]]
    ends.append(ENDLESS if case.horizon is None else case.horizon)
    phases, n_immunised = [], 0
    for stage, before, end in zip(case.stages, [None, *case.stages], ends):
        part = _stretches(stage.net, first_rows[id(stage.net)], stage.start, end)
        if before is None or stage.model is not before.model:
            models.add(stage.model)
            # At t = 0 every node needs seeing to only if those who are not sources do something.
            first = models.stays[0]
            part["new_model"][0] = before is not None or first["last_clock"] + first["last_channel"]
        part["model"] = len(models.models) - 1
        part["first_immunised"][0] = n_immunised
        n_immunised += len(stage.immunise)
        part["last_immunised"][0] = n_immunised
        part["at_random"][0] = stage.immunise_at_random
        phases.append(part)
    nodes, indptr, indices, weights = contacts
    tables = Tables(
        nodes,
        indptr,
        indices,
        weights,
        phases=np.concatenate(phases, dtype=PHASE),
        immunised=np.concatenate([stage.immunise for stage in case.stages]),
        models=_table(models.models, MODEL),
        stays=_table(models.stays, STAY).reshape(-1, len(states) + 1),
        leads=np.array(models.leads),
        clocks=_table(models.clocks, CLOCK),
        channels=_table(models.channels, CHANNEL),
        branches=_table(models.branches, BRANCH),
        continuous=bool(case.model.continuous),
    )
    return tables, models.laws
