"""Names for the types that spreadlib's functions take, for annotating your own code."""

from ._types import FilePath, Label, Nodes, Seed, Window
from .dynamics.models import Model
from .networks.network import NetworkLike
from .networks.temporal import AnyNetwork, AnyNetworkLike

__all__ = [
    "AnyNetwork",
    "AnyNetworkLike",
    "FilePath",
    "Label",
    "Model",
    "NetworkLike",
    "Nodes",
    "Seed",
    "Window",
]
