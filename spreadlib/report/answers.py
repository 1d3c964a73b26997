"""Three answers for one network, each as a `Section`: threshold, size and geometry."""

import math
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import dimension, threshold
from ..charts.axes import band, legend_above, log_axes, mark, theory
from ..charts.states import plot_states
from ..charts.style import COLOURS, NAMES
from ..dynamics.theories.spot_check import is_far
from ..networks.network import counted
from .section import Section, Study, figure


def _simulated_threshold(study: Study, section: Section) -> threshold.SimulatedThreshold:
    net, gamma = study.static, study.model.gamma
    threshold.to_beta(1, gamma)
    options: dict[str, Any] = {"rng": study.seed}
    large = net.n_edges > 20_000
    if large:
        options["runs"] = 6400 if net.directed else study.afford(1e9, 256, 2000)
    else:
        options["precision"] = 0.03 / math.sqrt(study.effort)
    convert = large and not net.directed and gamma < 1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", threshold.NoClearPeak)
        found = threshold.simulated(net, gamma=1.0 if convert else gamma, **options)
    if not convert:
        return found
    section.notes.append(
        "Scaled down for size: the threshold was simulated for γ = 1 and converted, which "
        "leaves out the slight correlation between one node's edges."
    )
    ours = partial(threshold.to_beta, gamma=gamma)
    peak, low, high = map(ours, (found.threshold, *found.interval))
    return replace(found, threshold=peak, interval=(low, high), curve=found.curve.rename(ours))


def take_off(study: Study) -> Section:
    section, beta = Section("Will it take off?"), study.model.beta
    if study.temporal:
        largest = study.curves.final_sizes.max()
        section.sentence = (
            f"A threshold does not apply to timed contacts, but at β = {beta:g} the largest of "
            f"{study.runs:,} simulated outbreaks infected {counted(largest, 'node')}."
        )
        return section
    values = {}
    for key in ("mean_field", "quenched", "message_passing"):
        predict = partial(
            getattr(threshold, key), study.static, gamma=study.model.gamma, check=False
        )
        if (value := section.attempt(f"The {NAMES[key]} theory", predict)) is not None:
            values[key] = value
    found = section.attempt("Simulation", partial(_simulated_threshold, study, section))
    table = pd.DataFrame({"threshold": pd.Series(values, dtype=float)})
    section.figures = dict(values)
    section.sentence = f"This network has no threshold to set against β = {beta:g}."
    if found and found.clear:
        peak, (low, high) = found.threshold, found.interval
        table = pd.concat(
            [pd.DataFrame({"threshold": peak, "low": low, "high": high}, ["simulation"]), table]
        )
        verdict = (
            "can take off" if beta > high else "stays small" if beta < low else "is on the edge"
        )
        section.sentence = (
            f"An outbreak {verdict}: β = {beta:g} is {figure(beta / peak)} times the simulated "
            f"threshold of {figure(peak)}."
        )
        if off := [NAMES[key] for key, value in values.items() if is_far(min(value, 1), peak)]:
            section.notes.append(f"These formulas are far off on this network: {', '.join(off)}.")
        section.figures |= {"simulated": peak, "interval": [low, high], "takes_off": beta > peak}
    elif found:
        section.sentence = f"There is no clear threshold to set against β = {beta:g}: {found.note}."
    if found:
        curve = section.tables["threshold_curve"] = found.curve
        with section.picture() as ax:
            band(ax, curve.index, curve["variance"], curve["variance_se"], linestyle="-", marker="")
            for key, value in values.items():
                if value <= 1:
                    mark(ax, value, key)
            if found.clear:
                mark(ax, found.threshold, "simulation", label="peak", linewidth=0.8)
            if beta > 0:
                mark(ax, beta, "infected", label="this β", linewidth=2.5)
            log_axes(ax, "x")
            ax.set(xlabel="β", ylabel="relative variance of outbreak size")
            ax.legend()
        section.notes.append(
            "The curve shows how much outbreaks differ in size: their variance over their mean "
            "squared. The simulated threshold is its peak, with a 95% interval."
        )
    if len(table):
        section.show("thresholds", table.rename_axis("method"))
    return section


def how_many(study: Study) -> Section:
    section, curves, n = Section("How many, by when?"), study.curves, study.net.n_nodes
    sizes, mean, stderr = curves.final_sizes, curves.cumulative[-1], curves.cumulative_se[-1]
    small = max(1, math.isqrt(n))
    dies, peak = float((sizes <= small).mean()), int(curves.infected.argmax())
    nearly_all = int(np.argmax(curves.cumulative >= 0.9 * mean))
    section.sentence = (
        f"From one random case, {figure(mean)} of {n:,} nodes are infected on average, "
        f"nine tenths of them by step {nearly_all}, and {dies:.0%} of outbreaks die out with "
        f"{counted(small, 'case')} at most."
    )
    dies_se = math.sqrt(dies * (1 - dies) / curves.runs)
    section.figures = {"final_size": mean, "final_size_se": stderr, "peak_step": peak}
    section.figures |= {"dies_out": dies, "dies_out_se": dies_se, "dies_out_at_most": small}
    section.notes.append(
        f"From {curves.runs:,} runs{' (scaled down for size)' * study.scaled_down}. "
        f"Bands are 95% intervals of the mean. That of the final size is ±{figure(1.96 * stderr)}, "
        f"and that of the chance of dying out ±{196 * dies_se:.1f} points."
    )
    assert curves.risk is not None
    section.tables["curves"] = curves.to_frame()
    section.tables["risk"] = pd.DataFrame({"risk": curves.risk, "stderr": curves.risk_se})
    with section.picture(2) as (left, right):
        busy = np.flatnonzero(curves.infected >= 0.005 * curves.infected.max())
        plot_states(curves.until(int(busy[-1]) + 1), left)
        right.hist(
            sizes,
            np.linspace(0.5, sizes.max() + 0.5, min(sizes.max(), 40) + 1),
            color=COLOURS["infected"],
        )
        right.set(xlabel="nodes ever infected", ylabel="runs")
    return section


def geometry(study: Study) -> Section:
    section, giant = Section("How does geometry shape the start?"), study.giant
    study.note_giant(section)
    if study.temporal:
        section.notes.append("This uses every pair that ever meets, whatever the time.")
    roots = None if giant.n_nodes * giant.n_edges < 1e9 else 256
    found = section.attempt(
        "A dimension", lambda: dimension.fit(giant, roots=roots, rng=study.seed)
    )
    if found is None:
        why = "is directed" if giant.directed else "has no two nodes 2 links apart"
        size = counted(study.net.n_nodes, "node")
        section.sentence = f"This network of {size} {why}, so it has no dimension."
        return section
    if roots:
        section.notes.append(
            f"Scaled down for size: distances were counted from {roots} random nodes."
        )
    if found.reliable:
        section.sentence = (
            f"Out to {found.r_max} links, the network grows like a space of dimension "
            f"{found.dimension:.2f}."
        )
    else:
        section.sentence = (
            f"This network has no reliable dimension: a power law fits only its first "
            f"{found.r_max} distances, too few to mean much."
        )
    section.figures = {
        name: getattr(found, name) for name in ("dimension", "alpha", "r_max", "reliable")
    }
    counts = section.tables["distances"] = found.counts
    with section.picture() as ax:
        band(ax, counts.index, counts["nodes"], counts["stderr"], label="counted")
        theory(
            ax,
            counts.index[: found.r_max],
            counts["fitted"].iloc[: found.r_max],
            "dimensional",
            label="fit",
        )
        log_axes(ax, "xy")
        ax.set(xlabel="distance", ylabel="mean number of nodes")
        legend_above(ax)
    return section
