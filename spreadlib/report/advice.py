"""The report's other sections: what was read, which theory to trust, and what helps."""

import numpy as np
import pandas as pd

from .. import immunise, influence
from .._warnings import doubts
from ..charts.axes import band
from ..charts.style import NAMES
from ..compare import METHODS, compare, methods, predict
from ..display.drawings import draw_risk
from ..networks.network import Network, counted
from .section import Section, Study, figure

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


def what_was_read(study: Study) -> Section:
    net, static = study.net, study.static
    section = Section("What was read", net.summary() + ".")
    section.figures = {
        "nodes": net.n_nodes,
        "edges": net.n_edges,
        "directed": net.directed,
        "temporal": study.temporal,
        "components": static.n_components,
        "largest_component": study.giant.n_nodes,
        "dropped_loops": net.dropped_loops,
        "dropped_repeats": net.dropped_repeats,
    }
    values = pd.Series(section.figures, name="value", dtype=object)
    section.show("network", values.rename_axis("quantity").to_frame())
    with section.picture(height=4.4) as ax:
        shown = draw_risk(ax, static, study.curves.risk)
    part = (
        "every node" if shown == net.n_nodes else f"the {shown} nodes nearest to the most exposed"
    )
    section.notes.append(
        f"The picture shows {part}. Darker ones are more often infected from a random source."
    )
    if isinstance(net, Network):
        section.notes.append(
            "Weights and times are ignored. To use times, give a window, such as 1h."
        )
    return section


def what_to_trust(study: Study, geometry: Section) -> Section:
    section, net, sources = Section("Which approximation to trust"), study.net, None
    names = methods(net, study.model)
    if left_out := [name for name in METHODS if name not in names]:
        section.notes.append(f"Not covering this network and model: {', '.join(left_out)}.")
    if study.work > 5e4 and not study.temporal:
        giant = study.giant
        middle = np.argsort(giant.degrees, kind="stable")[giant.n_nodes * 3 // 4]
        sources = giant.labels[[middle]]
        section.notes.append(f"Scaled down for size: every outbreak here starts at “{sources[0]}”.")
    if "dimensional" in names and not geometry.figures.get("reliable"):
        names.remove("dimensional")
        section.notes.append("The dimensional model is left out, since its fit is not reliable.")
    if "dimensional" in names and net.n_nodes * net.n_edges > 1e9:
        names.remove("dimensional")
        section.notes.append("Scaled down for size: the dimensional model is left out.")
    table = compare(
        net, study.model, sources=sources, runs=study.runs, rng=study.seed, methods=names
    )
    table = table.drop(columns="seconds")  # so that one seed gives one report
    best, error = str(table.index[0]), table["error"].iloc[0]
    with doubts() as far_off:  # a small share of all nodes can be many times the outbreak
        predict(net, study.model, method=best, sources=sources, check=True)
    section.sentence = (
        f"The {NAMES[best]} method comes nearest to simulation, off by {error:.1%} of the nodes on "
        "average"
    )
    section.sentence += "; that is far, so rely on simulation." if far_off or error > 0.05 else "."
    section.notes.append(
        "Errors are shares of all nodes, and error_se is the simulation's own noise."
        + " early_error is in nodes, over the first steps only." * ("early_error" in table)
    )
    section.notes.append(" ".join(_WHAT_IT_KNOWS[name] for name in table.index))
    section.figures = {"best": best, "errors": table["error"].to_dict()}
    section.show("approximations", table)
    return section


def what_helps(study: Study, scores: pd.Series) -> Section:
    """``scores`` ranks the spreaders, perhaps only the likeliest."""
    section, net = Section("What helps"), study.net
    rounds, runs = study.afford(4e6, 6, 30), max(study.runs // 2, 64)
    if len(scores) < net.n_nodes:
        degrees = influence.degree(net)
        scores = scores.reindex(net.labels).fillna(degrees - degrees.max() - 1)
        section.notes.append(
            "Scaled down for size: past the nodes scored, influence goes by degree."
        )
    table = immunise.effect(
        net, study.model, runs=runs, rounds=rounds, scores=scores, rng=study.seed
    )
    nobody = table["immunised"] == 0  # the report has this figure already, from more runs
    table.loc[nobody, "size"] = study.curves.cumulative[-1]
    table.loc[nobody, "stderr"] = study.curves.cumulative_se[-1]
    by_count = table.pivot(index="immunised", columns="strategy", values="size")
    count = by_count.index[min(2, len(by_count) - 1)]
    best = str(by_count.loc[count].idxmin())
    sizes, how = by_count.loc[count], "at random" if best == "random" else f"by {NAMES[best]}"
    section.sentence = (
        f"Immunising {counted(count, 'node')} {how} takes the mean outbreak from "
        f"{figure(by_count.loc[0, best])} to {figure(sizes[best])}; chosen at random, they leave "
        f"{figure(sizes['random'])}."
    )
    section.notes.append(
        f"Each point is {runs:,} runs or more, with its 95% band. Non-backtracking centrality is "
        f"recomputed up to {rounds} times as nodes go. Where bands overlap, there is no winner."
    )
    section.figures = {"immunised": count, "best": best, "sizes": sizes.to_dict()}
    section.tables["immunisation"] = table.set_index("strategy")
    with section.picture() as ax:
        for strategy, rows in table.groupby("strategy", sort=False):
            band(ax, rows["immunised"], rows["size"], rows["stderr"], str(strategy), linestyle="-")
        ax.set(xlabel="nodes immunised", ylabel="mean outbreak size", ylim=(0, None))
        ax.legend()
    return section
