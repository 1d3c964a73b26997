"""Epidemic models, their simulation, and the equations that approximate them."""

from functools import partial
from typing import TYPE_CHECKING

from .._lazy import submodule

if not TYPE_CHECKING:
    __getattr__ = partial(submodule, __name__)
