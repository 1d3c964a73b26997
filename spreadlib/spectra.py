"""The public name of `spreadlib.networks.spectra`, whose place this module takes."""

import sys

from .networks import spectra
from .networks.spectra import *  # noqa: F403  # for editors and type checkers

sys.modules[__name__] = spectra
