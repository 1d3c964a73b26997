"""Names for the types that spreadlib's functions take, for annotating your own code."""

from ._types import FilePath, Label, Nodes, Seed, Window
from .dynamics.models import Model
from .networks.labels import Edges
from .networks.network import NetworkLike
from .networks.temporal import AnyNetwork, AnyNetworkLike, Moment
from .speed.delays import DelayLike

__all__ = [
    "AnyNetwork",
    "AnyNetworkLike",
    "DelayLike",
    "Edges",
    "FilePath",
    "Label",
    "Model",
    "Moment",
    "NetworkLike",
    "Nodes",
    "Seed",
    "Window",
]
