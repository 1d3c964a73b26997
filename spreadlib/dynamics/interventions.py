"""What can be done to an outbreak while it runs, and how to leave a choice of nodes to chance."""

from dataclasses import KW_ONLY, dataclass
from numbers import Integral

from .._checks import number, whole
from .._types import Nodes
from ..networks.temporal import AnyNetworkLike
from .compartments import Disease
from .models import as_disease


@dataclass(frozen=True)
class Random:
    """Nodes that are drawn afresh in each run, from those that are not immune.

    Parameters
    ----------
    size
        A count, as an integer; or a fraction of all the nodes, as a float up to 1.0. A fraction is
        rounded to the nearest count, and gives at least one node unless it is 0.

    Examples
    --------
    >>> Random(10).among(200), Random(0.1).among(200)
    (10, 20)
    """

    size: int | float

    def __post_init__(self) -> None:
        if isinstance(self.size, Integral) or number("Random's size", self.size, 0) > 1:
            object.__setattr__(self, "size", whole("Random's count", self.size))

    def among(self, n_nodes: int) -> int:
        """How many nodes this stands for.

        Parameters
        ----------
        n_nodes
            The size of the network.

        Returns
        -------
        int

        Examples
        --------
        >>> Random(0.001).among(34)
        1
        """
        if isinstance(self.size, int):
            return self.size
        return max(round(self.size * n_nodes), int(self.size > 0))


@dataclass(frozen=True, eq=False)
class At:
    """A change that acts just after ``time`` is recorded, and lasts until another replaces it.

    Parameters
    ----------
    time
        When, in the model's own time.
    model
        Another model with the same states. Nodes keep their states. Rates change at once, while a
        stay that was timed by ``after=`` keeps its end if the new model times it so too.
    network
        Another network, on the same nodes or on some of them. The rest then have no contacts. A
        temporal one keeps its own clock, which started at t = 0.
    immunise
        Nodes that cannot be infected from then on: labels, or `Random`. One that is ill goes on
        with its illness.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> sl.simulate(nx.path_graph(5), sl.SI(1), sources=0, changes=[At(1, immunise=3)]).infected
    array([1., 2., 3.])
    """

    time: float
    _: KW_ONLY
    model: Disease | None = None
    network: AnyNetworkLike | None = None
    immunise: Nodes | Random | None = None

    def __post_init__(self) -> None:
        if number("the time of a change", self.time) < 0:
            raise ValueError(f"a change cannot come at a negative time, as {self.time} is")
        if self.model is None and self.network is None and self.immunise is None:
            raise ValueError(f"At({self.time}) changes nothing: pass model=, network= or immunise=")
        if self.model is not None:
            as_disease(self.model)
