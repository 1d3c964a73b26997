"""One network in, five answers out: as a page, as CSV tables and as JSON."""

import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import draw_seed, effort_level, number, whole
from .._types import FilePath, Seed
from .._version import __version__
from ..display.html import page
from ..dynamics.models import SIR
from ..limits import MAX_STEPS
from ..networks.reading import Input
from ..networks.temporal import AnyNetwork, AnyNetworkLike, TemporalNetwork, as_any_network
from .saving import FORMAT, SUMMARY, replace_report, to_csv, to_json
from .section import Section, as_text
from .sections import (
    approximations,
    dimension,
    immunisation,
    influence,
    network,
    rates,
    size,
    speed,
    threshold,
)
from .study import Study

__all__ = ["Report", "analyse"]

_QUESTIONS = ("threshold", "size", "speed", "influence", "dimension")
PAGE = "report.html"


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """What `analyse` returns. Print it for the five answers, or `save` it for the whole page."""

    name: str
    parameters: dict[str, Any]
    seed: int
    sections: dict[str, Section]
    """network, threshold, size, speed, influence, dimension, approximations and immunisation;
    and rates, if they were fitted."""

    @property
    def sentences(self) -> list[str]:
        """The five answers, in plain words."""
        return [self.sections[key].sentence for key in _QUESTIONS]

    def _opening(self) -> str:
        items = "".join(f"<li>{escape(line)}</li>" for line in self.sentences)
        return "".join(f"<p>{escape(line)}</p>" for line in self._fitted()) + f"<ol>{items}</ol>"

    def _fitted(self) -> list[str]:
        return [self.sections["rates"].sentence] if "rates" in self.sections else []

    def _model(self) -> str:
        beta, gamma = self.parameters["beta"], self.parameters["gamma"]
        text = (
            f"The model is {self.parameters['model']}: in each step an infected node infects each "
            f"neighbour with chance β = {beta:.4g}, then recovers with chance γ = {gamma:.4g}."
        )
        if latent := self.parameters.get("latent"):
            text += f" A new case is first latent for {latent:g} steps on average."
        if self.parameters.get("weighted"):
            text += " An edge of weight w counts as w contacts, each with that chance."
        return text

    def body(self) -> str:
        """The page's content, for placing inside another page.

        Returns
        -------
        str
            HTML, with its pictures inside it.

        Examples
        --------
        >>> import networkx as nx
        >>> analyse(nx.path_graph(2), effort=0.01).body().splitlines()[0]
        '<h1>An outbreak on your network</h1>'
        """
        parts = [
            f"<h1>An outbreak on {escape(self.name)}</h1>",
            self._opening(),
            f'<p class="note">{self._model()}</p>',
            *(section.to_html() for section in self.sections.values()),
            f"<footer><p>spreadlib {__version__}, seed {self.seed}</p></footer>",
        ]
        return "\n".join(parts)

    def summary(self) -> dict[str, Any]:
        """The headline figures, as saved in summary.json.

        Returns
        -------
        dict
            The ``parameters``, the ``seed``, the five ``sentences``, and each section's
            ``figures`` and ``notes``. A number that is not finite is None.

        Examples
        --------
        >>> import networkx as nx
        >>> summary = analyse(nx.path_graph(2), beta=1, effort=0.01).summary()
        >>> summary["figures"]["size"]["final_size"]
        2.0
        """
        summary = {
            "format_version": FORMAT,
            "spreadlib_version": __version__,
            "name": self.name,
            "parameters": self.parameters,
            "seed": self.seed,
            "sentences": self.sentences,
            "figures": {key: section.figures for key, section in self.sections.items()},
            "notes": {key: section.notes for key, section in self.sections.items()},
        }
        return to_json(summary)

    def save(self, folder: FilePath) -> Path:
        """Write report.html, summary.json and the tables.

        Parameters
        ----------
        folder
            It is made if need be. An earlier report in it is replaced, and no other file is.

        Returns
        -------
        pathlib.Path
            The page's path.

        Examples
        --------
        >>> import tempfile, networkx as nx
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     analyse(nx.path_graph(2), effort=0.01).save(folder).name
        'report.html'
        """
        folder = Path(folder).expanduser()
        files = {PAGE: page(f"An outbreak on {self.name}", self.body()).encode(errors="replace")}
        for section in self.sections.values():
            files |= {f"{name}.csv": to_csv(table) for name, table in section.tables.items()}
        summary = self.summary() | {"files": [*files, SUMMARY]}
        files[SUMMARY] = json.dumps(summary, indent=1, allow_nan=False).encode()
        replace_report(folder, files)
        return folder / PAGE

    def __repr__(self) -> str:
        return "\n".join([*self._fitted(), *self.sentences])

    def _repr_html_(self) -> str:
        return as_text(self._opening()).data


def analyse(
    net: AnyNetworkLike,
    *,
    beta: float = 0.1,
    gamma: float | None = None,
    rng: Seed = 0,
    effort: float = 1.0,
    latent: float | None = None,
    cases: Input | pd.Series | None = None,
    executor: ProcessPoolExecutor | None = None,
) -> Report:
    """Answer the five questions for an SIR or SEIR outbreak on any network.

    Will it take off? How many, by when? How fast, and who first? Who spreads it most? How does
    geometry shape the start? The work scales down by itself on a large network, and each section
    says where it did.

    Parameters
    ----------
    net
        A network, static or temporal. Its weights are used, and the risk is also given for each
        group that its node attributes define.
    beta
        The chance that an infected node infects a given neighbour in a step.
    gamma
        The chance that it recovers in a step. The default is 0.5; on a temporal network, the rate
        at which an infection lasts a quarter of the record, if that is slower.
    rng
        The seed. One seed gives one report.
    effort
        Multiplies the number of runs.
    latent
        The mean number of steps, 1 or more, for which a new case cannot yet transmit. It makes the
        model SEIR.
    cases
        A line list or counts: a file or table for `spreadlib.infer.read_cases`, or its result. Beta
        and gamma are then fitted to it first. Counts start their search from those given.
    executor
        A pool of processes, in one of which half of the sections are made. The report is the same.

    Returns
    -------
    Report

    Examples
    --------
    >>> import networkx as nx
    >>> report = analyse(nx.path_graph(2), beta=1, effort=0.01)
    >>> print(report.sections["influence"].sentence)
    “0” spreads it most, infecting 1 others within 5 steps (1 other node may spread it as far).
    """
    if executor is not None and not isinstance(executor, ProcessPoolExecutor):
        raise TypeError(
            f"executor must be a ProcessPoolExecutor, since threads cannot draw, not {executor!r}"
        )
    net = as_any_network(net)
    if gamma is None:
        gamma = _default_gamma(net)
    seed = whole("seed", rng) if isinstance(rng, int | float | str) else draw_seed(rng)
    latent = number("latent", latent, 1, MAX_STEPS) if latent else 0.0
    study = Study(net, SIR(beta, gamma), seed, effort_level(effort), latent)
    fit = None if cases is None else rates.find(study, cases)
    if fit is not None:
        study = replace(study, model=SIR(*rates.rounded(fit)))
    parameters: dict[str, Any] = {
        "model": "SEIR" if latent else "SIR",
        "beta": study.model.beta,
        "gamma": study.model.gamma,
        "window": net.window if isinstance(net, TemporalNetwork) else None,
        "effort": study.effort,
        "runs": study.runs,
    }
    if latent:
        parameters["latent"] = latent
    if net.weighted:
        parameters["weighted"] = True
    sections = _sections(study, executor)
    if fit is not None:
        parameters["fitted"] = fit.method
        sections = {"network": sections["network"], "rates": rates.present(fit)} | sections
    return Report(net.name or "your network", parameters, seed, sections)


def _default_gamma(net: AnyNetwork) -> float:
    if not isinstance(net, TemporalNetwork):
        return 0.5
    lasts_a_quarter = 4 / net.n_steps
    return min(0.5, float(f"{lasts_a_quarter:.2g}"))


def _first_half(study: Study) -> dict[str, Section]:
    """All that needs scipy.optimize is here, so that the other process need not import it."""
    geometry = dimension.find(study)
    return {
        "speed": speed.present(speed.find(study)),
        "dimension": dimension.present(geometry),
        "approximations": approximations.present(approximations.find(study, geometry.reliable)),
        "network": network.present(network.find(study)),
        "size": size.present(size.find(study)),
    }


def _second_half(study: Study) -> dict[str, Section]:
    spreaders = influence.find(study)
    remedies = immunisation.find(study, spreaders.ranking["influence"])
    return {
        "influence": influence.present(spreaders),
        "immunisation": immunisation.present(remedies),
        "threshold": threshold.present(threshold.find(study)),
    }


def _sections(study: Study, executor: ProcessPoolExecutor | None) -> dict[str, Section]:
    """The sections, in the page's order. The halves take about as long as each other."""
    if executor is None:
        made = _first_half(study) | _second_half(study)
    else:
        elsewhere = executor.submit(_second_half, replace(study))  # a copy that nothing changes
        made = _first_half(study) | elsewhere.result()
    return {key: made[key] for key in ("network", *_QUESTIONS, "approximations", "immunisation")}
