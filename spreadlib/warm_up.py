"""Compiling the kernels ahead of their first use, by giving each a tiny job."""

import warnings
from collections.abc import Callable
from concurrent.futures import Future, as_completed

import numpy as np
from tqdm import tqdm

from . import infer, influence, speed, threshold
from ._processes import cores, pool
from .compare import methods, predict
from .compiled.memory import MANY_NODES
from .dynamics.engines.history import outbreak
from .dynamics.models import SEIR, SI, SIR, SIRS, SIS
from .dynamics.scenario import scenario
from .dynamics.simulation import simulate
from .influence.reach import prepare
from .networks import generators, spectra, structure
from .networks.distances import distance_histogram
from .networks.network import Network
from .networks.reading.parsers.digits import plain_integers

_SIR, _CASCADE = SIR(0.3, 0.5), SIR(0.3, 1)


def _network(n: int = 40, *, weighted: bool = False) -> Network:
    """A ring with chords and a tail. It is built with no kernel, which other jobs would await."""
    tails = np.tile(np.arange(n - 1), 2)
    heads = np.append(np.arange(1, n), (3 * np.arange(n - 1) + 2) % (n - 1))
    return Network.from_indices(tails, heads, range(n), weights=1 + tails % 3 if weighted else None)


def _both(n: int = 40) -> list[Network]:
    """numba compiles many kernels twice: for networks without weights, and for those with."""
    return [_network(n), _network(n, weighted=True)]


def _general_engine() -> None:
    outbreak(_network(), SIRS(0.3, 0.3, 0.3), steps=5, rng=0)
    simulate(_network(), SEIR(0.3, 0.3, 0.3), runs=2, rng=0)
    simulate(_network(), SIS(1, 1, continuous=True), steps=200, runs=2, rng=0)  # by ticks


def _bit_parallel_engine() -> None:
    for model in (_SIR, _CASCADE):
        for runs in (2, 200):  # narrow words, and wide ones
            simulate(_network(), model, runs=runs, rng=0, engine="bits")


def _influence() -> None:
    for net in _both():
        for model, steps in ((SIR(0.01, 0.5), 3), (SI(0.9), 3), (_SIR, None), (_CASCADE, None)):
            influence.simulated(net, model, steps=steps, runs=2, rng=0)
        influence.select(net, _SIR, k=2, rng=0, effort=0.01)
    influence.select(_network(), _CASCADE, k=2, steps=None, rng=0, effort=0.01)
    influence.simulated(_network(5000), SIR(0.01, 0.5), steps=3, runs=2, rng=0)
    prepare(scenario(_network(), _SIR, 0, None, 3), 0, range(1))  # what a team leaves to others
    influence.simulated(_network(), SIS(0.3, 0.5), steps=3, runs=2, rng=0)


def _source() -> None:
    infer.source(_network(), _SIR, infected=[0, 1], time=2, rng=0, effort=1e-6)


def _events_and_theories() -> None:
    for net in _both():
        for model in (_SIR, _CASCADE):
            simulate(net, model, runs=2, rng=0, engine="events")
    for large in _both(MANY_NODES + 1):
        simulate(large, _SIR, steps=1, runs=2, rng=0, engine="events")
        predict(large, _SIR, steps=1, check=False)
    for net in _both(8):
        for method in methods(net, SI(0.3)):
            predict(net, SI(0.3), method=method, sources=0, steps=2, check=False)


def _making_networks() -> None:
    plain_integers(memoryview(b"0,1\n"), ",", 1, [0, 1], 2)
    net = generators.configuration(np.tile([2, 4], 20), rng=0)
    generators.rewire_assortativity(net, 0.2, rng=0)
    generators.small_world(generators.preferential_attachment(40, 4, rng=0), 0.1, rng=0)


def _structure() -> None:
    net = _network(200)
    for roots in (8, None):  # narrow words, and wide ones
        distance_histogram(net, roots=roots, rng=0)
    spectra.adjacency_eigenvalue(generators.erdos_renyi(MANY_NODES + 1, 10, rng=0))
    structure.transitivity(net)
    structure.short_cycles(net)
    structure.modularity(net, rng=0)
    threshold.simulated(net, runs=2, rng=0)


def _arrivals() -> None:
    from scipy import stats

    delay = speed.weibull(2)
    for theta in (1, 2, 20):  # the last is too many for buckets
        speed.simulate_arrivals(_network(), delay, theta=theta, n_sources=20, runs=2, rng=0)
    speed.simulate_arrivals(_network(3000), delay, runs=200, rng=0)  # searches for many at once
    for period in (None, 1.0):  # a delay for each edge, and delays from a deck
        tabled = speed.Delay(stats.gamma(2), recovery=period)
        speed.simulate_arrivals(_network(weighted=True), tabled, runs=2, rng=0)
    long_loop = [(i, (i + 1) % 99) for i in range(99)] + [(0, 2), (0, 3), (1, 3)]
    speed.log_centrality(Network.from_edges(long_loop))


JOBS = [
    _general_engine,
    _bit_parallel_engine,
    _influence,
    _source,
    _events_and_theories,
    _making_networks,
    _structure,
    _arrivals,
]
"""The longest come first, so that the cores finish together."""


def _quietly(job: Callable[[], None]) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # no method is in its range on such small jobs
        job()


def compile_kernels() -> None:
    """Fill numba's cache, on every core, with a line of progress."""
    line = "compiling: {n} of {total} |{bar:24}| {elapsed}"
    processes = min(cores(), len(JOBS))
    with pool(processes) as executor, tqdm(total=len(JOBS), bar_format=line) as bar:
        if executor is None:
            finished = map(_quietly, JOBS)
        else:
            futures = [executor.submit(_quietly, job) for job in JOBS]
            finished = map(Future.result, as_completed(futures))
        for _ in finished:
            bar.update()
