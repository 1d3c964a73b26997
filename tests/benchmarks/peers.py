"""Each job beside its peers, on one thread: do the answers agree, and how much faster is it?

A side is a function of no arguments that returns (mean, standard error, runs). Building graphs and
compiling are left out of the times on both sides. Each time is the best of five.
"""

import contextlib
import math
import os
import random
import sys
import tempfile
import time
import warnings

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats
from scipy.sparse.csgraph import dijkstra

import spreadlib as sl

ROUNDS = 5
RNG = np.random.default_rng(0)
random.seed(0)


def ba(n, m):
    return nx.barabasi_albert_graph(n, m, seed=1)


def torus():
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(100, 100, periodic=True))


def repeat(one_run, runs):
    def side():
        values = [one_run() for _ in range(runs)]
        return np.mean(values), np.std(values, ddof=1) / math.sqrt(runs), runs

    return side


def ours(graph, model, runs, series, at, steps=None):
    net = sl.Network.from_networkx(graph)

    def side():
        curves = sl.simulate(net, model, runs=runs, steps=steps, rng=RNG)
        return getattr(curves, series)[at], getattr(curves, f"{series}_se")[at], runs

    return side


def scipy_curve(graph, beta, gamma, at, runs):
    """Dijkstra on geometric delays, cut off by geometric recovery."""
    matrix = sl.Network.from_networkx(graph).to_scipy()
    n, degrees = len(graph), np.diff(matrix.indptr)

    def one_run():
        matrix.data = RNG.geometric(beta, matrix.nnz).astype(float)
        if gamma:
            durations = RNG.geometric(gamma, n)
            matrix.data[matrix.data > np.repeat(durations, degrees)] = np.inf
        times = dijkstra(matrix, indices=RNG.integers(n))
        hit = np.isfinite(times)
        if gamma:
            np.bincount(times[hit].astype(int) + durations[hit]).cumsum()
        return np.bincount(times[hit].astype(int), minlength=at + 1).cumsum()[at]

    return repeat(one_run, runs)


def eon_curve(graph, beta, gamma, at, runs):
    import EoN

    def geometric(p):
        return 1 + int(random.expovariate(1) / -math.log1p(-p)) if p else math.inf

    def one_run():
        t, susceptible, _, _ = EoN.fast_nonMarkov_SIR(
            graph,
            trans_time_fxn=lambda u, v: geometric(beta),
            rec_time_fxn=lambda u: geometric(gamma) + 0.5,
            initial_infecteds=[random.randrange(len(graph))],
        )
        return len(graph) - susceptible[np.searchsorted(t, at, side="right") - 1]

    return repeat(one_run, runs)


def cascade(graph, beta):
    from cynetdiff.utils import networkx_to_ic_model

    return networkx_to_ic_model(graph, activation_prob=beta, rng=0)[0]


def cynetdiff_size(graph, beta, runs):
    model, n = cascade(graph, beta), len(graph)

    def one_run():
        model.set_seeds([int(random.random() * n)])
        model.advance_until_completion()
        return model.get_num_activated_nodes()

    return repeat(one_run, runs)


def ndlib_sis(graph, beta, gamma, steps, runs):
    from ndlib.models import ModelConfig
    from ndlib.models.epidemics import SISModel

    model, config = SISModel(graph, seed=0), ModelConfig.Configuration()
    config.add_model_parameter("beta", beta)
    config.add_model_parameter("lambda", gamma)
    config.add_model_initial_configuration("Infected", [0])
    model.set_initial_status(config)

    def one_run():
        model.reset([random.randrange(len(graph))])
        return model.iteration_bunch(steps + 1, node_status=False)[-1]["node_count"][1]

    return repeat(one_run, runs)


def si_curves():
    graph = ba(3000, 3)
    peers = {"scipy": (40, scipy_curve(graph, 1 / 3, 0, 6, 500))}
    peers["EoN"] = (1000, eon_curve(graph, 1 / 3, 0, 6, 40))
    yield "SI curves", ours(graph, sl.SI(1 / 3), 10_000, "infected", 6), peers


def final_sizes():
    graph = ba(10_000, 3)
    for beta, runs, target in ((0.06, 500_000, 3), (0.2, 5000, 8)):
        mine = ours(graph, sl.SIR(beta, 1), runs, "cumulative", -1)
        yield (
            f"SIR final size, beta={beta}",
            mine,
            {"cynetdiff": (target, cynetdiff_size(graph, beta, runs))},
        )


def torus_curves():
    graph = torus()
    peers = {"scipy": (12, scipy_curve(graph, 0.1, 0.05, 150, 300))}
    peers["EoN"] = (100, eon_curve(graph, 0.1, 0.05, 150, 20))
    yield "SIR curves, torus", ours(graph, sl.SIR(0.1, 0.05), 2000, "cumulative", 150), peers


def sis_curves():
    graph = ba(10_000, 3)
    mine = ours(graph, sl.SIS(0.1, 0.2), 2048, "infected", 100, steps=100)
    yield "SIS curves", mine, {"NDlib": (1000, ndlib_sis(graph, 0.1, 0.2, 100, 16))}


def arrivals():
    net = sl.generators.erdos_renyi(100_000, 3, rng=1).largest_component()
    law, matrix = sl.speed.weibull(2), net.to_scipy()

    def one_run():
        matrix.data = RNG.weibull(2, matrix.nnz) * law.kwds["scale"]
        return dijkstra(matrix, indices=RNG.integers(net.n_nodes)).mean()

    def mine():
        result = sl.speed.simulate_arrivals(net, law, runs=200, rng=RNG)
        return result.mean_arrival.mean(), result.stderr.mean(), 200  # an upper bound on the error

    yield "Weibull arrivals", mine, {"scipy": (8, repeat(one_run, 50))}


def weighted_arrivals():
    edges = sl.generators.erdos_renyi(100_000, 3, rng=1).largest_component().to_frame()
    net = sl.Network.from_edges(edges, weight=RNG.integers(1, 6, len(edges)))
    law, matrix = stats.gamma(2.5), net.to_scipy()
    weights = matrix.data.copy()

    def one_run():
        matrix.data = law.isf(RNG.random(matrix.nnz) ** (1 / weights))
        return dijkstra(matrix, indices=RNG.integers(net.n_nodes)).mean()

    def mine():
        result = sl.speed.simulate_arrivals(net, law, runs=100, rng=RNG)
        return result.mean_arrival.mean(), result.stderr.mean(), 100

    yield "Weighted gamma arrivals", mine, {"scipy": (1, repeat(one_run, 10))}


def arrivals_with_recovery():
    ends, weights = RNG.integers(0, 100_000, (2, 400_000)), RNG.integers(1, 6, 400_000)
    net = sl.Network.from_indices(*ends, range(100_000), directed=True, weights=weights)
    delay, matrix = sl.speed.Delay(stats.expon(), recovery=0.25), net.to_scipy()

    def one_run():
        delays = RNG.standard_exponential(matrix.nnz) / net.weights
        matrix.data = np.where(delays > 0.25, np.inf, delays)
        return np.isfinite(dijkstra(matrix, indices=range(20), min_only=True)).mean()

    def mine():
        curve = sl.speed.simulate_arrivals(net, delay, sources=range(20), runs=100, rng=RNG).curve
        return *curve.iloc[-1], 100

    yield "Weighted arrivals with recovery", mine, {"scipy": (1, repeat(one_run, 20))}


def distances():
    import igraph

    nets = {"BA": (50, sl.Network.from_networkx(ba(20_000, 3)))}
    nets["torus"] = (1, sl.Network.from_networkx(torus()))
    try:
        nets["power grid"] = (1, sl.datasets.load("power_grid"))
    except sl.datasets.Unavailable:
        print("power_grid is not here: left out")
    for name, (target, net) in nets.items():
        graph = igraph.Graph(net.n_nodes, np.column_stack(net.edge_indices()).tolist())

        def theirs(graph=graph):
            bins = graph.path_length_hist().bins()
            return 2 * sum(int(low) ** 2 * count for low, _, count in bins), 0, 1

        def mine(net=net):
            pairs = sl.distance_histogram(net).pairs
            return pairs @ np.arange(len(pairs)) ** 2, 0, 1

        yield f"Distance histogram, {name}", mine, {"igraph": (target, theirs)}


def influence():
    graph = ba(1000, 5)
    net, model = sl.Network.from_networkx(graph), cascade(graph, 0.05)

    def theirs():
        sizes = [model.compute_marginal_gains([node], [], 1000)[0] for node in graph]
        return np.mean(sizes) - 1, 0, 1

    def mine():
        table = sl.influence.simulated_table(net, sl.SIR(0.05, 1), runs=1000, rng=RNG)
        return table["influence"].mean(), table["stderr"].mean(), 1

    yield "Influence of all nodes", mine, {"cynetdiff": (50, theirs)}


def reading():
    """The recipe only numbers the names. We also check the file and build the network."""
    ends = pd.DataFrame(RNG.integers(0, 400_000, (2_000_000, 2)), columns=["source", "target"])
    files = {"numbers": (1 / 1.5, ends), "names": (1, ends.map("person_{}".format))}
    with tempfile.TemporaryDirectory() as folder:
        for name, (target, frame) in files.items():
            path = os.path.join(folder, f"{name}.csv")
            frame.to_csv(path, index=False)

            def theirs(path=path):
                return len(pd.factorize(pd.read_csv(path).to_numpy().ravel())[1]), 0, 1

            def mine(path=path):
                return sl.read_network(path).n_nodes, 0, 1

            yield f"A CSV of 2 million edges, {name}", mine, {"pandas": (target, theirs)}


JOBS = [
    si_curves,
    final_sizes,
    torus_curves,
    sis_curves,
    arrivals,
    weighted_arrivals,
    arrivals_with_recovery,
    distances,
    influence,
    reading,
]


def measure(sides):
    """For each side: milliseconds a run, and its answer and error, pooled over the rounds.

    The sides take turns, so that a slow spell of the machine falls on all of them.
    """
    rounds = []
    for _ in range(ROUNDS):
        for side in sides:
            start = time.perf_counter()
            mean, stderr, runs = side()
            rounds.append((1000 * (time.perf_counter() - start) / runs, mean, stderr))
    for times, means, errors in np.reshape(rounds, (ROUNDS, len(sides), 3)).transpose(1, 2, 0):
        yield times.min(), means.mean(), math.hypot(*errors) / ROUNDS


def main(wanted, jobs=JOBS):
    os.environ["SPREADLIB_THREADS"] = "1"
    with contextlib.suppress(KeyError):  # only pandas 3.1 and later read on several threads
        pd.set_option("mode.max_threads", 1)
    warnings.simplefilter("ignore")  # the peers' deprecation notices
    rows = []
    for job in jobs:
        for name, mine, peers in job() if not wanted or job.__name__ in wanted else ():
            mine()
            sides = [mine, *(side for _, side in peers.values())]
            (our_time, our_mean, our_error), *theirs = measure(sides)
            for (peer, (target, _)), (their_time, mean, error) in zip(peers.items(), theirs):
                agree = abs(mean - our_mean) <= 4 * math.hypot(error, our_error)
                agree = "-" if math.isnan(mean) else agree  # where the answers cannot be compared
                ratio = their_time / our_time
                rows.append(
                    (name, peer, their_time, our_time, ratio, target, ratio >= target, agree)
                )
                print(*rows[-1], file=sys.stderr)
    columns = ["job", "peer", "peer ms", "our ms", "ratio", "target", "met", "agree"]
    table = pd.DataFrame(rows, columns=columns)
    print(table.to_string(index=False, float_format="{:.4g}".format))
    return 0 if table["agree"].all() else "some answers disagree"


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
