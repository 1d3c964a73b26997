"""Three jobs of peers.py beside graph-tool, which pip cannot install.

Run this in a conda environment that has spreadlib and conda-forge's graph-tool-base.
"""

import math
import sys

import numpy as np
from graph_tool import Graph, dynamics, openmp_set_num_threads, seed_rng
from peers import RNG, ba, main, ours, repeat, torus

import spreadlib as sl

SUSCEPTIBLE, INFECTED = 0, 1


def theirs(graph, kind, rates, at, runs, steps=math.inf):
    """A curve from a random source, until nothing can change. Its answer is who is not well."""
    net, n = Graph(list(graph.edges), directed=False), len(graph)

    def one_run():
        state = kind(net, v0=RNG.integers(n), **rates)
        nodes, well = state.get_state().a, [n - 1]
        while len(well) <= steps and 0 < np.count_nonzero(nodes == INFECTED) < n:
            state.iterate_sync()
            nodes = state.get_state().a
            well.append(np.count_nonzero(nodes == SUSCEPTIBLE))
        return n - well[min(at, len(well) - 1)]

    return {"graph-tool": (1, repeat(one_run, runs))}


def curves():
    graph = ba(3000, 3)
    peer = theirs(graph, dynamics.SIState, {"beta": 1 / 3}, 6, 300)
    yield "SI curves", ours(graph, sl.SI(1 / 3), 10_000, "infected", 6), peer

    graph = torus()
    peer = theirs(graph, dynamics.SIRState, {"beta": 0.1, "gamma": 0.05}, 150, 40)
    yield "SIR curves, torus", ours(graph, sl.SIR(0.1, 0.05), 2000, "cumulative", 150), peer

    graph = ba(10_000, 3)
    peer = theirs(graph, dynamics.SISState, {"beta": 0.1, "gamma": 0.2}, 100, 100, steps=100)
    yield "SIS curves", ours(graph, sl.SIS(0.1, 0.2), 2048, "infected", 100, steps=100), peer


if __name__ == "__main__":
    seed_rng(0)
    openmp_set_num_threads(1)
    sys.exit(main([], [curves]))
