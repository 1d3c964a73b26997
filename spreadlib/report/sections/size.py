"""How many, by when? The course and the final size of outbreaks from one random case."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...charts.axes import Z_95
from ...charts.states import plot_states
from ...charts.style import COLOURS
from ...dynamics.curves import Curves
from ...networks.network import counted
from ..section import Section, picture
from ..study import Study
from ..wording import figure

_QUIET = 0.005
"""The picture stops once the number infected has fallen below this share of its peak."""
_MOST_BINS = 40
_MOST_GROUPS = 20
"""An attribute with more values than this does not define groups."""


@dataclass(frozen=True)
class Findings:
    curves: Curves
    n_nodes: int
    scaled_down: bool
    mean_size: float
    mean_size_se: float
    peak_step: int
    nine_tenths_step: int
    """The step by which nine tenths of the cases have been infected."""
    small: int
    """An outbreak has died out if it ends with this many cases at most: the root of N."""
    dies_out: float
    dies_out_se: float
    groups: pd.DataFrame | None
    """By attribute and value: the ``nodes``, and their mean ``risk``."""


def _by_group(nodes: pd.DataFrame, risk: pd.Series) -> pd.DataFrame | None:
    tables = {}
    for name in nodes:
        values = nodes[name].map(str, na_action="ignore")
        if 1 < values.nunique() <= min(_MOST_GROUPS, len(nodes) / 2):
            table = pd.DataFrame(risk.groupby(values.to_numpy()).agg(nodes="size", risk="mean"))
            tables[str(name)] = table.sort_values("risk", ascending=False, kind="stable")
    return pd.concat(tables, names=["attribute", "value"]) if tables else None


def find(study: Study) -> Findings:
    curves = study.curves
    assert curves.risk is not None
    mean_size = curves.cumulative[-1]
    small = max(1, math.isqrt(study.net.n_nodes))
    dies_out = float((curves.final_sizes <= small).mean())
    return Findings(
        curves=curves,
        n_nodes=study.net.n_nodes,
        scaled_down=study.scaled_down,
        mean_size=mean_size,
        mean_size_se=curves.cumulative_se[-1],
        peak_step=int(curves.infected.argmax()),
        nine_tenths_step=int(np.argmax(curves.cumulative >= 0.9 * mean_size)),
        small=small,
        dies_out=dies_out,
        dies_out_se=math.sqrt(dies_out * (1 - dies_out) / curves.runs),
        groups=_by_group(study.net.nodes, curves.risk),
    )


def sentence(found: Findings) -> str:
    return (
        f"From one random case, {figure(found.mean_size)} of {found.n_nodes:,} nodes are infected "
        f"on average, nine tenths of them by step {found.nine_tenths_step}, and "
        f"{found.dies_out:.0%} of outbreaks die out with {counted(found.small, 'case')} at most."
    )


def notes(found: Findings) -> Iterator[str]:
    runs = f"{found.curves.runs:,} runs"
    if found.scaled_down:
        runs += " (scaled down for size)"
    yield (
        f"From {runs}. Bands are 95% intervals of the mean. That of the final size is "
        f"±{figure(Z_95 * found.mean_size_se)}, and that of the chance of dying out "
        f"±{100 * Z_95 * found.dies_out_se:.1f} points."
    )
    if found.groups is not None:
        yield "A group's risk is the mean chance that one of its nodes is infected. See groups.csv."


def draw(canvas: Figure, found: Findings) -> None:
    left, right = canvas.subplots(1, 2)
    curves = found.curves
    busy = np.flatnonzero(curves.infected >= _QUIET * curves.infected.max())
    plot_states(curves.until(int(busy[-1]) + 1), left)
    left.set(xlabel="step")

    largest = curves.final_sizes.max()
    bins = np.linspace(0.5, largest + 0.5, min(largest, _MOST_BINS) + 1)
    right.hist(curves.final_sizes, bins, color=COLOURS["infected"])
    right.set(xlabel="nodes ever infected", ylabel="runs")


def present(found: Findings) -> Section:
    section = Section("How many, by when?", sentence(found), list(notes(found)))
    section.figures = {
        "final_size": found.mean_size,
        "final_size_se": found.mean_size_se,
        "peak_step": found.peak_step,
        "dies_out": found.dies_out,
        "dies_out_se": found.dies_out_se,
        "dies_out_at_most": found.small,
    }
    curves = found.curves
    section.tables["curves"] = curves.to_frame()
    section.tables["risk"] = pd.DataFrame({"risk": curves.risk, "stderr": curves.risk_se})
    if found.groups is not None:
        section.show("groups", found.groups)
    section.png = picture(draw, found, width=10.4)
    return section
