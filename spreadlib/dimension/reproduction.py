"""The basic reproduction number: by the dimensional model, and by its benchmarks."""

import pandas as pd

from .._warnings import out_of_range
from ..dynamics.models import Model, as_model
from ..dynamics.theories import spot_check
from ..dynamics.theories.rough_threshold import rough_threshold
from ..networks.network import Network, NetworkLike, as_undirected
from ..networks.spectra import adjacency_eigenvalue
from .power_law import Fit, as_fit
from .spreading import inward_links


def reproduction_numbers(net: NetworkLike, model: Model, *, check: bool | None = None) -> pd.Series:
    """R0 by the dimensional model (Eq. 7) and by its three benchmarks.

    Each is beta / gamma times a factor that comes from the network::

        dimensional      (1 + (<k> - 1) / (1 + 2 ** (D - 1) + 3 ** (D - 1))) * 2 ** (D - 1)
        homogeneous      <k>
        heterogeneous    <k²> / <k>
        quenched         the largest eigenvalue of the adjacency matrix

    Parameters
    ----------
    net
        A connected, undirected network.
    model
        A model with recovery.
    check
        As in `spreadlib.predict`. The check warns with `spreadlib.OutOfRange` if the fit is not
        reliable, or if a rough simulation of SIR puts the threshold well on the other side.

    Returns
    -------
    pandas.Series
        R0 by method, in the order above.

    Examples
    --------
    >>> import spreadlib as sl
    >>> reproduction_numbers(sl.generators.lattice(21), sl.SIR(0.1, 0.05)).round(6).tolist()
    [6.0, 8.0, 8.0, 8.0]
    """
    net = as_undirected(net, "the dimension")
    if as_model(model).gamma == 0:
        raise ValueError("a reproduction number needs recovery: gamma must be above 0")
    found = as_fit(net)
    k = net.degrees
    factors = {
        "dimensional": inward_links(found.dimension, k.mean(), r=1) * 2 ** (found.dimension - 1),
        "homogeneous": k.mean(),
        "heterogeneous": (k**2).mean() / k.mean(),
        "quenched": adjacency_eigenvalue(net),
    }
    numbers = pd.Series(factors, name="R0").rename_axis("method") * model.beta / model.gamma
    if spot_check.wanted(check, len(net.indices), "R0"):
        _check_fit(found)
        _check_sides(net, model, numbers)
    return numbers


def _check_fit(found: Fit) -> None:
    if not found.reliable:
        out_of_range(
            f"the dimensional R0 rests on a fit to only {found.r_max} distances, too few to show a "
            "dimension. Use simulate"
        )


def _check_sides(net: Network, model: Model, numbers: pd.Series) -> None:
    """Warn of those that are on the wrong side of 1, where simulation leaves no doubt."""
    critical = rough_threshold(net)
    takes_off = model.transmissibility > critical
    wrong = numbers[(numbers > 1) != takes_off]
    if len(wrong) and spot_check.is_far(model.transmissibility, critical):
        out_of_range(
            f"R0 is on the wrong side of 1 by these methods: {', '.join(wrong.index)}. Simulated "
            f"outbreaks {'take off' if takes_off else 'stay small'}. Use threshold.simulated"
        )
