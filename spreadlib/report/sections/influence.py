"""Who spreads it most? Every figure comes from one set of simulated samples, so all agree."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ... import influence
from ..._checks import draw_seed
from ..._types import Array, Label
from ..._warnings import doubts
from ...charts.axes import Z_95
from ...charts.style import COLOURS, plain
from ...dynamics.curves import standard_error
from ...dynamics.scenario import Scenario, scenario
from ...influence.reach import Reach
from ...influence.selection import sampled_team
from ...influence.shared import added_in_turn, counter
from ...networks.network import counted
from ..section import Section, picture
from ..study import Study
from ..wording import figure, listed

_STEPS = 5
"""Infections are counted for this many steps, and any latent periods between them."""
_BUDGET = 6e9
"""Nanoseconds for the ranking, by the samplers' rough costs."""
_FEWEST_RUNS, _MOST_RUNS = 200, 20_000
_FEWEST_SCORED = 1000
_LARGEST_TEAM = 5
_TOP = 10
"""How many of the best spreaders are drawn."""


@dataclass(frozen=True)
class Team:
    """The sources that together infect the most others."""

    members: list[Label]
    """In the order of their choosing, so the first is the best single spreader."""
    gains: pd.DataFrame
    """By member: what it ``adds``, the ``stderr`` of that, and the total ``together`` so far."""
    infects: float
    infects_se: float
    ratio: float
    """With 99% confidence, its outbreak is at least this share of the best team's."""


@dataclass(frozen=True)
class Findings:
    steps: int | None
    """How long infections are counted for. None is the whole record."""
    runs: int
    ranking: pd.DataFrame
    """By node, best first: its ``influence``, which is the others it infects, and ``stderr``."""
    scaled_down: bool
    """Whether only the nodes of highest degree are ranked."""
    best_infects: float
    best_infects_se: float
    rivals: int
    """How many other nodes are within sampling error of the best."""
    team: Team
    markov: pd.Series | None
    """The Markov estimate, for as many of the leaders as can be afforded. None with latency."""
    markov_in_range: bool


def find(study: Study) -> Findings:
    steps = None if study.temporal else _STEPS + math.ceil((_STEPS - 1) * study.latent)
    case = scenario(study.net, study.disease, None, None, steps, latent=True)
    nodes, runs = _affordable(study, case)
    rng = np.random.default_rng(study.seed)
    seed = draw_seed(rng)

    scores = _others(counter(case, nodes).run(runs, seed, None), runs, case.net.labels[nodes])
    ranking = scores.sort_values("influence", ascending=False, kind="stable")
    best = ranking.iloc[0]
    gaps = best["influence"] - ranking["influence"]
    within_error = gaps <= Z_95 * np.hypot(best["stderr"], ranking["stderr"])

    leader = int(nodes[scores["influence"].to_numpy().argmax()])
    pool = nodes if study.latent else case.candidates  # with latency, each candidate is dear
    team = _team(study, case, pool, leader, rng, runs=runs, seed=seed)

    estimated = study.afford(5e8 if study.temporal else 2e8, least=32, most=len(ranking))
    markov = None
    with doubts() as warnings:
        if not study.latent:
            leaders = ranking.index[:estimated]
            markov = influence.markov(study.net, study.model, steps=case.steps, nodes=leaders)
    return Findings(
        steps=steps,
        runs=runs,
        ranking=ranking,
        scaled_down=len(nodes) < study.net.n_nodes,
        best_infects=float(best["influence"]),
        best_infects_se=float(best["stderr"]),
        rivals=int(within_error.sum()) - 1,
        team=team,
        markov=markov,
        markov_in_range=not warnings,
    )


def _affordable(study: Study, case: Scenario) -> tuple[Array, int]:
    """The sources to score, which are those of highest degree if not all can be; and the runs."""
    budget = _BUDGET * study.effort
    nodes = np.argsort(-study.static.strengths, kind="stable").astype(np.int32)
    while len(nodes) > _FEWEST_SCORED and _FEWEST_RUNS * counter(case, nodes).cost > budget:
        nodes = nodes[: max(len(nodes) // 2, _FEWEST_SCORED)]
    nodes = np.sort(nodes)
    most = max(min(_MOST_RUNS * study.effort, 50 * _MOST_RUNS), 2)
    return nodes, int(np.clip(budget / counter(case, nodes).cost, min(_FEWEST_RUNS, most), most))


def _others(sums: Reach, runs: int, labels: pd.Index) -> pd.DataFrame:
    """The mean number of infections that each node adds, besides its own."""
    total, squares, _ = sums
    columns = {"influence": total / runs - 1, "stderr": standard_error(total, squares, runs)}
    return pd.DataFrame({name: v[:, 0] for name, v in columns.items()}, labels)


def _team(
    study: Study,
    case: Scenario,
    pool: Array,
    leader: int,
    rng: np.random.Generator,
    *,
    runs: int,
    seed: int,
) -> Team:
    """Choose a team round the leader with ``rng``, then measure it on the ranking's samples."""
    size = max(min(_LARGEST_TEAM, study.net.n_nodes // 4), 1)
    chosen = sampled_team(case, pool, size, rng, study.effort / 2, None, [leader])
    members = case.net.labels.get_indexer(pd.Index(chosen, tupleize_cols=False)).astype(np.int32)
    gains = _others(added_in_turn(case, members, runs, seed), runs, case.net.labels[members])
    gains = gains.rename(columns={"influence": "adds"})
    gains["together"] = gains["adds"].cumsum()
    return Team(
        members=list(chosen),
        gains=gains,
        infects=gains["together"].iloc[-1],
        infects_se=chosen.spread_se * math.sqrt(chosen.runs / runs),
        ratio=chosen.ratio,
    )


def _span(found: Findings) -> str:
    return "over the whole record" if found.steps is None else f"within {found.steps} steps"


def sentence(found: Findings) -> str:
    team = found.team
    text = (
        f"“{team.members[0]}” spreads it most, infecting {figure(found.best_infects)} others "
        f"{_span(found)}"
    )
    if found.rivals:
        text += f" ({counted(found.rivals, 'other node')} may spread it as far)"
    if len(team.members) > 1:
        text += f"; {listed(team.members)} together infect {figure(team.infects)}"
        text += " besides themselves"
    return text + "."


def notes(found: Findings) -> Iterator[str]:
    team = found.team
    yield (
        f"All figures count others infected {_span(found)}, in the same {found.runs:,} simulated "
        f"runs. The team's 95% interval is ±{figure(Z_95 * team.infects_se)}, and with 99% "
        f"confidence its outbreak is at least {math.floor(100 * team.ratio)}% of the best team's."
    )
    if (team.gains["adds"] < 0).any():
        yield (
            "A member no longer counts among the others, so one who would probably be infected "
            "anyway adds less than nothing."
        )
    if found.scaled_down:
        scored = len(found.ranking)
        yield f"Scaled down for size: only the {scored:,} nodes of highest degree were scored."
    if found.markov is None:
        yield "influence.csv has each node's figure. The Markov estimate has no latent period."
        return
    verdict = "usually runs high" if found.markov_in_range else "is out of its range here"
    yield (
        f"influence.csv has each node's figure, and beside it the Markov estimate, which {verdict}."
    )


def draw(canvas: Figure, found: Findings) -> None:
    top = found.ranking.head(_TOP)
    rows = range(len(top))
    ax = canvas.subplots()
    ax.barh(rows, top["influence"], xerr=Z_95 * top["stderr"], color=COLOURS["infected"])
    ax.set_yticks(rows, [plain(label, longest=24) for label in top.index])
    ax.set(xlabel=f"others infected {_span(found)}", ylabel="source")
    ax.invert_yaxis()


def present(found: Findings) -> Section:
    section = Section("Who spreads it most?", sentence(found), list(notes(found)))
    team = found.team
    section.figures = {
        "best": team.members[0],
        "best_infects": found.best_infects,
        "best_infects_se": found.best_infects_se,
        "team": team.members,
        "team_infects": team.infects,
        "team_infects_se": team.infects_se,
        "team_ratio": team.ratio,
    }
    section.tables["influence"] = found.ranking.assign(
        markov=np.nan if found.markov is None else found.markov
    )
    section.tables["top_spreaders"] = found.ranking.head(_TOP)
    section.show("team", team.gains)
    section.png = picture(draw, found)
    return section
