"""The five papers' answers for one network, each as a `Section`."""

import math
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import dimension, influence, speed, threshold
from ..display.plots import band, legend_above, log_axes, mark, plot_states, theory
from ..display.style import COLOURS, NAMES, plain
from ..dynamics.curves import standard_error
from ..dynamics.history import outbreak
from ..dynamics.simulation import simulate
from ..networks.network import counted
from .section import Section, Study, figure, listed


def _simulated_threshold(study: Study, section: Section) -> threshold.SimulatedThreshold:
    net, gamma = study.static, study.model.gamma
    threshold.to_beta(1, gamma)
    options: dict[str, Any] = {"rng": study.seed, "precision": 0.03 / math.sqrt(study.effort)}
    large = net.n_edges > 20_000
    if large:
        options["runs"] = 6400 if net.directed else study.afford(1e9, 256, 2000)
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
        predict = partial(getattr(threshold, key), study.static, gamma=study.model.gamma)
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
            if beta > 0:
                mark(ax, beta, "infected", label="this β", linewidth=2.5)
            log_axes(ax, "x")
            ax.set(xlabel="β", ylabel="relative variance of outbreak size")
            ax.legend()
        section.notes.append("The simulated threshold is the curve's peak, with its 95% interval.")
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
        f"Bands are 95% intervals of the mean; the final size is good to ±{figure(1.96 * stderr)}, "
        f"and the chance of dying out to ±{196 * dies_se:.1f} points."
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


def _arrivals(study: Study, section: Section) -> pd.DataFrame:
    """By node: the mean step of infection, its standard error, and how often it is reached."""
    if study.temporal:
        runs = min(study.afford(2e8, 10, 200), max(200_000 // len(study.curves.t), 10))
        rng = np.random.default_rng(study.seed)
        steps = pd.concat(
            [outbreak(study.net, study.model, rng=rng)["infected"] for _ in range(runs)]
        )
        by_node = steps[steps > 0].groupby(level=0, sort=False)
        section.notes.append(f"Steps of infection come from {runs} runs from random sources.")
        return pd.DataFrame(
            {"step": by_node.mean(), "stderr": by_node.sem(), "reached": by_node.size() / runs}
        )
    study.note_giant(section)
    runs = study.afford(6e7, 32, 1000)
    found = speed.simulate_arrivals(
        study.giant, stats.geom(study.model.beta), runs=runs, rng=study.seed
    )
    section.notes.append(f"Mean steps come from {runs} runs from random sources, with no recovery.")
    columns = {"step": found.mean_arrival, "stderr": found.stderr, "reached": found.reached}
    return pd.DataFrame(columns)[study.giant.reversed().degrees > 0]  # others are only ever sources


def how_fast(study: Study) -> Section:
    section, model, cases = (
        Section("How fast, and who first?"),
        study.model,
        study.curves.cumulative,
    )
    if cases[-1] == 1:
        section.sentence = f"No simulated outbreak went beyond its 1 source at β = {model.beta:g}."
        return section
    half = int(np.argmax(cases - 1 >= (cases[-1] - 1) / 2))
    table = _arrivals(study, section)
    often = table["reached"] >= table["reached"].max() / 2
    table = table.iloc[np.lexsort([table["step"], ~often])]
    first = table.index[:3].tolist()
    section.sentence = f"Half of the transmissions have happened by step {half}"
    section.sentence += f", and it tends to reach {listed(first)} first." if first else "."
    section.figures = {"half_step": half, "first": first}
    delay = speed.Delay(
        stats.geom(model.beta), recovery=stats.geom(model.gamma) if model.gamma else None
    )
    logs = None
    if study.temporal:
        section.notes.append("The theory of speed does not apply: it needs a static network.")
    else:
        logs = section.attempt(
            "Non-backtracking centrality", lambda: speed.log_centrality(study.giant)
        )
    if logs is not None:
        table = table.assign(log_centrality=logs.to_numpy()[logs.index.get_indexer(table.index)])
        if rate := section.attempt(
            "The theory of speed", lambda: speed.growth_rate(study.giant, delay)
        ):
            tau, doubling = speed.spreading_delay(study.giant, delay).tau, math.log(2) / rate
            section.figures |= {"doubling_steps": doubling, "tau": tau}
            section.notes.append(
                f"In theory, early cases double every {figure(doubling)} steps, and the front "
                f"advances one link in {'1 step' if tau == 1 else f'{figure(tau)} steps'}."
            )
        with section.picture() as ax:
            dots = table.iloc[:: len(table) // 5000 + 1]
            ax.scatter(
                dots["log_centrality"],
                dots["step"],
                s=9,
                alpha=0.6,
                lw=0,
                color=COLOURS["nonbacktracking"],
            )
            ax.set(xlabel="log of non-backtracking centrality", ylabel="mean step of infection")
    section.show("arrivals", table.rename_axis("node"))
    return section


def who_spreads(study: Study) -> Section:
    section, net, model = Section("Who spreads it most?"), study.net, study.model
    steps, n = None if study.temporal else 5, net.n_nodes
    count = study.afford(2e9 if study.temporal else 8e8, 32, n)
    candidates = influence.degree(net).nlargest(count).index
    if count < n:
        section.notes.append(
            f"Scaled down for size: only the {count:,} nodes of highest degree were scored."
        )
    scores = influence.markov(net, model, steps=steps, nodes=candidates).sort_values(
        ascending=False, kind="stable"
    )
    options: dict[str, Any] = {"steps": steps, "runs": study.runs, "rng": study.seed}
    top = influence.simulated_table(net, model, nodes=scores.index[:10], **options)
    top = top.sort_values("influence", ascending=False, kind="stable")
    k = max(min(5, n // 4), 1)
    team = influence.select(
        net, model, k=k, steps=steps, candidates=scores.index[: max(count // 4, 200)]
    )
    sizes = simulate(net, model, sources=team, **options).final_sizes - float(k)
    best, together = top.index[:1].tolist()[0], sizes.mean()
    together_se = float(standard_error(sizes.sum(), (sizes**2).sum(), len(sizes)))
    alone = top["influence"].iloc[0]
    span = "over the whole record" if study.temporal else "within 5 steps"
    section.sentence = f"“{best}” spreads it most, infecting {figure(alone)} others {span}"
    section.sentence += f"; {listed(team)} together infect {figure(together)}." if k > 1 else "."
    section.figures = {"best": best, "best_infects": alone, "team": list(team)}
    section.figures |= {
        "best_infects_se": top["stderr"].iloc[0],
        "team_infects": together,
        "team_infects_se": together_se,
    }
    section.notes.append(
        "Nodes are ranked, and the team chosen, by the Markov estimate, which runs high. The "
        "numbers above come from simulating its top ten, and the team "
        f"(±{figure(1.96 * together_se)})."
    )
    section.tables |= {"influence": scores.to_frame(), "top_spreaders": top}
    section.show("team", team.gains.rename("Markov gain").to_frame())
    with section.picture() as ax:
        ax.barh(
            range(len(top)), top["influence"], xerr=1.96 * top["stderr"], color=COLOURS["infected"]
        )
        ax.set_yticks(range(len(top)), [plain(label, 24) for label in top.index])
        ax.set(xlabel=f"others infected {span}", ylabel="source")
        ax.invert_yaxis()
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
    section.sentence = f"Out to {found.r_max} links, the network grows like a space of dimension "
    section.sentence += f"{found.dimension:.2f}"
    section.sentence += "." if found.reliable else ", but so few distances mean little."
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
