"""The bit-parallel engine: up to 512 runs at once, one in each bit of a word.

It steps through time and visits every node that the infection has come near, so it covers every
model, both exposure rules and temporal networks.
"""

import math
from typing import Any

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel
from ...compiled.memory import prefetch
from ...compiled.words import (
    Word,
    allocate,
    any_set,
    binary_digits,
    count_by_bit,
    fill,
    generator,
    load,
    popcount,
    set_bit,
    store,
    thin,
)
from ...networks.network import Snapshots
from ...networks.temporal import flat
from ..scenario import Scenario
from .tally import Tally, empty_tally, trimmed


def run(case: Scenario, seed: int, width: int, runs: range) -> Tally:
    net, model, tally = flat(case.net), case.model, empty_tally(case, len(runs))
    words = allocate((5, net.n_nodes + 1), width)
    in_use = np.packbits(np.arange(width) < len(runs), bitorder="little").view(np.uint64)
    words["lanes"][0, case.candidates] = in_use
    if case.random_source:
        sources = np.random.default_rng([seed, runs.start, 1]).choice(case.candidates, (width, 1))
    else:
        sources = np.tile(case.sources, (width, 1))
    # The chance that at least one of 1, 2 or 4 infected neighbours transmits, then of recovery.
    escape = math.log1p(-model.beta) if model.beta < 1 else -math.inf
    chances = [model.beta, -math.expm1(2 * escape), -math.expm1(4 * escape), model.gamma]
    last = _advance(
        case.net.reversed().snapshots(), net.indptr, net.indices, sources, words,
        generator(seed, runs.start, width), np.array([binary_digits(p) for p in chances]),
        model.once, model.reinfects, *tally,
    )  # fmt: skip
    return trimmed(case, tally, last)


@helper
def _catch(
    state: Any, open_: Word, infected: Array, indices: Array, start: int, stop: int,
    chances: Array, once: bool,
) -> tuple[Any, Word, bool]:  # fmt: skip
    """In which runs a node, susceptible in ``open_``, catches it; and whether it is exposed at all.

    Infected neighbours are counted in binary, seven at a time. Each digit of the count then needs
    one random draw, in place of one for every neighbour.
    """
    caught = exposed = fill(open_, 0)
    if once:
        for arc in range(start, stop):
            exposed |= load(infected, indices[arc]) & open_
        state, caught = thin(state, exposed, chances[0])
        return state, caught, any_set(exposed)
    for group in range(start, stop, 7):
        ones = twos = fours = fill(open_, 0)
        for arc in range(group, min(group + 7, stop)):
            prefetch(infected, indices[min(arc + 16, len(indices) - 1)])
            word = load(infected, indices[arc]) & open_
            fours |= twos & ones & word
            twos ^= ones & word
            ones ^= word
        exposed |= ones | twos | fours
        state, kept = thin(state, ones, chances[0])
        caught |= kept
        state, kept = thin(state, twos, chances[1])
        caught |= kept
        state, kept = thin(state, fours, chances[2])
        caught |= kept
        open_ &= ~caught
    return state, caught, any_set(exposed)


@kernel
def _advance(
    incoming: Snapshots, indptr: Array, indices: Array, sources: Array, words: Array,
    seeds: Array, chances: Array, once: bool, reinfects: bool,
    changes: Array, hits: Array, sizes: Array,
) -> int:  # fmt: skip
    """Returns the last step with an event, which is past the horizon if the runs were cut short."""
    susceptible, infected, ever, fresh, healing = words[0], words[1], words[2], words[3], words[4]
    first_row, nodes, row_start, neighbours, static = incoming
    n, width, horizon = len(hits), len(sources), len(changes) - 1
    state = (load(seeds, 0), load(seeds, 1), load(seeds, 2), load(seeds, 3))
    near, struck = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    owner = np.arange(n + 1)  # fresh[i] holds the new infections of node owner[i]
    cases, healed = np.zeros(width, np.int64), np.zeros(width, np.int64)
    totals, before = np.zeros(5, np.int64), np.zeros(5, np.int64)
    for bit in range(len(sizes)):
        for v in sources[bit]:
            set_bit(fresh, v, bit)
    n_fresh, n_healing, last = n, 0, 0
    for t in range(horizon + 1):
        for i in range(n_fresh):
            v, word = owner[i], load(fresh, i)
            store(susceptible, v, load(susceptible, v) & ~word)
            store(infected, v, load(infected, v) | word)
            store(ever, v, load(ever, v) | word)
            if not struck[v] and any_set(word):
                struck[v] = True
                for arc in range(indptr[v], indptr[v + 1]):
                    near[indices[arc]] = True
        if n_fresh or n_healing:
            last = t
            count_by_bit(fresh, n_fresh, seeds, cases)
            count_by_bit(healing, n_healing, seeds, healed)
            for bit in range(width):
                totals[0] += cases[bit]
                totals[1] += healed[bit]
                totals[2] += cases[bit] ** 2
                totals[3] += healed[bit] ** 2
                totals[4] += (cases[bit] - healed[bit]) ** 2
            for k in range(5):
                changes[t, k], before[k], totals[k] = totals[k] - before[k], totals[k], 0
        if before[0] == before[1]:  # nobody is infected in any run
            break
        if t == horizon:
            last = horizon + 1
            break

        n_fresh = n_healing = 0
        snapshot = 0 if static else t
        more_contacts = not static and snapshot + 2 < len(first_row)
        exposure = False
        if snapshot + 1 < len(first_row):
            for row in range(first_row[snapshot], first_row[snapshot + 1]):
                v = nodes[row]
                if near[v] and any_set(load(susceptible, v)):
                    state, caught, exposed = _catch(
                        state, load(susceptible, v), infected, neighbours,
                        row_start[row], row_start[row + 1], chances, once,
                    )  # fmt: skip
                    exposure |= exposed
                    store(fresh, n_fresh, caught)
                    owner[n_fresh] = v
                    n_fresh += any_set(caught)
        if chances[3] != 0:
            for v in range(n):
                if struck[v]:
                    state, word = thin(state, load(infected, v), chances[3])
                    store(infected, v, load(infected, v) ^ word)
                    if reinfects:
                        store(susceptible, v, load(susceptible, v) | word)
                    store(healing, n_healing, word)
                    n_healing += any_set(word)
        elif chances[0] == 0 or not (exposure or more_contacts):
            break

    for v in range(n):
        hits[v] = popcount(load(ever, v))
    cases[:] = 0
    count_by_bit(ever, n, seeds, cases)
    for bit in range(len(sizes)):
        sizes[bit] = cases[bit]
    return last
