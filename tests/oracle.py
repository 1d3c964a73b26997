"""The Markov chain of a model, written out literally, state by state. It shares no library code."""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply


class Chain:
    """``infect`` is {(origin, target): {by: beta}}, and ``progress`` {(origin, target): rate}."""

    def __init__(self, infect, progress, continuous=False):
        self.infect, self.progress, self.continuous = infect, progress, continuous

    def moves(self, state, weights, v):
        """Node v's rate or chance of moving to each other state."""
        caught = defaultdict(float)
        for (origin, target), by in self.infect.items():
            for u, own in enumerate(state):
                if state[v] == origin and own in by and weights[u][v]:
                    hazard = by[own] if self.continuous else -math.log(1 - by[own])
                    caught[target] += hazard * weights[u][v]
        total, escapes = sum(caught.values()), 1
        if total and not self.continuous:
            escapes = math.exp(-total)
            caught = defaultdict(float, {s: h / total * (1 - escapes) for s, h in caught.items()})
        for (origin, target), rate in self.progress.items():
            if state[v] == origin:
                caught[target] += escapes * rate
        return caught

    def step(self, chances, weights):
        after = defaultdict(float)
        for state, chance in chances.items():
            options = []
            for v, own in enumerate(state):
                moves = self.moves(state, weights, v)
                options.append([(own, 1 - sum(moves.values())), *moves.items()])
            for outcome in itertools.product(*options):
                if p := math.prod(p for _, p in outcome):
                    after[tuple(s for s, _ in outcome)] += chance * p
        return after

    def flow(self, chances, weights, time):
        states, entries = list(chances), []
        place = {state: at for at, state in enumerate(states)}
        for state in states:  # which grows
            for v in range(len(state)):
                for target, rate in self.moves(state, weights, v).items():
                    new = (*state[:v], target, *state[v + 1 :])
                    if new not in place:
                        place[new] = len(states)
                        states.append(new)
                    entries += [(rate, place[new], place[state]), (-rate, *[place[state]] * 2)]
        rates, rows, columns = zip(*entries, (0, 0, 0))
        matrix = sparse.csr_array((rates, (rows, columns)), shape=(len(states),) * 2)
        start = np.array([chances.get(state, 0.0) for state in states])
        return dict(zip(states, expm_multiply(matrix * time, start)))

    def advance(self, chances, weights, time=1):
        return self.flow(chances, weights, time) if self.continuous else self.step(chances, weights)

    def course(self, start, weights, steps):
        """The chances at each whole time. ``weights`` is a matrix, or a function of the step."""
        found = [{tuple(start): 1.0}]
        for t in range(steps):
            found.append(self.advance(found[-1], weights(t) if callable(weights) else weights))
        return found


def expected(course, states, nodes=None):
    """By time, the mean number of nodes that are in one of these states."""
    return np.array(
        [
            sum(
                p * (state[v] in states)
                for state, p in now.items()
                for v in nodes or range(len(state))
            )
            for now in course
        ]
    )
