"""A notebook's parameters, checked, and the chores that depend on them."""

import ast
import inspect
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import matplotlib as mpl
import pandas as pd

from . import batches
from ._checks import one_of, whole
from ._parallel import live_kernel
from ._types import FilePath
from .batches.cells import Networks
from .charts.style import STYLE
from .networks import datasets
from .networks.network import Network
from .networks.temporal import AnyNetwork, flat

Quick = TypeVar("Quick")
Paper = TypeVar("Paper")


def _assigned(cell: str) -> list[str]:
    """The names to which a cell's code assigns."""
    try:
        names = [node for node in ast.walk(ast.parse(cell)) if isinstance(node, ast.Name)]
    except SyntaxError:
        return []
    return [node.id for node in names if isinstance(node.ctx, ast.Store)]


def _refuse_unknown_parameters() -> None:
    """papermill only warns of a misspelt parameter, and would run on with the default.

    Its cell comes straight after the notebook's own parameters, and only ever in a batch run.
    """
    from IPython import get_ipython

    history = [] if live_kernel() else getattr(get_ipython(), "user_ns", {}).get("In", [])
    for own, injected in zip(history, history[1:]):
        declared = _assigned(own)
        if {"network", "seed", "size"} <= set(declared):
            if injected.startswith("# Parameters\n"):
                for name in _assigned(injected):
                    one_of("a parameter's name", name, declared)
            return


def _at_hand(names: Iterable[str], options: dict[str, Any]) -> dict[str, AnyNetwork]:
    """Those of the stand-ins that can be loaded."""
    found = {}
    for name in names:
        keeps_times = datasets.is_temporal(name) and "window" in options
        with suppress(datasets.Unavailable):
            net = datasets.load(name, **(options if keeps_times else {}))
            static = replace(flat(net), notes=net.notes).to_undirected().largest_component()
            found[name] = net if keeps_times else static
    return found


def _say_left_out(reasons: dict[str, str]) -> None:
    """Print one line on the networks that could not be loaded, giving each reason once."""
    if reasons:
        they = "they are" if len(reasons) > 1 else "it is"
        why = "; ".join(dict.fromkeys(reasons.values()))
        print(f"Left out, since {they} not at hand: {', '.join(reasons)}. ({why}.)")


def _resolved(
    network: FilePath | Sequence[FilePath], own_weights: bool, options: dict[str, Any]
) -> AnyNetwork:
    net = datasets.resolve(network, **options)
    if own_weights and not net.weighted:
        try:
            return datasets.resolve(network, **options | {"weight": True})
        except ValueError as error:
            print(f"Every link counts alike. ({str(error).splitlines()[0]})")
    return net


def _substitute(
    default: str,
    error: datasets.Unavailable,
    otherwise: str | None,
    stand_in: Callable[[], AnyNetwork] | None,
) -> AnyNetwork:
    """The network that takes the default's place: a real one if possible, else a generated one."""
    if otherwise and (spare := _at_hand([otherwise], {})):
        _say_left_out({default: error.reason})
        print(f"{otherwise} stands in.")
        return spare[otherwise]
    if stand_in:
        _say_left_out({default: error.reason})
        print("A generated network stands in.")
        return stand_in()
    raise error


class Lesson:
    """Checks the parameters that all notebooks share, loads ``net``, and sets the plot style.

    Parameters
    ----------
    network
        A name from the catalog, or the path of a file or of several.
    seed
        A whole number.
    size
        ``"quick"``, or ``"paper"`` for the paper's full grids.
    scheduler, store
        Where `sweep` runs, as in `spreadlib.batches.connect`, and the folder for its results.
    default, otherwise, stand_in
        The notebook's own network; the name of another, for when that one is not at hand; and a
        function that makes one, for when neither is.
    own_weights
        Whether to keep the network's own weights, if it has any and no ``weight`` is named.
    **options
        For `spreadlib.datasets.resolve`.

    Examples
    --------
    >>> lesson = Lesson("karate", seed=0, size="quick", default="karate")
    karate...
    >>> lesson.net.n_nodes, lesson.on_default
    (34, True)
    """

    def __init__(
        self,
        network: FilePath | Sequence[FilePath],
        seed: int,
        size: str,
        scheduler: str | None = "",
        store: FilePath | None = "",
        *,
        default: str,
        otherwise: str | None = None,
        stand_in: Callable[[], AnyNetwork] | None = None,
        own_weights: bool = False,
        **options: Any,
    ) -> None:
        _refuse_unknown_parameters()
        one_of("size", size, ("quick", "paper"))
        self.seed = whole("seed", seed)
        self.paper = size == "paper"
        self.store = str(store or "")
        self.on_default = network == default
        if self.on_default and options.get("window") and not datasets.is_temporal(default):
            print(f"{default} has no times, so the window applies only to a file that you upload.")
            del options["window"]
        try:
            self.net: AnyNetwork = _resolved(network, own_weights, options)
        except datasets.Unavailable as error:
            if not self.on_default:
                raise
            self.net = _substitute(default, error, otherwise, stand_in)
            self.on_default = False
        self.executor = batches.connect(str(scheduler or ""))
        mpl.rcParams.update(STYLE)
        pd.set_option("display.precision", 4, "display.max_rows", 120, "display.max_columns", 30)
        print(self.net.summary())

    def simple(self) -> Network:
        """The network made static, undirected and connected, with a line if that changes it.

        Returns
        -------
        spreadlib.Network
            Its largest component, which must have three nodes or more.

        Examples
        --------
        >>> lesson = Lesson("karate", seed=0, size="quick", default="karate")
        karate...
        >>> lesson.simple() is lesson.net
        True
        """
        net = flat(self.net).to_undirected().largest_component()
        if net is not self.net:
            print(f"Using its largest component, without direction or time: {net.n_nodes:,} nodes.")
        if net.n_nodes < 3:
            raise ValueError(f"this lesson needs three connected nodes or more, not {net.n_nodes}")
        return net

    def pick(self, quick: Quick, paper: Paper) -> Quick | Paper:
        """One value or the other, according to ``size``.

        Parameters
        ----------
        quick, paper
            The value for each size.

        Returns
        -------
        object
            The one for this lesson's size.

        Examples
        --------
        >>> lesson = Lesson("karate", seed=0, size="quick", default="karate")
        karate...
        >>> lesson.pick(100, 10_000)
        100
        """
        return paper if self.paper else quick

    def load(
        self, names: Iterable[str], *, otherwise: Iterable[str] = (), **options: Any
    ) -> dict[str, AnyNetwork]:
        """The named networks that are at hand, with a line on those that are not.

        Parameters
        ----------
        names
            From the catalog.
        otherwise
            The names to load if none of those is at hand. Each is made static, undirected and
            connected, unless it is temporal and there is a ``window``.
        **options
            For `spreadlib.datasets.load`.

        Returns
        -------
        dict
            The networks, by name.

        Examples
        --------
        >>> lesson = Lesson("karate", seed=0, size="quick", default="karate")
        karate...
        >>> lesson.load(["les_miserables"])["les_miserables"].n_nodes
        77
        """
        found: dict[str, AnyNetwork] = {}
        reasons = {}
        for name in names:
            try:
                found[name] = datasets.load(name, **options)
            except datasets.Unavailable as error:
                reasons[name] = error.reason
        _say_left_out(reasons)
        return found or _at_hand(otherwise, options)

    def sweep(
        self,
        function: Callable[..., Any],
        networks: Networks | None = None,
        **grid: Any,
    ) -> pd.DataFrame:
        """`spreadlib.sweep` with this notebook's seed, scheduler and store. A failure stops it.

        Parameters
        ----------
        function, networks
            As in `spreadlib.sweep`.
        **grid
            The values to try for each of the function's parameters.

        Returns
        -------
        pandas.DataFrame
            The parameters and the results, for each network and each point of the grid.

        Examples
        --------
        >>> lesson = Lesson("karate", seed=0, size="quick", default="karate")
        karate...
        >>> def area(width, height):
        ...     return {"area": width * height}
        >>> lesson.sweep(area, width=[1, 2], height=[10])["area"].tolist()
        [10, 20]
        """
        seed = self.seed if "rng" in inspect.signature(function).parameters else None
        table = batches.sweep(
            function, networks, grid, rng=seed, executor=self.executor, store=self.store
        )
        if "failure" in table:
            raise RuntimeError(f"a cell of the grid failed: {table['failure'].dropna().iloc[0]}")
        return table
