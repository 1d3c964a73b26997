"""One network in, five answers out: as a page, as CSV tables and as JSON."""

import json
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from .._checks import draw_seed, effort_level, whole
from .._types import Seed
from .._version import __version__
from ..display.html import page
from ..dynamics.models import SIR
from ..networks.temporal import TemporalNetwork, as_any_network
from . import advice, answers
from .saving import FORMAT, SUMMARY, replace_report, to_csv, to_json
from .section import Section, Study, as_text
from .who_first import how_fast
from .who_spreads import who_spreads

__all__ = ["Report", "analyse"]

_QUESTIONS = {
    "threshold": answers.take_off,
    "size": answers.how_many,
    "speed": how_fast,
    "influence": who_spreads,
    "dimension": answers.geometry,
}
PAGE = "report.html"


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    name: str
    parameters: dict[str, Any]
    seed: int
    sections: dict[str, Section]
    """network, threshold, size, speed, influence, dimension, approximations and immunisation."""

    @property
    def sentences(self) -> list[str]:
        """The five answers, in plain words."""
        return [self.sections[key].sentence for key in _QUESTIONS]

    def _opening(self) -> str:
        return f"<ol>{''.join(f'<li>{escape(line)}</li>' for line in self.sentences)}</ol>"

    def body(self) -> str:
        """The page's content, for placing inside another page."""
        beta, gamma = self.parameters["beta"], self.parameters["gamma"]
        model = (
            f"The model is SIR: in each step an infected node infects each neighbour with chance "
            f"β = {beta:g}, then recovers with chance γ = {gamma:g}."
        )
        return "\n".join([
            f"<h1>An outbreak on {escape(self.name)}</h1>",
            self._opening(),
            f'<p class="note">{model}</p>',
            *(section.to_html() for section in self.sections.values()),
            f"<footer><p>spreadlib {__version__}, seed {self.seed}</p></footer>",
        ])  # fmt: skip

    def summary(self) -> dict[str, Any]:
        """The headline figures, as saved in summary.json."""
        return to_json({
            "format_version": FORMAT,
            "spreadlib_version": __version__,
            "name": self.name,
            "parameters": self.parameters,
            "seed": self.seed,
            "sentences": self.sentences,
            "figures": {key: section.figures for key, section in self.sections.items()},
            "notes": {key: section.notes for key, section in self.sections.items()},
        })  # fmt: skip

    def save(self, folder: str | Path) -> Path:
        """Write report.html, summary.json and the tables, and return the page's path."""
        files = {PAGE: page(f"An outbreak on {self.name}", self.body()).encode(errors="replace")}
        for section in self.sections.values():
            files |= {f"{name}.csv": to_csv(table) for name, table in section.tables.items()}
        summary = self.summary() | {"files": [*files, SUMMARY]}
        files[SUMMARY] = json.dumps(summary, indent=1, allow_nan=False).encode()
        replace_report(Path(folder).expanduser(), files)
        return Path(folder).expanduser() / PAGE

    def __repr__(self) -> str:
        return "\n".join(self.sentences)

    def _repr_html_(self) -> str:
        return as_text(self._opening()).data


def analyse(
    net: Any, *, beta: float = 0.1, gamma: float | None = None, rng: Seed = 0, effort: float = 1.0
) -> Report:
    """Answer the five questions for an SIR outbreak on any network.

    The work scales down by itself on a large network, and each section says where it did.
    ``effort`` multiplies the number of runs. ``gamma`` defaults to 0.5; on a temporal network, to
    the rate at which an infection lasts a quarter of the record, if that is slower.
    """
    net = as_any_network(net)
    if gamma is None:
        steps = net.n_steps if isinstance(net, TemporalNetwork) else 1
        gamma = min(0.5, float(f"{4 / steps:.2g}"))
    seed = whole("seed", rng) if isinstance(rng, int | float | str) else draw_seed(rng)
    study = Study(net, SIR(beta, gamma), seed, effort_level(effort))
    sections = {"network": advice.what_was_read(study)}
    sections |= {key: answer(study) for key, answer in _QUESTIONS.items()}
    sections["approximations"] = advice.what_to_trust(study, sections["dimension"])
    scores = sections["influence"].tables["influence"]["influence"]
    sections["immunisation"] = advice.what_helps(study, scores)
    parameters = {"model": "SIR", "beta": study.model.beta, "gamma": study.model.gamma}
    window = study.net.window if isinstance(study.net, TemporalNetwork) else None
    parameters |= {"window": window, "effort": study.effort, "runs": study.runs}
    return Report(study.net.name or "your network", parameters, seed, sections)
