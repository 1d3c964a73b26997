"""How fast, and who first? From the same SIR outbreaks, from random sources, as the curves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ... import speed
from ..._checks import draw_seed
from ..._parallel import run_pieces, spans
from ..._types import Array, Label
from ..._warnings import doubts
from ...charts.axes import MANY_DOTS
from ...charts.style import COLOURS
from ...dynamics.curves import standard_error
from ...dynamics.engines import live_arcs
from ...dynamics.engines.history import outbreak
from ...dynamics.laws import Geometric
from ...dynamics.scenario import Scenario, scenario
from ...dynamics.theories.spot_check import MAX_ARCS
from ..section import Section, picture
from ..study import Part, Study, attempt
from ..wording import does_not_apply, figure, listed, uses_part

_NAMED = 3
"""How many of the first nodes to be reached are named."""
_MOST_DOTS = 5000


@dataclass(frozen=True)
class Pace:
    """What the theory of speed predicts."""

    doubling_steps: float
    tau: float
    """The steps in which the furthest case gains one link."""
    warnings: tuple[str, ...]
    """As the library gave them. There are none if a simulation bears the theory out."""


@dataclass(frozen=True)
class Findings:
    half_step: int
    """The step by which half of the transmissions have happened."""
    first: list[Label]
    runs: int
    arrivals: pd.DataFrame
    """By node, earliest first: the mean ``step``, its ``stderr``, and the share ``reached``."""
    log_centrality: pd.Series | ValueError | None
    """For the same nodes. None on a temporal network, where no theory is tried."""
    pace: Pace | ValueError | None
    """None if there is no centrality, or if the theory predicts no growth."""
    part: Part | None


@dataclass(frozen=True)
class NoSpread:
    """No outbreak went beyond its source."""

    beta: float


def find(study: Study) -> Findings | NoSpread:
    transmissions = study.curves.cumulative - 1
    if transmissions[-1] == 0:
        return NoSpread(study.model.beta)
    by_histories = study.temporal or study.latent
    arrivals, runs = _history_arrivals(study) if by_histories else _static_arrivals(study)
    often = arrivals["reached"] >= arrivals["reached"].max() / 2
    arrivals = arrivals.take(np.lexsort([arrivals["step"], ~often]))  # the rarely reached go last
    logs = None if study.temporal else attempt(lambda: _log_centrality(study, arrivals.index))
    return Findings(
        half_step=int(np.argmax(transmissions >= transmissions[-1] / 2)),
        first=arrivals.index[: min(_NAMED, int(often.sum()))].tolist(),
        runs=runs,
        arrivals=arrivals,
        log_centrality=logs,
        pace=_pace(study) if isinstance(logs, pd.Series) else None,
        part=study.part,
    )


def _times_of(case: Scenario, seed: int, runs: range) -> Array:
    """For each node: how often it is reached, the sum of those steps, and of their squares."""
    sources = np.random.default_rng([seed, runs.start]).choice(case.candidates, (len(runs), 1))
    return live_arcs.timed_outbreaks(case, seed, sources, runs.start).times


def _static_arrivals(study: Study) -> tuple[pd.DataFrame, int]:
    """The table of arrivals, and its runs. A run costs only the nodes and arcs that it reaches."""
    net = study.static
    case = scenario(study.net, study.model, None, None, None)
    mean_degree = len(net.indices) / net.n_nodes
    work_per_run = 1 + study.curves.cumulative[-1] * (1 + mean_degree)
    work_per_piece = max(2e6, 5 * net.n_nodes)  # enough to outweigh a piece's own table
    runs = int(np.clip(4e7 * study.effort / work_per_run, 32, max(100_000 * study.effort, 32)))
    pieces = spans(runs, int(work_per_piece / work_per_run))
    task = partial(_times_of, case, draw_seed(study.seed))
    hits, total, squares = sum(run_pieces(task, pieces, None, "arrivals"), np.zeros(1)).T
    columns = {
        "step": total / np.maximum(hits, 1),
        "stderr": np.where(hits > 1, standard_error(total, squares, hits), np.nan),
        "reached": hits / runs,
    }
    table = pd.DataFrame(columns, net.labels)
    return table[table["reached"] > 0], runs


def _history_arrivals(study: Study) -> tuple[pd.DataFrame, int]:
    """The same, from one history at a time: so a long record gets few runs."""
    most = max(200_000 // len(study.curves.t), 10)
    runs = min(study.afford(2e8, least=10, most=200), most)
    rng = np.random.default_rng(study.seed)
    histories = (outbreak(study.net, study.disease, rng=rng) for _ in range(runs))
    steps = pd.concat([history["infected"] for history in histories]).astype(float)
    by_node = steps[steps > 0].groupby(level=0, sort=False)
    columns = {"step": by_node.mean(), "stderr": by_node.sem(), "reached": by_node.size() / runs}
    return pd.DataFrame(columns), runs


def _log_centrality(study: Study, nodes: pd.Index) -> pd.Series:
    """The log of non-backtracking centrality, which is missing outside the largest component."""
    logs = speed.log_centrality(study.giant)
    at = logs.index.get_indexer(nodes)
    return pd.Series(np.where(at >= 0, logs.to_numpy()[at], np.nan), nodes)


def _pace(study: Study) -> Pace | ValueError | None:
    if study.latent:
        return ValueError("it has no latent period")
    model, giant = study.model, study.giant
    recovery = Geometric(model.gamma) if model.gamma else None
    delay = speed.Delay(Geometric(model.beta), recovery=recovery)
    check = True if len(giant.indices) <= 2 * MAX_ARCS else None
    with doubts() as warnings:
        rate = attempt(lambda: speed.growth_rate(giant, delay, check=check))
        if isinstance(rate, ValueError):
            return rate
        if not rate:
            return None
        tau = speed.spreading_delay(giant, delay, check=check).tau
    return Pace(math.log(2) / rate, tau, tuple(warnings))


def sentence(found: Findings | NoSpread) -> str:
    if isinstance(found, NoSpread):
        return f"No simulated outbreak went beyond its 1 source at β = {found.beta:g}."
    half = f"Half of the transmissions have happened by step {found.half_step}"
    if not found.first:
        return f"{half}."
    return f"{half}, and it tends to reach {listed(found.first)} first."


def notes(found: Findings) -> Iterator[str]:
    yield (
        f"From {found.runs:,} runs from random sources. A node's step is the mean over the runs in "
        "which another infects it, and reached is their share. Nodes reached less than half as "
        "often as the most-reached node are listed last."
    )
    if found.log_centrality is None:
        yield "The theory of speed does not apply: it needs a static network."
        return
    if found.part:
        yield uses_part("The theory", found.part)
    if isinstance(found.log_centrality, ValueError):
        yield does_not_apply("Non-backtracking centrality", found.log_centrality)
        return
    yield "Non-backtracking centrality is high in the network's dense core, and low far from it."
    if found.pace is not None:
        yield _note_on_pace(found.pace)


def _note_on_pace(pace: Pace | ValueError) -> str:
    """The predicted pace is given in words only if a simulation bears it out."""
    if isinstance(pace, ValueError):
        return does_not_apply("The theory of speed", pace)
    if pace.warnings:
        reason, _, _ = pace.warnings[0].partition(". Use")
        return f"Do not rely on the theory of speed: {reason}."
    delay = "1 step" if pace.tau == 1 else f"{figure(pace.tau)} steps"
    return (
        f"In theory, an outbreak that has taken hold doubles every {figure(pace.doubling_steps)} "
        f"steps until it runs short of nodes, and its furthest case gains one link in {delay}. "
        "The mean curve grows more slowly."
    )


def draw(canvas: Figure, table: pd.DataFrame) -> None:
    """``table`` is the arrivals, with their ``log_centrality``."""
    dots = table.iloc[:: len(table) // _MOST_DOTS + 1]
    size = 9 if len(dots) > MANY_DOTS else 25
    colour = COLOURS["nonbacktracking"]
    ax = canvas.subplots()
    ax.scatter(dots["log_centrality"], dots["step"], s=size, alpha=0.6, lw=0, color=colour)
    ax.set(xlabel="log of non-backtracking centrality", ylabel="mean step of infection")


def present(found: Findings | NoSpread) -> Section:
    section = Section("How fast, and who first?", sentence(found))
    if isinstance(found, NoSpread):
        return section
    section.notes = list(notes(found))
    section.figures = {"half_step": found.half_step, "first": found.first}
    if isinstance(found.pace, Pace):
        section.figures |= {
            "doubling_steps": found.pace.doubling_steps,
            "tau": found.pace.tau,
            "theory_holds": not found.pace.warnings,
        }
    table = found.arrivals
    if isinstance(found.log_centrality, pd.Series):
        table = table.assign(log_centrality=found.log_centrality.to_numpy())
        section.png = picture(draw, table)
    section.show("arrivals", table.rename_axis("node"))
    return section
