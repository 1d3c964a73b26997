"""How does geometry shape the start? Spreading from a network's dimension.

In a network of dimension D, the mean number of nodes at distance r from a node is (Eq. 2)::

    u(r) = alpha * r ** (D - 1)

`fit` finds D and alpha. The model takes an outbreak to be a ball in that geometry, which infects
the shell just outside it: see `new_infections`. It is the method ``dimensional`` of
`spreadlib.predict`.

Moore, Small, Yan, Yang, Gu and Wang (2024), "Network spreading from network dimension", Phys. Rev.
Lett. 132, 237401. Their lambda is beta here.
"""

from .power_law import EXACT_WORK as EXACT_WORK
from .power_law import Fit, fit
from .reproduction import reproduction_numbers
from .spreading import curves, dimensional, euclidean_error, new_infections, t_max

__all__ = [
    "Fit",
    "fit",
    "new_infections",
    "curves",
    "t_max",
    "dimensional",
    "reproduction_numbers",
    "euclidean_error",
]
