"""Start-up, threads, scaling and the largest jobs. Each figure comes from a process of its own."""
# ruff: noqa: E501

import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

# Each is evaluated with `net`, a random graph of mean degree 6, and `path`, a CSV of its edges.
SCALING = {
    "read_network": "sl.read_network(path)",
    "simulate, events": "sl.simulate(net, sl.SIR(0.3, 0.5), sources=net.labels[:9], runs=8, rng=0, engine='events')",
    "simulate, bits": "sl.simulate(net, sl.SIS(0.3, 0.5), sources=net.labels[::100], steps=20, runs=64, rng=0)",
    "quenched": "sl.predict(net, sl.SIR(0.3, 0.5), steps=20, check=False)",
    "message_passing": "sl.predict(net, sl.SI(0.3), method='message_passing', sources=net.labels[0], steps=20, check=False)",
    "spindle_star": "sl.predict(net, sl.SI(0.3), method='spindle_star', sources=net.labels[0], check=False)",
    "threshold.message_passing": "sl.threshold.message_passing(net, check=False)",
    "threshold.simulated": "sl.threshold.simulated(net, runs=64, rng=0)",
    "simulate_arrivals": "sl.speed.simulate_arrivals(net, sl.speed.weibull(2), runs=8, rng=0)",
    "influence.markov": "sl.influence.markov(net, sl.SIR(0.1, 1), steps=2)",
    "influence.simulated": "sl.influence.simulated(net, sl.SIR(0.1, 1), runs=32, rng=0)",
    "dimension.fit": "sl.dimension.fit(net, roots=64, rng=0)",
}
THREADS = {
    "simulate, events": "sl.simulate(net, sl.SIR(0.3, 0.5), runs=3000, rng=0, engine='events').cumulative[-1]",
    "simulate, bits": "sl.simulate(net, sl.SIS(0.3, 0.5), steps=100, runs=4096, rng=0).cumulative[-1]",
    "simulate, general": "sl.simulate(net, sl.SEIR(0.1, 0.5, 0.25, continuous=True), runs=4000, rng=0).cumulative[-1]",
    "simulate_arrivals": "sl.speed.simulate_arrivals(net, sl.speed.weibull(2), runs=1500, rng=0).mean_arrival.sum()",
    "distance_histogram": "sl.distance_histogram(net).pairs[5]",
    "threshold.simulated": "sl.threshold.simulated(net, runs=10_000, rng=0).threshold",
    "threshold.simulated, gamma = 0.5": "sl.threshold.simulated(net, gamma=0.5, rng=0).threshold",
    "predict, over sources": "sl.predict(net, sl.SI(0.2), method='message_passing').cumulative[20]",
    "source_errors": "sl.source_errors(net, sl.SI(0.2), sources=10, rng=0)['error'].sum()",
    "influence.markov": "sl.influence.markov(net, sl.SIR(0.1, 0.5)).sum()",
    "influence.simulated": "sl.influence.simulated(net, sl.SIR(0.1, 0.5), runs=600, rng=0).sum()",
    "influence.select": "sl.influence.select(net, sl.SIR(0.2, 0.5), k=30, steps=None).spread",
    "immunise.effect": "sl.immunise.effect(net, sl.SIR(0.2, 0.5), rng=0)['size'].sum()",
    "infer.source": (
        "sl.infer.source(net, sl.SI(0.3), time=7, rng=0, infected=sl.outbreak("
        "net, sl.SI(0.3), sources=net.labels[0], steps=7, rng=0).index).stderr.sum()"
    ),
    "infer.rates, from counts": (
        "sl.infer.rates(net, sl.SIR(0.1, 0.1), sources=net.labels[:9], rng=0, effort=0.1, cases=np.bincount("
        "sl.outbreak(net, sl.SIR(0.15, 0.3), sources=net.labels[:9], rng=0)['infected'])).estimate.sum()"
    ),
}
FIRST = "import spreadlib as sl; sl.simulate(sl.datasets.load('karate'), sl.SI(0.3))"
LARGE = {
    "generate and simulate G(10^7, 1.5e7), 4 arrival runs": (
        "net = sl.generators.erdos_renyi(10**7, 3, rng=0); "
        "sl.speed.simulate_arrivals(net, sl.speed.weibull(1), runs=4, rng=0); "
        "sl.simulate(net, sl.SIR(0.6, 1), runs=4, rng=0)"
    ),
    "generate G(10^6, 3e6), and 4 runs of continuous SEIR": (
        "net = sl.generators.erdos_renyi(10**6, 6, rng=0); "
        "sl.simulate(net, sl.SEIR(0.1, 0.5, 0.25, continuous=True), sources=sl.Random(10), runs=4, rng=0)"
    ),
    "markov on cond_mat": "sl.influence.markov(sl.datasets.load('cond_mat'), sl.SIR(0.05, 1))",
    **{
        f"select(k=50) on cond_mat, {multiple} × its threshold of 0.036, steps={steps}": (
            f"sl.influence.select(sl.datasets.load('cond_mat'), sl.SIR({multiple} * 0.036, 1), k=50, steps={steps})"
        )
        for multiple in (0.5, 3)
        for steps in (5, None)
    },
    "all of Table I for dblp_coauthor": "sl.threshold.describe(sl.datasets.load('dblp_coauthor'))",
    "simulated threshold of email_urv": "sl.threshold.simulated(sl.datasets.load('email_urv'), rng=0)",
    "report, deezer_ro (1.3e5 edges)": "sl.report.analyse(sl.datasets.load('deezer_ro'))",
    "report, dblp_coauthor (1.0e6 edges)": "sl.report.analyse(sl.datasets.load('dblp_coauthor'))",
}


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def user_seconds():
    """This leaves out the wait for fresh memory, which can be long on a virtual machine."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_utime


def load(path):
    """A network in arrays of NumPy's own, as a user's is. Unpickled ones get no huge pages."""
    import numpy as np

    import spreadlib as sl

    with np.load(path) as saved:
        indptr, indices = saved["indptr"], saved["indices"]
    return sl.Network(indptr, indices, pd.RangeIndex(len(indptr) - 1))


def measure_here(expression, folder, edges):
    """Seconds, peak megabytes above a warmed-up process, the value, and seconds of user time."""
    import warnings

    import numpy as np

    import spreadlib as sl

    warnings.simplefilter("ignore")
    for name in sl.__all__:  # each is imported on first use, which is no part of the job's memory
        getattr(sl, name)
    # A network of over 100,000 nodes has kernels of its own, and loading them is not timed either.
    for size in ("3000", "400000", edges) if int(edges) > 400_000 else ("3000", edges):
        path, net = Path(folder) / f"{size}.csv", None
        net = None if "path" in expression else load(path.with_suffix(".npz"))
        start, user_start = time.perf_counter(), user_seconds()
        value = eval(expression, {"np": np, "sl": sl, "net": net, "path": path})
        seconds, user = time.perf_counter() - start, user_seconds() - user_start
        if size == "3000":
            base = peak_megabytes()
    print(seconds, peak_megabytes() - base, value if isinstance(value, float) else "-", user)


def prepare(folder):
    import numpy as np

    import spreadlib as sl

    for edges in (3000, 10**5, 400_000, 10**6, 10**7):
        net = sl.generators.erdos_renyi(edges // 3, 6, rng=0).largest_component()
        np.savez(Path(folder) / f"{edges}.npz", indptr=net.indptr, indices=net.indices)
        rows = np.random.default_rng(0).permutation(np.column_stack(net.edge_indices()))
        pd.DataFrame(rows).to_csv(Path(folder) / f"{edges}.csv", header=["from", "to"], index=False)


def python(*arguments, **env):
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], env=os.environ | env, capture_output=True, text=True
    )
    if "Unavailable" in done.stderr:
        return float("nan"), ["nan"]
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start, done.stdout.split()


def start_up(folder):
    cache = {"NUMBA_CACHE_DIR": f"{folder}/numba"}
    return pd.Series({
        "import spreadlib": min(python("-c", "import spreadlib")[0] for _ in range(3)),
        "import simulate": min(python("-c", "from spreadlib import simulate")[0] for _ in range(3)),
        "first simulation after installing": python("-c", FIRST, **cache)[0],
        "first simulation in a later process": min(python("-c", FIRST, **cache)[0] for _ in range(3)),
    }, name="seconds").to_frame()  # fmt: skip


def threads(folder):
    rows = {}
    for name, expression in THREADS.items():
        command = (__file__, "--measure", expression, folder, 10**5)
        outs = [python(*command, SPREADLIB_THREADS=n)[1] for n in "121212"]
        one, two = (min(outs[i::2], key=lambda out: float(out[0])) for i in (0, 1))
        rows[name] = {
            "one (s)": float(one[0]),
            "speed-up": float(one[0]) / float(two[0]),
            "same": one[2] == two[2] != "-",
        }
    return pd.DataFrame(rows).T


def scaling(folder):
    rows = {}
    for name, expression in SCALING.items():
        command = (__file__, "--measure", expression, folder)
        tries = {5: [], 6: [], 7: []}
        for _, e in product(range(3), tries):  # the sizes take turns
            tries[e].append(python(*command, 10**e, SPREADLIB_THREADS="1")[1])
        outs = {e: min(tries[e], key=lambda out: float(out[0])) for e in tries}
        rows[name] = {
            (unit, f"1e{e}"): float(out[i])
            for i, unit in enumerate(("s", "MB"))
            for e, out in outs.items()
        }
        rows[name]["times", "last tenfold"] = float(outs[7][0]) / float(outs[6][0])
        rows[name]["times", "in user time"] = float(outs[7][3]) / float(outs[6][3])
    return pd.DataFrame(rows).T


def large(folder):
    rows = {}
    for name, code in LARGE.items():
        script = f"import spreadlib as sl; {code}; import machine; print(machine.peak_megabytes())"
        if "select" in name:  # once first, so that its kernels are compiled
            python("-c", script, PYTHONPATH=str(Path(__file__).parent))
        seconds, out = python("-c", script, PYTHONPATH=str(Path(__file__).parent))
        rows[name] = {"seconds": seconds, "MB": float(out[-1])}
    return pd.DataFrame(rows).T


def all_sources(folder):
    """The influence of all 1133 nodes of email_urv at gamma = 0.4, beside 25 simulated sources."""
    import timeit

    import spreadlib as sl

    os.environ["SPREADLIB_THREADS"] = "1"
    try:
        net, rows = sl.datasets.load("email_urv"), {}
    except sl.datasets.Unavailable:
        return pd.DataFrame({"left out": ["email_urv is not here"]})
    sources = net.labels.to_series().sample(25, random_state=0).tolist()
    for steps, beta in product((None, 5), (0.012, 0.024, 0.05, 0.1, 0.2)):
        model, options = sl.SIR(beta, 0.4), {"steps": steps, "runs": 1000, "rng": 0}
        everyone = partial(sl.influence.simulated, net, model, **options)
        singly = [partial(sl.simulate, net, model, sources=v, **options) for v in sources]
        ours = min(timeit.repeat(everyone, number=1, repeat=5))
        each = sum(min(timeit.repeat(job, number=1, repeat=5)) for job in singly) / 25
        rows[f"steps={steps}", beta] = {"ms": 1000 * ours, "in sources": ours / each}
    del os.environ["SPREADLIB_THREADS"]
    return pd.DataFrame(rows).T


def main(wanted):
    with tempfile.TemporaryDirectory() as folder:
        if not wanted or {"threads", "scaling"} & set(wanted):
            python(__file__, "--prepare", folder)
        for part in (start_up, threads, scaling, large, all_sources):
            if not wanted or part.__name__ in wanted:
                print(
                    f"\n{part.__name__}\n{part(folder).to_string(float_format='{:.2f}'.format)}",
                    flush=True,
                )


if __name__ == "__main__":
    steps = {"--measure": measure_here, "--prepare": prepare}
    if sys.argv[1:2] and sys.argv[1] in steps:
        steps[sys.argv[1]](*sys.argv[2:])
    else:
        main(sys.argv[1:])
