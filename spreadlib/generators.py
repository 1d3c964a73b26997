"""The public name of `spreadlib.networks.generators`, whose place this module takes."""

import sys

from .networks import generators
from .networks.generators import *  # noqa: F403  # for editors and type checkers

sys.modules[__name__] = generators
