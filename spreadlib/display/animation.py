"""One outbreak as a moving picture."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from PIL import Image

from .._checks import number, whole
from .._files import write_atomically
from .._parallel import wants_widgets
from .._types import Array, FilePath
from ..charts.style import COLOURS, STYLE, without_glyph_warnings
from ..dynamics.curves import STATES
from ..limits import MAX_DRAWN
from ..networks.labels import locate
from ..networks.temporal import AnyNetwork, AnyNetworkLike, TemporalNetwork, as_any_network, flat
from .drawings import draw_network, layout

if TYPE_CHECKING:
    from ipywidgets import Widget

MOST_NODES_TO_PLACE = 3000
_STATES = (*STATES, "exposed")
_SUSCEPTIBLE, _INFECTED, _RECOVERED, _EXPOSED = range(4)
_LAST_FRAME_MS = 1500
_PALETTE_SIZE = 128


class Animation:
    """What `animate` returns. End a notebook cell with it to see it, or `save` it."""

    def __init__(self, frames: list[Image.Image], steps: list[float], fps: float) -> None:
        self.frames = frames
        self.steps = steps
        self.fps = fps

    def _in_one_palette(self) -> list[Image.Image]:
        """The frames in shared colours, which keep the file small and free of flicker."""
        samples = [self.frames[0], self.frames[len(self.frames) // 2], self.frames[-1]]
        width, height = samples[0].size
        sheet = Image.new("RGB", (width, len(samples) * height))
        for row, frame in enumerate(samples):
            sheet.paste(frame, (0, row * height))
        palette = sheet.quantize(_PALETTE_SIZE, Image.Quantize.MAXCOVERAGE)
        return [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in self.frames]

    def _encoded(self, kind: str) -> bytes:
        """The bytes of a "GIF" or a "PNG"."""
        frames = self._in_one_palette()
        first, *rest = frames
        times = [round(1000 / self.fps)] * len(rest) + [_LAST_FRAME_MS]
        data = io.BytesIO()
        if kind == "PNG" and rest:  # a viewer that cannot play it shows the outbreak half way
            still = frames[len(frames) // 2].copy()
            options = {"append_images": frames, "duration": times, "loop": 0}
            still.save(data, kind, save_all=True, default_image=True, **options)
        else:
            duration = times if rest else _LAST_FRAME_MS
            first.save(data, kind, save_all=True, append_images=rest, duration=duration, loop=0)
        return data.getvalue()

    def save(self, path: FilePath) -> Path:
        """Write a GIF, or an animated PNG, as the name's ending says.

        Parameters
        ----------
        path
            A name that ends in .gif or .png.

        Returns
        -------
        pathlib.Path
            The file written.

        Examples
        --------
        >>> import tempfile, networkx as nx, spreadlib as sl
        >>> pair = nx.path_graph(2)
        >>> film = animate(pair, sl.outbreak(pair, sl.SI(1), sources=0))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     film.save(f"{folder}/outbreak.gif").read_bytes()[:3]
        b'GIF'
        """
        path = Path(path).expanduser()
        if path.suffix.lower() not in (".gif", ".png"):
            raise ValueError(f"an animation is saved as .gif or .png, not as {path.name!r}")
        write_atomically(path, self._encoded(path.suffix[1:].upper()))
        return path

    def player(self) -> "Widget":
        """A widget with play and pause buttons, and a slider for the step.

        Returns
        -------
        ipywidgets.Widget

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> pair = nx.path_graph(2)
        >>> film = animate(pair, sl.outbreak(pair, sl.SI(1), sources=0))
        >>> controls, picture = film.player().children
        >>> picture.format
        'png'
        """
        import ipywidgets

        def png(index: int) -> bytes:
            data = io.BytesIO()
            self.frames[index].save(data, "PNG", compress_level=1)
            return data.getvalue()

        last = len(self.frames) - 1
        picture = ipywidgets.Image(value=png(0), layout={"max_width": "100%"})
        play = ipywidgets.Play(max=last, interval=1000 / self.fps)
        slider = ipywidgets.IntSlider(max=last, readout=False)
        ipywidgets.jslink((play, "value"), (slider, "value"))
        slider.observe(lambda change: setattr(picture, "value", png(change["new"])), "value")
        parts = [ipywidgets.HBox([play, slider]), picture]
        box = ipywidgets.VBox(parts, layout={"align_items": "flex-start"})
        return box.add_class("spreadlib-player")

    def _ipython_display_(self) -> None:
        from IPython import display

        # An animated PNG needs no script or kernel, and every viewer of notebooks can show it.
        display.display(self.player() if wants_widgets() else display.Image(self._encoded("PNG")))

    def __repr__(self) -> str:
        return f"Animation({len(self.frames)} frames, to step {round(self.steps[-1], 2)})"


def _cases(net: AnyNetwork, history: pd.DataFrame) -> pd.DataFrame:
    """The history with nodes as positions, -1 for no infector and infinity for what never came.

    Each case also has the times at which it is ``infectious``, and ``susceptible`` again.
    """
    if not isinstance(history, pd.DataFrame) or "infected" not in history or history.empty:
        raise ValueError("history must be a table of cases by node, as spreadlib.outbreak returns")
    rows = history.reindex(columns=["infected", "recovered", "by"])
    times = rows[["infected", "recovered"]].astype("Float64").fillna(np.inf).astype(float)
    start = times["infected"]
    end = times["recovered"]
    if not (np.isfinite(start) & (start >= 0) & (start <= end)).all():
        raise ValueError("in history, each case must be infected from step 0 on, and recover later")
    reinfects = history.attrs.get("reinfects", history.index.duplicated().any())
    times["infectious"], times["susceptible"] = start, end if reinfects else np.inf
    own = {"infectious": "infectious", "susceptible": history.attrs.get("susceptible")}
    for name, column in own.items():
        if column in history:
            times[name] = history[column].astype("Float64").fillna(np.inf).astype(float)
    infectors = [-1 if pd.isna(by) is True else locate(net.labels, by) for by in rows["by"]]
    nodes = [locate(net.labels, label) for label in rows.index]
    return times.reset_index(drop=True).assign(node=nodes, by=infectors)


def _immune_from(net: AnyNetwork, history: pd.DataFrame) -> Array:
    """By node, the time after which it is immune."""
    times = np.full(net.n_nodes, np.inf)
    at_first = [(label, -1) for label in history.attrs.get("immune", ())]
    for label, time in [*history.attrs.get("immunised", ()), *at_first]:
        times[locate(net.labels, label)] = time
    return times


def _states(cases: pd.DataFrame, immune_from: Array, t: float) -> Array:
    """Each node's state at time ``t``."""
    states = np.full(len(immune_from), _SUSCEPTIBLE)
    latest = (
        cases[cases["infected"] <= t].sort_values("infected").drop_duplicates("node", keep="last")
    )
    passed = [latest[name] <= t for name in ("susceptible", "recovered", "infectious")]
    states[latest["node"]] = np.select(passed, [_SUSCEPTIBLE, _RECOVERED, _INFECTED], _EXPOSED)
    states[(immune_from < t) & (states == _SUSCEPTIBLE)] = _RECOVERED
    return states


def _last_routes(cases: pd.DataFrame, states: Array, t: float) -> Array:
    """A row (infector, node) for the latest infection of each node that is not susceptible."""
    passed = cases[(cases["by"] >= 0) & (cases["infected"] <= t)]
    passed = passed[states[passed["node"]] != _SUSCEPTIBLE]
    return passed.drop_duplicates("node", keep="last")[["by", "node"]].to_numpy()


def _contacts_into(net: TemporalNetwork, t: float) -> Array:
    """The pairs of nodes whose meetings lead from step ``t - 1`` to step ``t``."""
    when, pairs = net.contacts[:, 0], net.contacts[:, 1:]
    return pairs[when == np.ceil(t) - 1]


def _frames(
    net: AnyNetwork, xy: Array, cases: pd.DataFrame, steps: list[float], states: Array
) -> list[Image.Image]:
    """Draw once, then change only what moves. ``states`` has a row for each of the ``steps``."""
    figure = Figure(figsize=(9.6, 4))
    canvas = FigureCanvasAgg(figure)
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    dots = draw_network(left, flat(net), positions=xy, title="step 0")
    contacts = left.add_collection(LineCollection([], colors="0.25", lw=1, zorder=1.3))
    routes = left.add_collection(LineCollection([], colors=COLOURS["infected"], lw=1.6, zorder=1.6))
    names = _STATES if (states == _EXPOSED).any() else STATES
    counts = [(states == state).sum(axis=1) for state in range(len(names))]
    lines = [right.plot(steps, c, color=COLOURS[s], label=s)[0] for s, c in zip(names, counts)]
    unit = "step" if isinstance(steps[-1], int) else "time"
    right.set(xlabel=f"{unit} $t$", ylabel="nodes")
    for axis in (right.xaxis, right.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    figure.legend(loc="outside upper right", ncols=len(names))
    canvas.draw()
    figure.set_layout_engine("none")  # so that nothing moves but the outbreak

    colours = np.array([COLOURS[state] for state in _STATES])
    frames = []
    for i, t in enumerate(steps):
        dots.set_facecolor(colours[states[i]])
        routes.set_segments(list(xy[_last_routes(cases, states[i], t)]))
        if isinstance(net, TemporalNetwork):
            contacts.set_segments(list(xy[_contacts_into(net, t)]))
        for line, count in zip(lines, counts):
            line.set_data(steps[: i + 1], count[: i + 1])
        left.set_title(f"{unit} {round(t, 2)}")
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    return frames


def animate(
    net: AnyNetworkLike,
    history: pd.DataFrame,
    *,
    positions: ArrayLike | None = None,
    fps: float = 3,
    max_frames: int = 60,
    gif: FilePath | None = None,
) -> Animation:
    """Show one outbreak step by step: each node's state, who infected whom, and the counts.

    In JupyterLab the result is a player. In a batch run it is an animated picture, which also
    moves in the saved notebook and in the book.

    Parameters
    ----------
    net
        The network of the outbreak. If it is temporal, each step's contacts are drawn darker.
    history
        From `spreadlib.outbreak`. Of a table of your own, only the column ``infected`` is needed.
    positions
        An (x, y) for each node, in the order of its labels. Needed above 3000 nodes.
    fps
        Frames a second.
    max_frames
        A longer outbreak, or one in continuous time, is shown at evenly spaced times.
    gif
        A file to write it to as well.

    Returns
    -------
    Animation

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> path = nx.path_graph(4)
    >>> animate(path, sl.outbreak(path, sl.SIR(1, 1), sources=0))
    Animation(5 frames, to step 4)
    """
    net = as_any_network(net)
    fps = number("fps", fps, 0.1, 50)
    most = whole("max_frames", max_frames, 2, MAX_DRAWN)
    cases = _cases(net, history)
    if positions is None and net.n_nodes > MOST_NODES_TO_PLACE:
        raise ValueError(
            f"placing {net.n_nodes:,} nodes is beyond the limit of {MOST_NODES_TO_PLACE:,}: pass "
            "positions="
        )
    xy = layout(flat(net)) if positions is None else np.asarray(positions, float)
    if xy.shape != (net.n_nodes, 2):
        raise ValueError(f"positions must have shape ({net.n_nodes}, 2), not {xy.shape}")
    times = cases[["infected", "recovered"]].to_numpy()
    times = times[np.isfinite(times)]
    if (times % 1).any():  # continuous time
        steps = np.linspace(0, times.max(), most).tolist()
    else:
        last = int(times.max())
        steps = np.linspace(0, last, min(last + 1, most)).round().astype(int).tolist()
    immune_from = _immune_from(net, history)
    states = np.array([_states(cases, immune_from, t) for t in steps])
    with mpl.rc_context(STYLE), without_glyph_warnings():
        animation = Animation(_frames(net, xy, cases, steps, states), steps, fps)
    if gif is not None:
        animation.save(gif)
    return animation
