"""Networks: their storage, files, data sets, generators and structure."""

from functools import partial
from typing import TYPE_CHECKING

from .._lazy import submodule

if not TYPE_CHECKING:
    __getattr__ = partial(submodule, __name__)
