"""How things spread on networks: simulation, theory, and the answers of five papers.

>>> import spreadlib as sl
>>> net = sl.datasets.load("karate")
>>> round(sl.threshold.message_passing(net), 3)
0.189
"""

import sys
from typing import TYPE_CHECKING

from ._lazy import LazyPackage
from ._version import __version__

if TYPE_CHECKING:  # when running, each of these is imported on first use
    from . import (
        batches,
        dimension,
        immunise,
        infer,
        influence,
        published,
        speed,
        spindle,
        threshold,
    )
    from . import display as display
    from . import lesson as lesson
    from . import report as report
    from . import typing as typing
    from ._warnings import IgnoredArgument, OutOfRange, doubts
    from .batches import sweep
    from .compare import compare, methods, predict, source_errors
    from .dynamics.compartments import Compartments
    from .dynamics.curves import Curves, mean_absolute_error
    from .dynamics.engines.history import outbreak
    from .dynamics.interventions import At, Random
    from .dynamics.models import SEIR, SI, SIR, SIRS, SIS, Cascade, LinearThreshold
    from .dynamics.rules import Infect, Progress
    from .dynamics.simulation import simulate
    from .networks import datasets, generators, spectra, structure
    from .networks.distances import distance_histogram
    from .networks.network import Network
    from .networks.reading import AmbiguousFile, DoubtfulReading, read_contacts, read_network
    from .networks.temporal import TemporalNetwork

__all__ = [
    "AmbiguousFile",
    "At",
    "Cascade",
    "Compartments",
    "Curves",
    "DoubtfulReading",
    "IgnoredArgument",
    "Infect",
    "LinearThreshold",
    "Network",
    "OutOfRange",
    "Progress",
    "Random",
    "SEIR",
    "SI",
    "SIR",
    "SIRS",
    "SIS",
    "TemporalNetwork",
    "__version__",
    "batches",
    "compare",
    "datasets",
    "dimension",
    "distance_histogram",
    "doubts",
    "generators",
    "immunise",
    "infer",
    "influence",
    "mean_absolute_error",
    "methods",
    "outbreak",
    "predict",
    "published",
    "read_contacts",
    "read_network",
    "simulate",
    "source_errors",
    "spectra",
    "speed",
    "spindle",
    "structure",
    "sweep",
    "threshold",
]

sys.modules[__name__].__class__ = LazyPackage
