"""What was read? The network as the report understood it."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from ..._types import Array
from ...display.drawings import MOST_NODES_AT_RISK, draw_risk, most_exposed
from ...networks.network import Network
from ...networks.temporal import AnyNetwork
from ..section import Section, picture
from ..study import Study


@dataclass(frozen=True)
class Findings:
    net: AnyNetwork
    temporal: bool
    components: int
    largest_component: int
    pictured: Network
    """The whole network or, of a large one, the nodes nearest to the most exposed."""
    risk: Array
    """The chance that each of those nodes is infected."""


def find(study: Study) -> Findings:
    assert study.curves.risk is not None
    pictured, risk = most_exposed(study.static, study.curves.risk, MOST_NODES_AT_RISK)
    return Findings(
        net=study.net,
        temporal=study.temporal,
        components=study.static.n_components,
        largest_component=study.giant.n_nodes,
        pictured=pictured,
        risk=risk,
    )


def sentence(found: Findings) -> str:
    return found.net.summary() + "."


def notes(found: Findings) -> Iterator[str]:
    if found.pictured.n_nodes == found.net.n_nodes:
        part = "every node"
    else:
        part = f"the {found.pictured.n_nodes} nodes nearest to the most exposed"
    yield f"The picture shows {part}. Darker ones are more often infected from a random source."
    if not found.net.weighted:
        yield "Every link counts alike. To use weights, name their column."
    if not found.temporal:
        yield "Any times are ignored. To use them, give a window, such as 1h."


def draw(canvas: Figure, found: Findings) -> None:
    draw_risk(canvas.subplots(), found.pictured, found.risk)


def present(found: Findings) -> Section:
    section = Section("What was read", sentence(found), list(notes(found)))
    section.figures = {
        "nodes": found.net.n_nodes,
        "edges": found.net.n_edges,
        "directed": found.net.directed,
        "temporal": found.temporal,
        "components": found.components,
        "largest_component": found.largest_component,
        "dropped_loops": found.net.dropped_loops,
        "dropped_repeats": found.net.dropped_repeats,
    }
    values = pd.Series(section.figures, name="value", dtype=object)
    section.show("network", values.rename_axis("quantity").to_frame())
    section.png = picture(draw, found, height=4.4)
    return section
