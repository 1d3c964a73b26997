"""How does geometry shape the start? The power law of the number of nodes at each distance."""

from collections.abc import Iterator
from dataclasses import dataclass

from matplotlib.figure import Figure

from ... import dimension
from ...charts.axes import band, legend_above, log_axes, theory
from ...dimension import Fit
from ...networks.network import counted
from ..section import Section, picture
from ..study import Part, Study, attempt
from ..wording import does_not_apply, uses_part

MOST_WORK = 1e9
"""Nodes times edges: the most for which distances are counted from every node."""
_SAMPLED_ROOTS = 256


@dataclass(frozen=True)
class Findings:
    fit: Fit | ValueError
    roots: int | None
    """How many random nodes the distances were counted from. None is all of them."""
    part: Part | None
    n_nodes: int
    directed: bool
    temporal: bool
    weighted: bool

    @property
    def reliable(self) -> bool:
        return isinstance(self.fit, Fit) and self.fit.reliable


def find(study: Study) -> Findings:
    giant = study.giant.unweighted()
    roots = None if giant.n_nodes * giant.n_edges < MOST_WORK else _SAMPLED_ROOTS
    return Findings(
        fit=attempt(lambda: dimension.fit(giant, roots=roots, rng=study.seed)),
        roots=roots,
        part=study.part,
        n_nodes=study.net.n_nodes,
        directed=giant.directed,
        temporal=study.temporal,
        weighted=study.net.weighted,
    )


def sentence(found: Findings) -> str:
    fit = found.fit
    if isinstance(fit, ValueError):
        why = "is directed" if found.directed else "has no two nodes 2 links apart"
        return f"This network of {counted(found.n_nodes, 'node')} {why}, so it has no dimension."
    if fit.reliable:
        return (
            f"Out to {fit.r_max} links, the network grows like a space of dimension "
            f"{fit.dimension:.2f}."
        )
    return (
        "This network has no reliable dimension: a power law fits only its first "
        f"{fit.r_max} distances, too few to mean much."
    )


def notes(found: Findings) -> Iterator[str]:
    if found.part:
        yield uses_part("This", found.part)
    if found.temporal:
        yield "This uses every pair that ever meets, whatever the time."
    if found.weighted:
        yield "Distances count links, whatever their weights."
    if isinstance(found.fit, ValueError):
        yield does_not_apply("A dimension", found.fit)
    elif found.roots:
        yield f"Scaled down for size: distances were counted from {found.roots} random nodes."


def draw(canvas: Figure, fit: Fit) -> None:
    counts = fit.counts
    in_range = counts.iloc[: fit.r_max]
    ax = canvas.subplots()
    band(ax, counts.index, counts["nodes"], counts["stderr"], label="counted")
    theory(ax, in_range.index, in_range["fitted"], "dimensional", label="fit")
    log_axes(ax, "xy")
    ax.set(xlabel="distance", ylabel="mean number of nodes")
    legend_above(ax)


def present(found: Findings) -> Section:
    section = Section("How does geometry shape the start?", sentence(found), list(notes(found)))
    fit = found.fit
    if isinstance(fit, Fit):
        section.figures = {
            "dimension": fit.dimension,
            "alpha": fit.alpha,
            "r_max": fit.r_max,
            "reliable": fit.reliable,
        }
        section.tables["distances"] = fit.counts
        section.png = picture(draw, fit)
    return section
