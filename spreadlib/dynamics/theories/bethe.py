"""`branching` on a chain or a lattice, by way of a matrix with a row for each node.

If both arcs of an edge have weight w, put u = w / x. The walks then grow by the largest x at which
this matrix is singular (the weighted Ihara-Bass formula of Watanabe and Fukumizu, 2009)::

    M_ii = 1 + the sum over i's edges of u² / (1 - u²),    M_ij = -u / (1 - u²)

It suits `spreadlib.networks.factors` as long as x is above every weight.
"""

import numpy as np
from scipy import sparse

from ..._types import Array
from ...networks.factors import factors_if_above, largest_root
from ...networks.network import Network
from ...networks.spectra import Eigenpair

_NEWTON_STEPS = 30


class _BetheHessian:
    def __init__(self, net: Network, weights: Array) -> None:
        self.net, self.weights = net, weights

    def matrix(self, x: float) -> sparse.csc_array:
        net, u = self.net, self.weights / x
        links = u / (1 - u * u)
        diagonal = 1 + np.bincount(net.tails, u * links, net.n_nodes)
        others = sparse.csc_array((links, net.indices, net.indptr), (net.n_nodes, net.n_nodes))
        return sparse.csc_array(sparse.diags_array(diagonal) - others)

    def estimate(self, vector: Array, above: float) -> float:
        """By Newton's method in 1 / x. The form is convex in that, so no step passes the root."""
        net, weights = self.net, self.weights
        tails, heads = vector[net.tails], vector[net.indices]
        sums, gaps = (tails + heads) ** 2 / 4, (tails - heads) ** 2 / 4
        constant, inverse = (1 - net.degrees) @ vector**2, 1 / above
        for _ in range(_NEWTON_STEPS):
            plus, minus = 1 + weights * inverse, 1 - weights * inverse
            form = constant + (sums / plus + gaps / minus).sum()
            fall = weights @ (sums / plus**2 - gaps / minus**2)
            if fall <= 0 or minus.min() <= 0:
                break
            inverse += form / fall
            if form / fall < 1e-14 * inverse:
                return 1 / inverse
        return 0.0


def by_factors(net: Network, weights: Array) -> Eigenpair | None:
    """As `branching.leading_pair` gives it, or None if the value is not above every weight."""
    family = _BetheHessian(net, weights)
    low = float(weights.max()) * (1 + 1e-6)
    if factors_if_above(family, low) is not None:
        return None
    high = float(np.bincount(net.tails, weights).max())
    return Eigenpair(*largest_root(family, low, high))
