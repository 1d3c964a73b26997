"""Will it take off? The model's beta, against the threshold by simulation and by formula."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from ... import threshold
from ...charts.axes import band, log_axes, mark
from ...charts.style import NAMES
from ...dynamics.theories.spot_check import is_far
from ...networks.network import counted
from ...threshold import SimulatedThreshold
from ..section import Section, picture
from ..study import Study, attempt
from ..wording import does_not_apply, figure

_THEORIES = {
    "mean_field": threshold.mean_field,
    "quenched": threshold.quenched,
    "message_passing": threshold.message_passing,
}
_LARGE = 20_000
"""Beyond this many edges, the runs are fixed in advance and do not chase a precision."""


@dataclass(frozen=True)
class Findings:
    beta: float
    predicted: dict[str, float]
    """The threshold by each theory that applies."""
    refused: dict[str, ValueError]
    """The theories that do not."""
    simulated: SimulatedThreshold | ValueError
    converted: bool
    """Whether the simulation was for gamma = 1, and then converted."""

    @property
    def peak(self) -> SimulatedThreshold | None:
        """The simulation, if it found a clear threshold."""
        if isinstance(self.simulated, SimulatedThreshold) and self.simulated.clear:
            return self.simulated
        return None

    @property
    def far_off(self) -> list[str]:
        """The theories that the simulation contradicts."""
        if self.peak is None:
            return []
        truth = self.peak.threshold
        return [key for key, value in self.predicted.items() if is_far(min(value, 1), truth)]


@dataclass(frozen=True)
class NoThreshold:
    """Timed contacts have no threshold, so the largest outbreak stands in for it."""

    beta: float
    runs: int
    largest: int


def find(study: Study) -> Findings | NoThreshold:
    net, beta, gamma = study.static, study.model.beta, study.model.gamma
    if study.temporal:
        return NoThreshold(beta, study.runs, study.curves.final_sizes.max())
    tried = {
        key: attempt(partial(theory, net, gamma=gamma, check=False))
        for key, theory in _THEORIES.items()
    }
    convert = net.n_edges > _LARGE and not (net.directed or net.weighted) and gamma < 1
    simulated = attempt(lambda: _simulate(study, convert))
    return Findings(
        beta=beta,
        predicted={key: v for key, v in tried.items() if not isinstance(v, ValueError)},
        refused={key: v for key, v in tried.items() if isinstance(v, ValueError)},
        simulated=simulated,
        converted=convert and not isinstance(simulated, ValueError),
    )


def _simulate(study: Study, convert: bool) -> SimulatedThreshold:
    """At gamma = 1 one sweep serves every beta, so a large network is simulated there."""
    net, gamma = study.static, study.model.gamma
    to_beta = partial(threshold.to_beta, gamma=gamma)
    to_beta(1)  # refuses a gamma that has no threshold, before any work is done
    simulate = partial(threshold.simulated, net, gamma=1.0 if convert else gamma, rng=study.seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", threshold.NoClearPeak)
        if net.n_edges <= _LARGE:
            found = simulate(precision=0.03 / math.sqrt(study.effort))
        elif net.directed or net.weighted:
            found = simulate(runs=6400)
        else:
            found = simulate(runs=study.afford(1e9, least=256, most=2000))
    if not convert:
        return found
    low, high = found.interval
    return replace(
        found,
        threshold=to_beta(found.threshold),
        interval=(to_beta(low), to_beta(high)),
        curve=found.curve.rename(to_beta),
    )


def sentence(found: Findings | NoThreshold) -> str:
    beta = found.beta
    if isinstance(found, NoThreshold):
        return (
            f"A threshold does not apply to timed contacts, but at β = {beta:g} the largest of "
            f"{found.runs:,} simulated outbreaks infected {counted(found.largest, 'node')}."
        )
    simulated = found.simulated
    if isinstance(simulated, ValueError):
        return f"This network has no threshold to set against β = {beta:g}."
    if not simulated.clear:
        return f"There is no clear threshold to set against β = {beta:g}: {simulated.note}."
    low, high = simulated.interval
    if beta > high:
        verdict = "can take off"
    elif beta < low:
        verdict = "stays small"
    else:
        verdict = "is on the edge"
    return (
        f"An outbreak {verdict}: β = {beta:g} is {figure(beta / simulated.threshold)} times the "
        f"simulated threshold of {figure(simulated.threshold)}."
    )


def notes(found: Findings) -> Iterator[str]:
    for key, refusal in found.refused.items():
        yield does_not_apply(f"The {NAMES[key]} theory", refusal)
    if isinstance(found.simulated, ValueError):
        yield does_not_apply("Simulation", found.simulated)
        return
    if found.converted:
        yield (
            "Scaled down for size: the threshold was simulated for γ = 1 and converted, which "
            "leaves out the slight correlation between one node's edges."
        )
    if found.far_off:
        names = ", ".join(NAMES[key] for key in found.far_off)
        yield f"These formulas are far off on this network: {names}."
    yield (
        "The curve shows how much outbreaks differ in size: their variance over their mean "
        "squared. The simulated threshold is its peak, with a 95% interval."
    )


def draw(canvas: Figure, found: Findings) -> None:
    assert isinstance(found.simulated, SimulatedThreshold)
    curve = found.simulated.curve
    ax = canvas.subplots()
    band(ax, curve.index, curve["variance"], curve["variance_se"], linestyle="-", marker="")
    for key, value in found.predicted.items():
        if value <= 1:
            mark(ax, value, key)
    if found.peak:
        mark(ax, found.peak.threshold, "simulation", label="peak", linewidth=0.8)
    if found.beta > 0:
        mark(ax, found.beta, "infected", label="this β", linewidth=2.5)
    log_axes(ax, "x")
    ax.set(xlabel="β", ylabel="relative variance of outbreak size")
    ax.legend()


def present(found: Findings | NoThreshold) -> Section:
    section = Section("Will it take off?", sentence(found))
    if isinstance(found, NoThreshold):
        return section
    section.notes = list(notes(found))
    section.figures = dict(found.predicted)
    table = pd.DataFrame({"threshold": pd.Series(found.predicted, dtype=float)})
    if found.peak:
        peak = found.peak.threshold
        low, high = found.peak.interval
        row = pd.DataFrame({"threshold": peak, "low": low, "high": high}, ["simulation"])
        table = pd.concat([row, table])
        section.figures |= {
            "simulated": peak,
            "interval": [low, high],
            "takes_off": found.beta > peak,
        }
    if isinstance(found.simulated, SimulatedThreshold):
        section.tables["threshold_curve"] = found.simulated.curve
        section.png = picture(draw, found)
    if len(table):
        section.show("thresholds", table.rename_axis("method"))
    return section
