"""The numbers of a model that can be fitted, and the model that given values make."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import TypeAlias

from ...dynamics.compartments import Compartments, Disease
from ...dynamics.models import SEIR, SI, SIR, SIRS, SIS, as_disease, name_of
from ...dynamics.rules import Progress

Named: TypeAlias = SI | SIR | SIS | SEIR | SIRS

OUTSIDE, REPORTED = "outside", "reported"


def as_named(model: Disease) -> Named:
    model = as_disease(model)
    if not isinstance(model, SI | SIR | SIS | SEIR | SIRS) or model.once:
        what = "exposure='once'" if model.once else name_of(model)
        raise ValueError(
            f"rates fits SI, SIR, SIS, SEIR and SIRS with the usual exposure, not {what}"
        )
    return model


def values_of(model: Named) -> dict[str, float]:
    names = [f.name for f in fields(model) if f.init and f.name not in ("exposure", "continuous")]
    return {name: getattr(model, name) for name in names}


def chosen(
    fit: Sequence[str] | str | None, usual: Sequence[str], others: Sequence[str]
) -> list[str]:
    """The names to fit: the ``usual`` ones, or any asked for among those and the ``others``."""
    names = list(dict.fromkeys(usual if fit is None else [fit] if isinstance(fit, str) else fit))
    for name in names:
        if name not in (*usual, *others):
            raise ValueError(
                f"{name!r} cannot be fitted here; these can: {', '.join([*usual, *others])}"
            )
    if not names:
        raise ValueError("fit is empty: name a parameter")
    return names


def with_values(model: Named, values: Mapping[str, float]) -> Named:
    changed = {name: float(values[name]) for name in values_of(model) if name in values}
    return replace(model, **changed)  # type: ignore[arg-type]


def with_outside(model: Named, outside: float) -> Disease:
    """The model, in which a susceptible node is also infected by itself at this rate or chance."""
    if not outside:
        return model
    rules = model.compartments
    catching = Progress(rules.start, rules.infections[0].to, rate=outside)
    return Compartments(*rules.rules, catching, continuous=model.continuous)


def from_hazard(hazard: float, continuous: bool) -> float:
    return hazard if continuous else -math.expm1(-hazard)
