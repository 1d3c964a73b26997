"""A notebook's parameters, checked, and the chores that depend on them."""

import ast
import inspect
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import pandas as pd

from . import batches
from ._checks import one_of, whole
from ._parallel import live_kernel
from .charts.style import STYLE
from .networks import datasets
from .networks.temporal import flat


def _assigned(cell: str) -> list[str]:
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
            for name in _assigned(injected) if injected.startswith("# Parameters\n") else ():
                one_of("a parameter's name", name, declared)
            return


def _at_hand(names: Iterable[str], options: dict[str, Any]) -> dict[str, Any]:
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
    if reasons:
        they = "they are" if len(reasons) > 1 else "it is"
        why = "; ".join(dict.fromkeys(reasons.values()))
        print(f"Left out, since {they} not at hand: {', '.join(reasons)}. ({why}.)")


class Lesson:
    """Checks the parameters that all notebooks share, loads ``net``, and sets the plot style.

    Parameters
    ----------
    default, otherwise, stand_in
        The notebook's own network; the name of another, for when that one is not at hand; and a
        function that makes one, for when neither is.
    options
        For `datasets.resolve`.
    """

    def __init__(
        self, network: Any, seed: Any, size: Any, scheduler: Any = "", store: Any = "", *,
        default: str, otherwise: str | None = None, stand_in: Callable[[], Any] | None = None,
        **options: Any,
    ) -> None:  # fmt: skip
        _refuse_unknown_parameters()
        one_of("size", size, ("quick", "paper"))
        self.seed, self.paper, self.store = whole("seed", seed), size == "paper", str(store or "")
        self.on_default = network == default
        if self.on_default and options.get("window") and not datasets.is_temporal(default):
            print(f"{default} has no times, so the window applies only to a file that you upload.")
            del options["window"]
        try:
            self.net = datasets.resolve(network, **options)
        except datasets.Unavailable as error:
            spare = _at_hand([otherwise] if otherwise else [], {})
            if not (self.on_default and (spare or stand_in)):
                raise
            _say_left_out({default: error.reason})
            print(f"{otherwise if spare else 'A generated network'} stands in.")
            self.net = stand_in() if stand_in and not spare else spare[str(otherwise)]
            self.on_default = False
        self.executor = batches.connect(str(scheduler or ""))
        mpl.rcParams.update(STYLE)
        pd.set_option("display.precision", 4, "display.max_rows", 120, "display.max_columns", 30)
        print(self.net.summary())

    def simple(self) -> Any:
        """The network made static, undirected and connected, with a line if that changes it."""
        net = flat(self.net).to_undirected().largest_component()
        if net is not self.net:
            print(f"Using its largest component, without direction or time: {net.n_nodes:,} nodes.")
        if net.n_nodes < 3:
            raise ValueError(f"this lesson needs three connected nodes or more, not {net.n_nodes}")
        return net

    def pick(self, quick: Any, paper: Any) -> Any:
        """One value or the other, according to ``size``."""
        return paper if self.paper else quick

    def load(self, names: Iterable[str], *, otherwise: Iterable[str] = (), **options: Any) -> Any:
        """The named networks that are at hand, by name; if none is, those of ``otherwise``.

        Without a ``window``, a temporal one of those is made static, undirected and connected.
        """
        found, reasons = {}, {}
        for name in names:
            try:
                found[name] = datasets.load(name, **options)
            except datasets.Unavailable as error:
                reasons[name] = error.reason
        _say_left_out(reasons)
        return found or _at_hand(otherwise, options)

    def sweep(
        self, function: Callable[..., Any], networks: Any = None, **grid: Any
    ) -> pd.DataFrame:
        """`spreadlib.sweep` with this notebook's seed, scheduler and store. A failure stops it."""
        seed = self.seed if "rng" in inspect.signature(function).parameters else None
        options = {"rng": seed, "executor": self.executor, "store": self.store}
        table = batches.sweep(function, networks, grid, **options)
        if "failure" in table:
            raise RuntimeError(f"a cell of the grid failed: {table['failure'].dropna().iloc[0]}")
        return table
