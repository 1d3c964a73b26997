"""Who spreads it most? Every figure comes from one set of simulated samples, so all agree."""

import math

import numpy as np
import pandas as pd

from .. import influence
from .._checks import draw_seed
from .._types import Array
from .._warnings import doubts
from ..charts.style import COLOURS, plain
from ..dynamics.curves import standard_error
from ..dynamics.scenario import Scenario, scenario
from ..influence.greedy import with_team
from ..influence.selection import sampled_team
from ..influence.shared import counter
from ..networks.network import counted
from .section import Section, Study, figure, listed

_STEPS = 5
_BUDGET = 6e9
"""Nanoseconds for the ranking, by the samplers' rough costs."""
_FEWEST_RUNS, _MOST_RUNS = 200, 20_000


def _affordable(study: Study, case: Scenario) -> tuple[Array, int]:
    """The sources to score, which are those of highest degree if not all can be; and the runs."""
    nodes, budget = np.argsort(-study.static.degrees, kind="stable"), _BUDGET * study.effort
    while len(nodes) > 1000 and _FEWEST_RUNS * counter(case, nodes.astype(np.int32)).cost > budget:
        nodes = nodes[: max(len(nodes) // 2, 1000)]
    nodes = np.sort(nodes).astype(np.int32)
    most = max(min(_MOST_RUNS * study.effort, 50 * _MOST_RUNS), 2)
    return nodes, int(np.clip(budget / counter(case, nodes).cost, min(_FEWEST_RUNS, most), most))


def _added(case: Scenario, nodes: Array, runs: int, seed: int) -> pd.DataFrame:
    """How many more others are infected if each node joins the scenario's sources."""
    total, squares, _ = counter(case, nodes).run(runs, seed, None)
    columns = {"influence": total / runs - 1, "stderr": standard_error(total, squares, runs)}
    return pd.DataFrame({name: v[:, 0] for name, v in columns.items()}, case.net.labels[nodes])


def _markov(study: Study, case: Scenario, ranking: pd.DataFrame, section: Section) -> pd.Series:
    leaders = ranking.index[: study.afford(5e8 if study.temporal else 2e8, 32, len(ranking))]
    with doubts() as doubted:
        scores = influence.markov(study.net, study.model, steps=case.steps, nodes=leaders)
    section.notes.append(
        "influence.csv has each node's figure, and beside it the Markov estimate, which "
        + ("is out of its range here." if doubted else "usually runs high.")
    )
    return scores


def who_spreads(study: Study) -> Section:
    section, n = Section("Who spreads it most?"), study.net.n_nodes
    case = scenario(study.net, study.model, None, None, None if study.temporal else _STEPS)
    (nodes, runs), random = _affordable(study, case), np.random.default_rng(study.seed)
    seed, k = draw_seed(random), max(min(5, n // 4), 1)
    scores = _added(case, nodes, runs, seed)
    ranking = scores.sort_values("influence", ascending=False, kind="stable")
    leader = int(nodes[scores["influence"].to_numpy().argmax()])
    chosen = sampled_team(case, case.candidates, k, random, study.effort / 2, None, [leader])
    members = case.net.labels.get_indexer(pd.Index(chosen, tupleize_cols=False)).astype(np.int32)
    gains = []
    for i in range(k):
        gains.append(_added(with_team(case, members[:i].tolist()), members[[i]], runs, seed))
    team = pd.concat(gains).rename(columns={"influence": "adds"})
    team["together"] = team["adds"].cumsum()

    top, together = ranking.head(10), team["together"].iloc[-1]
    best, (alone, error) = chosen[0], top.iloc[0]
    together_se = chosen.spread_se * math.sqrt(chosen.runs / runs)
    span = "over the whole record" if study.temporal else f"within {_STEPS} steps"
    gaps, errors = alone - ranking["influence"], np.hypot(error, ranking["stderr"])
    level = int((gaps <= 1.96 * errors).sum()) - 1
    section.sentence = f"“{best}” spreads it most, infecting {figure(alone)} others {span}"
    if level:
        section.sentence += f" ({counted(level, 'other node')} may spread it as far)"
    if k > 1:
        section.sentence += f"; {listed(chosen)} together infect {figure(together)}"
        section.sentence += " besides themselves"
    section.sentence += "."
    section.figures = {
        "best": best,
        "best_infects": alone,
        "best_infects_se": error,
        "team": list(chosen),
        "team_infects": together,
        "team_infects_se": together_se,
        "team_ratio": chosen.ratio,
    }
    section.notes.append(
        f"All figures count others infected {span}, in the same {runs:,} simulated runs. The "
        f"team's 95% interval is ±{figure(1.96 * together_se)}, and with 99% confidence its "
        f"outbreak is at least {math.floor(100 * chosen.ratio)}% of the best team's."
    )
    if (team["adds"] < 0).any():
        section.notes.append(
            "A member no longer counts among the others, so one who would probably be infected "
            "anyway adds less than nothing."
        )
    if len(nodes) < n:
        section.notes.append(
            f"Scaled down for size: only the {len(nodes):,} nodes of highest degree were scored."
        )
    markov = _markov(study, case, ranking, section)
    section.tables |= {"influence": ranking.assign(markov=markov), "top_spreaders": top}
    section.show("team", team)
    with section.picture() as ax:
        rows = range(len(top))
        ax.barh(rows, top["influence"], xerr=1.96 * top["stderr"], color=COLOURS["infected"])
        ax.set_yticks(rows, [plain(label, 24) for label in top.index])
        ax.set(xlabel=f"others infected {span}", ylabel="source")
        ax.invert_yaxis()
    return section
