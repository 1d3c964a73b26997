"""Other diseases and weighted networks beside their peers, in the manner of peers.py.

Outbreaks are on BA(10000, 3), from 10 random sources, with beta 0.1, gamma 0.25 and sigma 0.5.
"""

import math
import random
import sys
from collections import defaultdict
from functools import cache

import networkx as nx
import numpy as np
from peers import RNG, ba, main, repeat
from scipy import stats
from scipy.sparse.csgraph import dijkstra

import spreadlib as sl

N, SOURCES = 10_000, 10
BETA, GAMMA, SIGMA = 0.1, 0.25, 0.5
graph = cache(ba)


def ours(net, model, runs, series, at, **options):
    def side():
        curves = sl.simulate(
            net, model, runs=runs, rng=RNG, **{"sources": sl.Random(SOURCES)} | options
        )
        return curves[series][at], curves.stderr(series)[at], runs

    return side


def network():
    return sl.Network.from_networkx(graph(N, 3))


def eon_markov(contacts, spontaneous, induced, at, counted, runs):
    """EoN's general simulator. The answer is how many are in the ``counted`` states at a time."""
    import EoN

    by_itself, by_contact = nx.DiGraph(), nx.DiGraph()
    for (origin, to), rate in spontaneous.items():
        by_itself.add_edge(origin, to, rate=rate)
    for (spreader, origin, to), rate in induced.items():
        by_contact.add_edge((spreader, origin), (spreader, to), rate=rate)

    def one_run():
        first = defaultdict(lambda: "S", dict.fromkeys(random.sample(list(contacts), SOURCES), "I"))
        t, *counts = EoN.Gillespie_simple_contagion(
            contacts, by_itself, by_contact, first, return_statuses=tuple(counted), tmax=at[-1]
        )
        return sum(counts)[np.searchsorted(t, at[0], side="right") - 1]

    return repeat(one_run, runs)


def continuous_seir():
    net = network()
    matrix = net.to_scipy()

    def by_dijkstra():
        sources = RNG.choice(N, SOURCES, replace=False)
        latent, ill = RNG.exponential(1 / SIGMA, N), RNG.exponential(1 / GAMMA, N)
        latent[sources] = 0
        waits = RNG.exponential(1 / BETA, matrix.nnz)
        waits[waits > np.repeat(ill, net.degrees)] = np.inf
        matrix.data = waits + np.repeat(latent, net.degrees)
        return (dijkstra(matrix, indices=sources, min_only=True) <= 20).sum()

    mine = ours(net, sl.SEIR(BETA, SIGMA, GAMMA, continuous=True), 500, "cumulative", 20)
    eon = eon_markov(
        graph(N, 3), {"EI": SIGMA, "IR": GAMMA}, {"ISE": BETA}, (20, math.inf), "EIR", 3
    )
    yield "Continuous SEIR", mine, {"scipy": (3, repeat(by_dijkstra, 200)), "EoN": (300, eon)}


def continuous_sis():
    from sponet import CNVM, CNVMParameters

    rates = {"r": [[0, BETA], [0, 0]], "r_tilde": [[0, 0], [GAMMA, 0]]}
    model = CNVM(CNVMParameters(num_opinions=2, network=graph(N, 3), alpha=0, **rates))

    def one_run():
        first = np.zeros(N, int)
        first[RNG.choice(N, SOURCES, replace=False)] = 1
        return model.simulate(40, first, 41, rng=RNG)[1][-1].sum()

    one_run()  # which compiles it
    mine = ours(network(), sl.SIS(BETA, GAMMA, continuous=True), 100, "I", 40, steps=40)
    yield "Continuous SIS", mine, {"SPoNet": (5, repeat(one_run, 15))}


def seir_in_steps():
    """epiworld has another rule for several infected neighbours, so only its time is compared."""
    from epiworldpy import epimodels

    net, steps = network(), 100
    model = epimodels.ModelSEIR("disease", SOURCES / N, BETA, 1 / SIGMA, GAMMA)
    model.agents_from_edgelist(*(ends.tolist() for ends in net.edge_indices()), N, False)
    model.verbose_off()

    def theirs():
        for _ in range(20):
            model.run(steps, random.randrange(2**30))
        return math.nan, math.nan, 20

    mine = ours(net, sl.SEIR(BETA, SIGMA, GAMMA), 500, "cumulative", -1, steps=steps)
    yield "SEIR in steps", mine, {"epiworld": (15, theirs)}


def weighted_cascade():
    from cynetdiff.utils import networkx_to_ic_model

    arcs = graph(N, 3).to_directed()
    laws = {
        "1 / in-degree": [1 / arcs.in_degree(head) for _, head in arcs.edges],
        "uniform to 0.4": RNG.uniform(0, 0.4, arcs.number_of_edges()).tolist(),
    }
    sources = RNG.choice(N, SOURCES, replace=False).tolist()
    for (name, chances), runs in zip(laws.items(), (50_000, 2000)):
        nx.set_edge_attributes(arcs, dict(zip(arcs.edges, chances)), "activation_prob")
        model = networkx_to_ic_model(arcs, rng=0)[0]
        model.set_seeds(sources)

        def one_run(model=model):
            model.reset_model()
            model.advance_until_completion()
            return model.get_num_activated_nodes()

        net = sl.Network.from_networkx(arcs, weight="activation_prob")
        mine = ours(net, sl.Cascade(), runs, "cumulative", -1, sources=sources)
        yield f"Cascade, {name}", mine, {"cynetdiff": (3, repeat(one_run, runs))}


def cascade_team():
    """The two answers are the teams' spreads in fresh runs. They agree if ours is 99% of theirs."""
    import pynetim

    arcs = graph(20_000, 3).to_directed()
    chances = [1 / arcs.in_degree(head) for _, head in arcs.edges]
    net = sl.Network.from_edges(list(arcs.edges), weight=chances, directed=True)
    theirs = pynetim.IMGraph(list(arcs.edges), chances, directed=True, renumber=False)
    teams = {}

    def mine():
        teams["ours"] = sl.influence.select(net, sl.Cascade(), k=50, steps=None, rng=RNG)
        return math.nan, math.nan, 1

    def imm():
        teams["IMM"] = pynetim.IMMAlgorithm(theirs, "IC", epsilon=0.1, random_seed=0).run(50)
        return math.nan, math.nan, 1

    yield "select with Cascade, k = 50", mine, {"PyNetIM": (5, imm)}
    spread = {
        name: sl.simulate(net, sl.Cascade(), sources=list(team), runs=50_000, rng=0).cumulative[-1]
        for name, team in teams.items()
    }
    print(f"select's spread is {spread['ours'] / spread['IMM']:.2%} of IMM's (target 99%)")


def other_models():
    """These have no target for speed. They are here to agree with EoN, on a smaller network."""
    import EoN

    contacts = ba(1000, 3)
    weights = RNG.lognormal(0, 1, contacts.number_of_edges())
    nx.set_edge_attributes(contacts, dict(zip(contacts.edges, weights)), "weight")
    net, plain = (sl.Network.from_networkx(contacts, weight=weight) for weight in (True, False))

    waning = sl.SIRS(BETA, GAMMA, 0.1, continuous=True)
    eon = eon_markov(contacts, {"IR": GAMMA, "RS": 0.1}, {"ISI": BETA}, (15, 15), "I", 20)
    yield "SIRS", ours(plain, waning, 2000, "I", 15, steps=15), {"EoN": (1, eon)}

    def weighted_sis():
        sources = random.sample(list(contacts), SOURCES)
        options = {"initial_infecteds": sources, "tmax": 10, "transmission_weight": "weight"}
        return EoN.fast_SIS(contacts, BETA, GAMMA, **options)[2][-1]

    mine = ours(net, sl.SIS(BETA, GAMMA, continuous=True), 2000, "I", 10, steps=10)
    yield "Weighted SIS", mine, {"EoN": (1, repeat(weighted_sis, 40))}

    flu = sl.Compartments(
        sl.Infect("S", "E", by={"I": 0.2, "A": 0.05}),
        sl.Progress("E", {"I": 0.6, "A": 0.4}, rate=SIGMA),
        sl.Progress("I", "R", rate=GAMMA),
        sl.Progress("A", "R", rate=0.2),
        continuous=True,
    )
    moves = {"EI": 0.6 * SIGMA, "EA": 0.4 * SIGMA, "IR": GAMMA, "AR": 0.2}
    eon = eon_markov(contacts, moves, {"ISE": 0.2, "ASE": 0.05}, (12, 12), "A", 20)
    yield "Two infectious states", ours(plain, flu, 2000, "A", 12, steps=12), {"EoN": (1, eon)}

    def timed(delay, duration, at):
        def one_run():
            sources = random.sample(list(contacts), SOURCES)
            t, susceptible, _, _ = EoN.fast_nonMarkov_SIR(
                contacts, trans_time_fxn=delay, rec_time_fxn=duration, initial_infecteds=sources
            )
            return len(contacts) - susceptible[np.searchsorted(t, at, side="right") - 1]

        return {"EoN": (1, repeat(one_run, 200))}

    def steps(rate):
        return math.ceil(random.expovariate(rate))

    rules = (sl.Infect("S", "I", by={"I": BETA}), sl.Progress("I", "R", after=stats.gamma(4)))
    mine = ours(plain, sl.Compartments(*rules, continuous=True), 2000, "cumulative", 6, steps=6)
    yield (
        "Gamma durations",
        mine,
        timed(lambda u, v: random.expovariate(BETA), lambda u: random.gammavariate(4, 1), 6),
    )
    mine = ours(net, sl.Compartments(*rules), 2000, "cumulative", 6, steps=6)
    yield (
        "The same, weighted, in steps",
        mine,
        timed(
            lambda u, v: steps(-math.log1p(-BETA) * contacts[u][v]["weight"]),
            lambda u: math.ceil(random.gammavariate(4, 1)) + 0.5,
            6,
        ),
    )

    def live_arcs():
        """Under LinearThreshold each node listens to one neighbour, and EoN finds who hears."""
        heard = nx.DiGraph((random.choice(list(contacts[v])), v) for v in contacts)
        sources = random.sample(list(contacts), SOURCES)
        return EoN.basic_discrete_SIR(heard, 1, initial_infecteds=sources)[3][-1]

    mine = ours(plain, sl.LinearThreshold(), 5000, "cumulative", -1)
    yield "LinearThreshold", mine, {"EoN": (1, repeat(live_arcs, 300))}


JOBS = [
    continuous_seir,
    continuous_sis,
    seir_in_steps,
    weighted_cascade,
    cascade_team,
    other_models,
]

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:], JOBS))
