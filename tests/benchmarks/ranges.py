"""Where each theory can be trusted, and whether its warnings say so. See docs/api.md.

Every answer is set beside a long simulation, from 0.3 to 8 times the threshold. A table for each
theory then counts the answers that are badly wrong, and those of them that came with no warning.
`python tests/benchmarks/ranges.py rankings teams` runs some parts only; `--out DIR` keeps the rows.
"""

import argparse
import sys
import warnings
from functools import cache
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats

import spreadlib as sl
from spreadlib import influence, speed
from spreadlib.dynamics.theories.spot_check import half_time
from spreadlib.networks.temporal import flat
from spreadlib.speed.spot_check import observe

KINDS = {
    "dense": ["jazz", "windsurfers"],
    "sparse": ["email_urv", "euroroad", "random"],
    "clustered": ["les_miserables", "erdos971", "school27", "ring"],
    "hubs": ["celegans_metabolic", "ego_facebook"],
    "directed": ["celegans_neural", "odlis"],
    "temporal": ["workplace", "email_eu_dept2"],
}
TEAM_NETWORKS = ["les_miserables", "dolphins", "jazz", "erdos971", "celegans_neural", "email_urv"]
MULTIPLES = (0.3, 0.5, 1, 2, 4, 8)
STEPS = (5, 10, None)
WINDOWS = {"workplace": "1d", "email_eu_dept2": "30d"}


@cache
def network(name):
    if name == "random":
        return sl.generators.erdos_renyi(2000, 4, rng=0).largest_component()
    if name == "ring":
        return sl.Network.from_networkx(nx.connected_watts_strogatz_graph(500, 6, 0.02, seed=0))
    return sl.datasets.load(name, **({"window": WINDOWS[name]} if name in WINDOWS else {}))


@cache
def threshold(name, gamma):
    """The beta at which outbreak sizes vary most, which a temporal network has too."""
    net = network(name)
    if isinstance(net, sl.Network):
        return sl.threshold.simulated(net, gamma=gamma, rng=0, precision=0.03).threshold
    betas = np.geomspace(0.005, 1, 40)
    runs = [sl.simulate(net, sl.SIR(beta, gamma), runs=8000, rng=0).final_sizes for beta in betas]
    return betas[np.argmax([sizes.var() / sizes.mean() ** 2 for sizes in runs])]


def settings(names, gammas=(1, 0.4), multiples=MULTIPLES):
    """Each network that is at hand, with SIR at each multiple of its threshold up to beta = 1."""
    for name in names:
        try:
            net = network(name)
        except sl.datasets.Unavailable:
            print(f"{name} is not here: left out")
            continue
        for gamma, multiple in product(gammas, multiples):
            beta = multiple * threshold(name, gamma)
            if beta < 1:
                row = {"network": name, "gamma": gamma, "multiple": multiple}
                yield row, net, sl.SIR(beta, gamma)


def everywhere(**options):
    return settings([name for names in KINDS.values() for name in names], **options)


def watched(function, *args, **options):
    """The answer, and whether it came with a warning."""
    with sl.doubts() as doubts:
        return function(*args, **options), bool(doubts)


def factor(ours, truth):
    return max(ours, truth) / max(min(ours, truth), 1e-300)


def rankings():
    """Badly wrong: Kendall's tau under 0.6. Good: over 0.85."""
    for (row, net, model), steps in product(everywhere(), STEPS):
        runs = 40_000 if row["multiple"] < 1 else 5000
        truth = influence.simulated(net, model, steps=steps, runs=runs, rng=0)
        theories = [influence.markov]
        if steps and isinstance(net, sl.Network):
            theories.append(influence.dynamics_sensitive)
        for theory in theories:
            scores, warned = watched(theory, net, model, steps=steps)
            tau = influence.kendall_tau(scores, truth)
            yield row | {
                "theory": theory.__name__,
                "steps": steps,
                "measure": tau,
                "bad": tau < 0.6,
                "good": tau > 0.85,
                "warned": warned,
            }


def verdict(off_by, warned, bad=2, good=1.2):
    return {"measure": off_by, "bad": off_by > bad, "good": off_by < good, "warned": warned}


def curves():
    """Badly wrong: the size, or the time to half of it, off by a factor of 2. Good: under 1.2."""
    for row, net, sir in everywhere(gammas=(0.4,)):
        hub = [influence.degree(net).idxmax()]
        models = [(sir, None), (sl.SIS(sir.beta, 0.4), 30), (sl.SI(sir.beta), 30)]
        for (model, steps), sources in product(models, (None, hub)):
            options = {"sources": sources, "steps": steps}
            whole = sl.simulate(net, model, runs=20_000, rng=1, **options)
            for method in sl.methods(net, model, sources=sources):
                ours, warned = watched(sl.predict, net, model, method=method, **options)
                last = min(ours.valid_until or sys.maxsize, max(ours.t[-1], whole.t[-1]))
                last = 0 if ours.valid_until == 0 else last
                ours, truth = ours.until(last), whole.until(last)
                off_by = factor(ours.cumulative[-1], truth.cumulative[-1])
                if abs(half_time(ours) - half_time(truth)) > 1 and truth.cumulative[-1] > 2:
                    off_by = max(off_by, factor(half_time(ours), half_time(truth)))
                setting = {"model": type(model).__name__, "from_hub": bool(sources)}
                yield row | setting | {"theory": method} | verdict(off_by, warned)


def thresholds():
    """Badly wrong: off by a factor of 2. Good: under 1.2."""
    catalog = sl.datasets.catalog().query("local and not temporal and 100 < edges < 60_000")
    theories = (sl.threshold.mean_field, sl.threshold.quenched, sl.threshold.message_passing)
    for name in [*catalog.index, "random", "ring"]:
        net = network(name)
        for theory in theories[1:2] if net.directed else theories:
            ours, warned = watched(theory, net)
            off_by = factor(min(ours, 1), threshold(name, 1))
            yield {"network": name, "theory": theory.__name__} | verdict(off_by, warned)


def long_arrivals(net, delay):
    """The check's own measures, averaged over networks that differ only in the order of nodes."""
    found, edges = [], net.edges()
    for seed in range(8):
        order = np.random.default_rng(seed).permutation(net.n_nodes)
        seen = observe(sl.Network.from_edges(edges, nodes=net.labels[order]), delay)
        if seen:
            found.append(seen._replace(mean_arrival=seen.mean_arrival[np.argsort(order)]))
    return found


def speeds():
    """Badly wrong: off by a factor of 3, or an order with tau under 0.5. Good: 1.5, or over 0.7."""
    for row, net, model in everywhere(gammas=(1,)):
        if net.directed or net is not flat(net):
            continue
        delay = speed.Delay(stats.expon(), recovery=-np.log1p(-model.beta))
        if sl.spectra.nonbacktracking_eigenvalue(net) * model.beta <= 1:
            continue  # the theory refuses
        found = long_arrivals(net, delay)
        fields = {"spreading_delay": "delay", "growth_rate": "growth", "outbreak_time": "half_time"}
        for theory, field in fields.items():
            ours, warned = watched(getattr(speed, theory), net, delay)
            truth = np.median([getattr(seen, field) for seen in found]) if found else 0
            off_by = factor(getattr(ours, "tau", ours), truth)
            yield row | {"theory": theory} | verdict(off_by, warned, 3, 1.5)
        offsets, warned = watched(speed.arrival_offsets, net, delay)
        arrival = np.median([seen.mean_arrival for seen in found], axis=0) if found else -offsets
        tau = stats.kendalltau(offsets, arrival).statistic
        judged = {"measure": tau, "bad": tau < 0.5, "good": tau > 0.7, "warned": warned}
        yield row | {"theory": "arrival_offsets"} | judged


def long_greedy(net, model, k, steps):
    """Greedy by plain simulation: every node briefly, then the best of them at length."""
    team = []

    def best(nodes, runs, count):
        def spread(node):
            options = {"steps": steps, "runs": runs, "rng": len(team) + runs}
            return sl.simulate(net, model, sources=[*team, node], **options).cumulative[-1]

        return sorted(nodes, key=spread, reverse=True)[:count]

    while len(team) < k:
        nodes = [node for node in net.labels if node not in team]
        team += best(best(best(nodes, 512, 60), 4096, 10), 40_000, 1)
    return team


def teams():
    """Each rival's spread as a share of `select`'s, and its lead in standard errors."""
    cases = [
        *product(settings(TEAM_NETWORKS, (1,), (0.5, 1, 2, 4)), STEPS),
        *product(settings(["les_miserables", "workplace"], (0.4,), (0.5, 1, 2, 4)), STEPS),
    ]
    for (row, net, model), steps in cases:
        k, options = 5, {"steps": steps, "runs": 100_000, "rng": 1}
        chosen = influence.select(net, model, k=k, steps=steps)
        ours = sl.simulate(net, model, sources=chosen, **options)
        rivals = {
            "long greedy": long_greedy(net, model, k, steps),
            "degree": influence.degree(net).nlargest(k).index,
            "markov": influence.select(net, model, k=k, steps=steps, method="markov"),
        }
        for name, team in rivals.items():
            theirs = sl.simulate(net, model, sources=team, **options)
            lead = theirs.cumulative[-1] - ours.cumulative[-1]
            error = np.hypot(theirs.cumulative_se[-1], ours.cumulative_se[-1])
            share = ours.cumulative[-1] / theirs.cumulative[-1]
            figures = {"share": share, "lead": lead / error, "ratio": chosen.ratio}
            yield row | {"steps": steps, "rival": name} | figures


def summary(rows):
    if "rival" in rows:
        return rows.groupby("rival").agg(
            cases=("share", "size"),
            least_share=("share", "min"),
            most_share=("share", "max"),
            greatest_lead=("lead", "max"),
            least_ratio=("ratio", "min"),
        )
    rows = rows.assign(
        cases=1, bad_unwarned=rows.bad & ~rows.warned, good_warned=rows.good & rows.warned
    )
    return rows.groupby("theory")[["cases", "bad", "bad_unwarned", "good", "good_warned"]].sum()


def main():
    parts = {part.__name__: part for part in (rankings, curves, thresholds, speeds, teams)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--out", type=Path)
    args = parser.parse_args()
    warnings.simplefilter("ignore", sl.OutOfRange)
    warnings.simplefilter("ignore", sl.threshold.NoClearPeak)
    for name in args.parts:
        rows = pd.DataFrame(parts[name]())
        print(f"\n{name}: {parts[name].__doc__}\n{summary(rows).round(4).to_string()}", flush=True)
        if args.out:
            args.out.mkdir(parents=True, exist_ok=True)
            rows.to_csv(args.out / f"{name}.csv", index=False)


if __name__ == "__main__":
    main()
