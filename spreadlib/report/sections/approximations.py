"""Which approximation to trust? Each theory that covers the network, against simulation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._warnings import doubts
from ...charts.style import NAMES
from ...compare import METHODS, checked, errors_and_curves, methods
from ...dynamics.scenario import scenario
from ..section import Section
from ..study import Study
from .dimension import MOST_WORK

_MOST_WORK_FOR_ALL_SOURCES = 5e4
_FAR = 0.05
"""A mean error of more than this share of the nodes is too much to rely on."""

_WHAT_IT_KNOWS = {
    "homogeneous": "Homogeneous gives every node the mean number of contacts.",
    "heterogeneous": "Heterogeneous knows each node's number of contacts, but not who they are.",
    "quenched": "Quenched knows every contact, and treats nodes as independent.",
    "pair": "Pair follows the two ends of each contact together.",
    "message_passing": "Message passing follows what each contact would carry in each direction.",
    "spindle": "Spindle follows the layers of nodes round the source.",
    "spindle_star": "Spindle star knows only three numbers for each such layer.",
    "dimensional": "Dimensional treats the outbreak as a growing ball.",
    "exact": "Exact follows every possible state of the network.",
}


@dataclass(frozen=True)
class Findings:
    errors: pd.DataFrame
    """By method, best first, as `spreadlib.compare` gives them."""
    best: str
    far_off: bool
    """Whether even the best is too far from simulation."""
    sources: pd.Index | None
    """The one node at which outbreaks start on a large network. None is a random node."""
    not_covering: list[str]
    """The methods that are not for this network and model."""
    dimensional_unreliable: bool
    dimensional_too_slow: bool


def find(study: Study, reliable_dimension: bool) -> Findings | None:
    """None if there is a latent period, which no approximation covers."""
    if study.latent:
        return None
    net, model = study.net, study.model
    names = methods(net, model)
    not_covering = [name for name in METHODS if name not in names]
    unreliable = too_slow = False
    if "dimensional" in names:
        unreliable = not reliable_dimension
        too_slow = reliable_dimension and net.n_nodes * net.n_edges > MOST_WORK
    if unreliable or too_slow:
        names.remove("dimensional")

    sources = _sources(study)
    case = scenario(net, model, sources, None, None)
    errors, curves = errors_and_curves(case, names, study.runs, study.seed, None)
    best = str(errors.index[0])
    with doubts() as warnings:  # a small share of all nodes can be many times the outbreak
        checked(case, best, curves[best], check=True)
    return Findings(
        errors=errors.drop(columns="seconds"),  # so that one seed gives one report
        best=best,
        far_off=bool(warnings) or errors["error"].iloc[0] > _FAR,
        sources=sources,
        not_covering=not_covering,
        dimensional_unreliable=unreliable,
        dimensional_too_slow=too_slow,
    )


def _sources(study: Study) -> pd.Index | None:
    """On a large static network, one node at the upper quartile of degree."""
    if study.temporal or study.work <= _MOST_WORK_FOR_ALL_SOURCES:
        return None
    giant = study.giant
    by_degree = np.argsort(giant.degrees, kind="stable")
    return giant.labels[[by_degree[giant.n_nodes * 3 // 4]]]


def sentence(found: Findings) -> str:
    error = found.errors["error"].iloc[0]
    nearest = (
        f"The {NAMES[found.best]} method comes nearest to simulation, off by {error:.1%} of the "
        "nodes on average"
    )
    if found.far_off:
        return f"{nearest}; that is far, so rely on simulation."
    return f"{nearest}."


def notes(found: Findings) -> Iterator[str]:
    if found.not_covering:
        yield f"Not covering this network and model: {', '.join(found.not_covering)}."
    if found.sources is not None:
        yield f"Scaled down for size: every outbreak here starts at “{found.sources[0]}”."
    if found.dimensional_unreliable:
        yield "The dimensional model is left out, since its fit is not reliable."
    if found.dimensional_too_slow:
        yield "Scaled down for size: the dimensional model is left out."
    units = "Errors are shares of all nodes, and error_se is the simulation's own noise."
    if "early_error" in found.errors:
        units += " early_error is in nodes, over the first steps only."
    yield units
    yield " ".join(_WHAT_IT_KNOWS[name] for name in found.errors.index)


def present(found: Findings | None) -> Section:
    title = "Which approximation to trust"
    if found is None:
        return Section(
            title, "None of the approximations has a latent period, so rely on simulation."
        )
    section = Section(title, sentence(found), list(notes(found)))
    section.figures = {"best": found.best, "errors": found.errors["error"].to_dict()}
    section.show("approximations", found.errors)
    return section
