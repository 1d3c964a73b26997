"""How fast, and who first? From the same SIR outbreaks, from random sources, as the curves."""

import math
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from .. import speed
from .._checks import draw_seed
from .._parallel import run_pieces, spans
from .._types import Array
from .._warnings import doubts
from ..charts.style import COLOURS
from ..dynamics.curves import standard_error
from ..dynamics.engines import live_arcs
from ..dynamics.engines.history import outbreak
from ..dynamics.scenario import Scenario, scenario
from ..dynamics.theories.spot_check import MAX_ARCS
from .section import Section, Study, figure, listed


def _times_of(case: Scenario, seed: int, runs: range) -> Array:
    sources = np.random.default_rng([seed, runs.start]).choice(case.candidates, (len(runs), 1))
    return live_arcs.timed_outbreaks(case, seed, sources, runs.start).times


def _static_arrivals(study: Study) -> tuple[pd.DataFrame, int]:
    case, net = scenario(study.net, study.model, None, None, None), study.static
    work = 1 + study.curves.cumulative[-1] * (1 + len(net.indices) / net.n_nodes)
    runs = int(np.clip(4e7 * study.effort / work, 32, max(100_000 * study.effort, 32)))
    pieces = spans(runs, int(max(2e6, 5 * net.n_nodes) / work))
    task = partial(_times_of, case, draw_seed(study.seed))
    hits, total, squares = sum(run_pieces(task, pieces, None, "arrivals"), np.zeros(1)).T
    columns = {
        "step": total / np.maximum(hits, 1),
        "stderr": np.where(hits > 1, standard_error(total, squares, hits), np.nan),
        "reached": hits / runs,
    }
    return pd.DataFrame(columns, net.labels)[hits > 0], runs


def _temporal_arrivals(study: Study) -> tuple[pd.DataFrame, int]:
    runs = min(study.afford(2e8, 10, 200), max(200_000 // len(study.curves.t), 10))
    rng = np.random.default_rng(study.seed)
    steps = pd.concat([outbreak(study.net, study.model, rng=rng)["infected"] for _ in range(runs)])
    by_node = steps[steps > 0].groupby(level=0, sort=False)
    columns = {"step": by_node.mean(), "stderr": by_node.sem(), "reached": by_node.size() / runs}
    return pd.DataFrame(columns), runs


def _theory(study: Study, section: Section) -> None:
    """The predicted pace, given in words only if a simulation bears it out."""
    model, giant = study.model, study.giant
    recovery = stats.geom(model.gamma) if model.gamma else None
    delay = speed.Delay(stats.geom(model.beta), recovery=recovery)
    check = len(giant.indices) <= 2 * MAX_ARCS or None
    with doubts() as off:
        rate = section.attempt(
            "The theory of speed", lambda: speed.growth_rate(giant, delay, check=check)
        )
        if not rate:
            return
        tau = speed.spreading_delay(giant, delay, check=check).tau
    doubling = math.log(2) / rate
    section.figures |= {"doubling_steps": doubling, "tau": tau, "theory_holds": not off}
    if off:
        section.notes.append(f"Do not rely on the theory of speed: {off[0].partition('. Use')[0]}.")
    else:
        section.notes.append(
            f"In theory, an outbreak that has taken hold doubles every {figure(doubling)} steps "
            "until it runs short of nodes, and its furthest case gains one link in "
            f"{'1 step' if tau == 1 else f'{figure(tau)} steps'}. The mean curve grows more slowly."
        )


def how_fast(study: Study) -> Section:
    section, cases = Section("How fast, and who first?"), study.curves.cumulative
    if cases[-1] == 1:
        beta = study.model.beta
        section.sentence = f"No simulated outbreak went beyond its 1 source at β = {beta:g}."
        return section
    half = int(np.argmax(cases - 1 >= (cases[-1] - 1) / 2))
    table, runs = (_temporal_arrivals if study.temporal else _static_arrivals)(study)
    often = table["reached"] >= table["reached"].max() / 2
    table = table.iloc[np.lexsort([table["step"], ~often])]
    first = table.index[: min(3, int(often.sum()))].tolist()
    section.sentence = f"Half of the transmissions have happened by step {half}"
    section.sentence += f", and it tends to reach {listed(first)} first." if first else "."
    section.figures = {"half_step": half, "first": first}
    section.notes.append(
        f"From {runs:,} runs from random sources. A node's step is the mean over the runs in which "
        "another infects it, and reached is their share. Nodes reached less than half as often as "
        "the most-reached node are listed last."
    )
    logs = None
    if study.temporal:
        section.notes.append("The theory of speed does not apply: it needs a static network.")
    else:
        study.note_giant(section, "The theory")
        logs = section.attempt(
            "Non-backtracking centrality", lambda: speed.log_centrality(study.giant)
        )
    if logs is not None:
        at = logs.index.get_indexer(table.index)
        table = table.assign(log_centrality=np.where(at >= 0, logs.to_numpy()[at], np.nan))
        section.notes.append(
            "Non-backtracking centrality is high in the network's dense core, and low far from it."
        )
        _theory(study, section)
        with section.picture() as ax:
            dots = table.iloc[:: len(table) // 5000 + 1]
            size = 9 if len(dots) > 500 else 25
            style = {"s": size, "alpha": 0.6, "lw": 0, "color": COLOURS["nonbacktracking"]}
            ax.scatter(dots["log_centrality"], dots["step"], **style)
            ax.set(xlabel="log of non-backtracking centrality", ylabel="mean step of infection")
    section.show("arrivals", table.rename_axis("node"))
    return section
