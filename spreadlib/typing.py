"""Names for the types that spreadlib's functions take, for annotating your own code."""

from ._types import FilePath, Label, Nodes, Seed, Window
from .dynamics.compartments import Disease
from .dynamics.models import Model
from .networks.labels import Edges
from .networks.network import NetworkLike
from .networks.node_table import ByNode
from .networks.temporal import AnyNetwork, AnyNetworkLike, Moment
from .networks.weights import Weight
from .speed.delays import DelayLike

__all__ = [
    "AnyNetwork",
    "AnyNetworkLike",
    "ByNode",
    "DelayLike",
    "Disease",
    "Edges",
    "FilePath",
    "Label",
    "Model",
    "Moment",
    "NetworkLike",
    "Nodes",
    "Seed",
    "Weight",
    "Window",
]
