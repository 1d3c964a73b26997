"""The public name of `spreadlib.networks.structure`, whose place this module takes."""

import sys

from .networks import structure
from .networks.structure import *  # noqa: F403  # for editors and type checkers

sys.modules[__name__] = structure
