"""What helps? The mean outbreak, as more and more nodes are immunised by each strategy."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from ... import immunise, influence
from ...charts.axes import band
from ...charts.style import NAMES
from ...networks.network import counted
from ..section import Section, picture
from ..study import Study
from ..wording import figure

_QUOTED = 2
"""Which of the numbers immunised the sentence quotes, counting "nobody" as 0."""


@dataclass(frozen=True)
class Findings:
    effect: pd.DataFrame
    """As `spreadlib.immunise.effect` gives it."""
    count: int
    """The number immunised at which the strategies are compared."""
    sizes: pd.Series
    """The mean outbreak at that number, by strategy."""
    best: str
    size_before: float
    runs: int
    rounds: int
    """The most times that non-backtracking centrality is recomputed."""
    scaled_down: bool
    """Whether degree stands in for the influence of some nodes."""


def find(study: Study, scores: pd.Series) -> Findings:
    """``scores`` ranks the spreaders, perhaps only the likeliest."""
    net = study.net
    rounds = study.afford(4e6, least=6, most=30)
    runs = max(study.runs // 2, 64)
    scaled_down = len(scores) < net.n_nodes
    if scaled_down:
        degrees = influence.degree(net)
        below_every_score = degrees - degrees.max() - 1
        scores = scores.reindex(net.labels).fillna(below_every_score)
    effect = immunise.effect(
        net, study.for_final_sizes, runs=runs, rounds=rounds, scores=scores, rng=study.seed
    )
    size_before = study.curves.cumulative[-1]  # the report has this already, from more runs
    nobody = effect["immunised"] == 0
    effect.loc[nobody, "size"] = size_before
    effect.loc[nobody, "stderr"] = study.curves.cumulative_se[-1]

    by_count = effect.pivot(index="immunised", columns="strategy", values="size")
    row = min(_QUOTED, len(by_count) - 1)
    sizes = by_count.iloc[row]
    return Findings(
        effect=effect,
        count=by_count.index[row],
        sizes=sizes,
        best=str(sizes.idxmin()),
        size_before=size_before,
        runs=runs,
        rounds=rounds,
        scaled_down=scaled_down,
    )


def sentence(found: Findings) -> str:
    how = "at random" if found.best == "random" else f"by {NAMES[found.best]}"
    return (
        f"Immunising {counted(found.count, 'node')} {how} takes the mean outbreak from "
        f"{figure(found.size_before)} to {figure(found.sizes[found.best])}; chosen at random, "
        f"they leave {figure(found.sizes['random'])}."
    )


def notes(found: Findings) -> Iterator[str]:
    if found.scaled_down:
        yield "Scaled down for size: past the nodes scored, influence goes by degree."
    yield (
        f"Each point is {found.runs:,} runs or more, with its 95% band. Non-backtracking "
        f"centrality is recomputed up to {found.rounds} times as nodes go. Where bands overlap, "
        "there is no winner."
    )


def draw(canvas: Figure, found: Findings) -> None:
    ax = canvas.subplots()
    for strategy, rows in found.effect.groupby("strategy", sort=False):
        band(ax, rows["immunised"], rows["size"], rows["stderr"], str(strategy), linestyle="-")
    ax.set(xlabel="nodes immunised", ylabel="mean outbreak size", ylim=(0, None))
    ax.legend()


def present(found: Findings) -> Section:
    section = Section("What helps", sentence(found), list(notes(found)))
    section.figures = {"immunised": found.count, "best": found.best, "sizes": found.sizes.to_dict()}
    section.tables["immunisation"] = found.effect.set_index("strategy")
    section.png = picture(draw, found)
    return section
