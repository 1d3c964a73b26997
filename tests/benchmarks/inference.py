"""How often inference is right, on outbreaks whose truth is known; and how long it takes."""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np
import pandas as pd

import spreadlib as sl
from spreadlib._parallel import as_worker

SOURCE_CASES = {"karate": (1.3, 0.85, 70), "iceland": (5.1, 0.34, 56), "dolphins": (0.9, 2.2, 58)}
"""By network: beta, the time, and the target for the top five."""
load = cache(sl.datasets.load)


def each(task, count):
    with ProcessPoolExecutor(2) as pool:
        return pd.DataFrame(pool.map(partial(as_worker, task), range(count), chunksize=5))


def in_top_five(scores, node):
    """Ties share the credit."""
    own = scores.get(node, -np.inf)
    better, tied = (scores > own).sum(), max((scores == own).sum(), 1)
    return float(np.clip((5 - better) / tied, 0, 1))


def snapshot(history):
    over = history["recovered"].notna()
    return {"infected": history.index[~over], "recovered": history.index[over]}


def one_source(name, seed):
    (beta, when, _), net = SOURCE_CASES[name], load(name)
    model = sl.SIR(beta, 1, continuous=True)
    history = sl.outbreak(net, model, steps=when, rng=seed)
    seen, truth, start = snapshot(history), history.index[0], time.perf_counter()
    with sl.doubts():
        found = sl.infer.source(net, model, time=when, rng=seed, effort=0.05, **seen)
    seconds = time.perf_counter() - start
    return {
        "top five": in_top_five(found.chances, truth),
        "90% set covers": truth in found.credible(0.9),
        "Jordan": in_top_five(-sl.infer.jordan_centre(net, **seen), truth),
        "message passing": in_top_five(
            sl.infer.message_passing(net, model, time=when, **seen), truth
        ),
        "converged": found.converged,
        "seconds / 100": seconds / 100,
    }


def sources(count=1000):
    """Continuous SIR with gamma = 1 from uniform sources, small outbreaks included. In per cent."""
    rows = {name: 100 * each(partial(one_source, name), count).mean() for name in SOURCE_CASES}
    return pd.DataFrame(rows).T.assign(target=[target for *_, target in SOURCE_CASES.values()])


def taken_off(net, model, steps, least, seed):
    """The first outbreak of this seed's that infects so many."""
    rng = np.random.default_rng(seed)
    while len(history := sl.outbreak(net, model, steps=steps, rng=rng)) < least:
        pass
    return history


def one_fit(kind, seed):
    """The fit starts from values that are off by a factor of two."""
    net, continuous = load("email_urv"), "continuous" in kind
    truth, start = (sl.SIR(*values, continuous=continuous) for values in [(0.05, 0.3), (0.1, 0.15)])
    history, options = taken_off(net, truth, 40, 34, seed), {}
    new = np.bincount(np.ceil(history["infected"]).astype(int), minlength=41)
    if "list" in kind:
        options = {
            "history": history,
            "until": history["infected"].quantile(0.3).round() if "early" in kind else None,
        }
    elif kind == "number ill":
        gone = np.bincount(history["recovered"].dropna().astype(int), minlength=41)
        options = {"ill": np.cumsum(new - gone), "sources": sl.Random(1)}
    elif kind == "new cases, 40% reported":
        options = {"cases": np.random.default_rng(seed).binomial(new, 0.4), "reported": 0.4}
        options |= {"fit": "beta", "sources": sl.Random(1)}
        start = sl.SIR(0.1, 0.3)
    else:
        options = {"cases": new}
    with sl.doubts() as doubts:
        fit = sl.infer.rates(net, start, rng=seed, **options)
    covers = {
        name: low <= getattr(truth, name) <= high for name, (low, high) in fit.interval.items()
    }
    low, high = fit.interval["beta"]
    return covers | {"warned": bool(doubts), "beta's width": (high - low) / truth.beta}


def coverage(count=200, kinds=None):
    """Of 95% intervals, on email_urv. In per cent, with a target of 92 to 98."""
    kinds = kinds or [
        "list",
        "list, continuous",
        "list, ending early",
        "new cases",
        "number ill",
        "new cases, 40% reported",
    ]
    rows = {kind: each(partial(one_fit, kind), count) for kind in kinds}
    if "list" in kinds:  # it is quick, so its sampling error can be cut
        rows[f"list, {10 * count} outbreaks"] = each(partial(one_fit, "list"), 10 * count)
    return pd.DataFrame({kind: 100 * table.mean() for kind, table in rows.items()}).T


def times():
    net, rows = load("email_urv"), {}

    def timed(name, target, job):
        job()
        start = time.perf_counter()
        with sl.doubts() as doubts:
            job()
        rows[name] = {
            "seconds": time.perf_counter() - start,
            "target": target,
            "warned": bool(doubts),
        }

    for model in (sl.SIR(0.05, 0.3), sl.SIR(0.05, 0.3, continuous=True)):
        history = taken_off(net, model, None, 300, 0)
        when = history["infected"].iloc[299]
        then = history[history["infected"] <= when]
        seen = snapshot(then.assign(recovered=then["recovered"].where(then["recovered"] <= when)))
        job = partial(sl.infer.source, net, model, time=when, rng=0, **seen)
        timed(f"source, {len(then)} cases, continuous={model.continuous}", 10, job)
    history = taken_off(net, sl.SIR(0.2, 0.3), None, 1000, 0)
    timed(
        f"a list of {len(history)} cases",
        1,
        partial(sl.infer.rates, net, sl.SIR(0.1, 0.1), history=history),
    )
    cases = np.bincount(taken_off(net, sl.SIR(0.05, 0.3), None, 300, 0)["infected"])
    timed("counts", 30, partial(sl.infer.rates, net, sl.SIR(0.1, 0.1), cases=cases, rng=0))
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    for part in (times, sources, coverage):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            try:
                print(f"\n{part.__name__}\n{part().round(2).to_string()}", flush=True)
            except sl.datasets.Unavailable as error:
                print(f"{part.__name__} is left out: {error}")
