"""Argument checks that name the offending value."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._types import Seed
from .limits import MAX_EFFORT, MAX_RUNS


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """``value`` as a finite float in [low, high]."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not (low <= float(value) <= high and math.isfinite(value)):
        raise ValueError(f"{name} must be a finite number in [{low:g}, {high:g}], not {value}")
    return float(value)


def probability(name: str, value: object) -> float:
    return number(name, value, 0, 1)


def positive(name: str, value: object) -> float:
    if (checked := number(name, value)) <= 0:
        raise ValueError(f"{name} must be positive, not {value}")
    return checked


def whole(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    """``value`` as an int in [low, high]. ``1e4`` counts as whole."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        bounds = f"at least {low}" if high == math.inf else f"from {low} to {high:,}"
        raise ValueError(f"{name} must be {bounds}, not {value}")
    return int(value)


def run_count(runs: object) -> int:
    return whole("runs", runs, 1, MAX_RUNS)


def effort_level(effort: object) -> float:
    return number("effort", positive("effort", effort), 0, MAX_EFFORT)


def one_of(name: str, value: object, options: Collection[Any]) -> None:
    if value not in list(options):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")


def draw_seed(rng: Seed) -> int:
    """One integer from which every chunk of a job derives its own random stream."""
    return int(np.random.default_rng(rng).integers(2**63))
