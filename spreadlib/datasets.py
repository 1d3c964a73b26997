"""The public name of `spreadlib.networks.datasets`, whose place this module takes."""

import sys

from .networks import datasets
from .networks.datasets import *  # noqa: F403  # for editors and type checkers

sys.modules[__name__] = datasets
