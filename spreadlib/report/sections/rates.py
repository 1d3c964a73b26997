"""Which rates made this outbreak? Beta and gamma, fitted to the user's own cases."""

import pandas as pd
from matplotlib.figure import Figure

from ... import infer
from ..._warnings import doubts
from ...networks.reading import Input
from ..section import Section, picture
from ..study import Study
from ..wording import figure

_SYMBOLS = {"beta": "β", "gamma": "γ", "outside": "a chance from outside"}


def find(study: Study, cases: Input | pd.Series) -> infer.Fit:
    """A line list with no recoveries cannot give gamma, so it is refused, with advice."""
    record = cases if isinstance(cases, pd.Series) else infer.read_cases(cases, study.net)
    kind = "history" if isinstance(record, pd.DataFrame) else str(record.name)
    kind = kind if kind in ("history", "ill") else "cases"
    options = {kind: record, "fit": ["beta", "gamma"], "rng": study.seed, "effort": study.effort}
    with doubts():  # the fit keeps them, and the section shows them
        return infer.rates(study.net, study.disease, **options)  # type: ignore[arg-type]


def rounded(fit: infer.Fit) -> tuple[float, float]:
    """Beta and gamma to three digits, so that the report's figures are those that it prints."""
    return float(f"{fit.model.beta:.3g}"), float(f"{fit.model.gamma:.3g}")


def sentence(fit: infer.Fit) -> str:
    parts = [
        f"{_SYMBOLS[str(name)]} = {figure(estimate)} ({figure(low)} to {figure(high)})"
        for name, estimate, low, high in fit.to_frame().itertuples()
    ]
    text = f"Your cases give {' and '.join(parts)}, with 95% intervals."
    return f"{text} But take care: {fit.doubts[0].partition(':')[0]}." if fit.doubts else text


def draw(canvas: Figure, fit: infer.Fit) -> None:
    fit.plot(canvas.subplots())


def present(fit: infer.Fit) -> Section:
    how = "the list's exact likelihood" if fit.method == "likelihood" else "simulation"
    notes = [f"Fitted by {how}. The other sections take β and γ as known, and so are too sure."]
    notes += [f"{note[0].upper()}{note[1:]}." for note in fit.notes]
    section = Section("Which rates fit your cases?", sentence(fit), notes)
    section.figures = {str(name): value for name, value in fit.estimate.items()}
    section.figures |= {"intervals": fit.interval.to_dict(), "r0": fit.r0, "doubts": fit.doubts}
    section.show("rates", fit.to_frame().rename_axis("parameter"))
    if fit.infectors is not None:
        section.tables["infectors"] = fit.infectors
    section.png = picture(draw, fit)
    return section
