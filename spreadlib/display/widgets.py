"""Sliders when someone is there to move them, and a plain figure otherwise.

No widget is made in a batch run: widgets can stall papermill, hide exceptions, and leave no picture
in the saved notebook. ``SPREADLIB_WIDGETS=1`` or ``0`` overrules the guess.
"""

import gc
import inspect
import io
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from .._parallel import wants_widgets
from .margins import Margins

if TYPE_CHECKING:
    from ipywidgets import Widget

Control: TypeAlias = tuple[float, float, float] | range | list[Any]
"""A slider's low end, high end and step, or its values; or a menu's choices."""


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A figure that outlives a collection of garbage counts as old, and brings on a full one.

    That looks through all that the notebook holds, and would stall a slider for half a second.
    So the figure is freed afterwards by a collection of the young alone. Left to itself, Python
    would take that moment for any full one that is due.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.collect(1)
            gc.enable()


@_without_collecting()
def _render(draw: Callable[..., object], values: dict[str, Any], margins: Margins | None) -> bytes:
    """Call ``draw``, take its figure as a PNG if there are margins, and close what it opened."""
    import matplotlib.pyplot as plt

    before = set(plt.get_fignums())
    try:
        draw(**values)
        return margins.to_png(plt.gcf()) if margins else b""
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)


def _control(name: str, choices: Control, value: object) -> "Widget":
    import ipywidgets

    shared = {
        "description": name.replace("_", " "),
        "value": value,
        "style": {"description_width": "initial"},
    }
    if isinstance(choices, list):
        kind = ipywidgets.SelectMultiple if isinstance(value, tuple) else ipywidgets.Dropdown
        return kind(options=[(str(choice), choice) for choice in choices], **shared)
    if isinstance(choices, range):
        ends = {"min": choices[0], "max": choices[-1], "step": choices.step}
        return ipywidgets.IntSlider(continuous_update=True, **ends, **shared)
    low, high, step = choices
    kind = ipywidgets.IntSlider if isinstance(step, int) else ipywidgets.FloatSlider
    return kind(min=low, max=high, step=step, continuous_update=False, **shared)


def _ends(choices: Control) -> tuple[object, object]:
    if isinstance(choices, list | range):
        return choices[0], choices[-1]
    low, high, *_ = choices
    return low, high


def explore(draw: Callable[..., object], **controls: Control) -> None:
    """Show the figure that ``draw`` makes, with a control for each keyword.

    In a batch run, ``draw`` is called at both ends of every control, so that a fault stops the
    notebook.

    Parameters
    ----------
    draw
        Makes a figure. Each control starts at its default for the parameter of that name.
    **controls
        ``(low, high, step)`` for a slider, or a list for a menu. A menu whose default is a tuple
        allows several choices. A slider redraws when it is let go; one given as a ``range``
        redraws while it moves.

    Examples
    --------
    >>> import spreadlib.display as show
    >>> def line(slope=1):
    ...     show.theory(show.panels(), [0, 1], [0, slope], "linear")
    >>> explore(line, slope=(0, 5, 1))
    <IPython.core.display.Image object>
    """
    from IPython.display import Image, display

    parameters = inspect.signature(draw).parameters
    values = {name: parameters[name].default for name in controls}
    if wants_widgets():
        display(_explorer(draw, controls, values))
        return
    first = _render(draw, values, Margins())
    for name, choices in controls.items():
        for end in _ends(choices):
            value = (end,) if isinstance(values[name], tuple) else end
            _render(draw, values | {name: value}, None)
    display(Image(first))


def _explorer(
    draw: Callable[..., object], controls: dict[str, Control], values: dict[str, Any]
) -> "Widget":
    """The controls at their starting ``values``, over the picture."""
    import ipywidgets

    margins = Margins()
    first = _render(draw, values, margins)
    # One image whose bytes are replaced: nothing is cleared, so nothing flickers or piles up.
    picture = ipywidgets.Image(
        value=first, layout={"max_width": "100%", "align_self": "flex-start"}
    )
    status = ipywidgets.Label()
    widgets = {name: _control(name, choices, values[name]) for name, choices in controls.items()}

    def redraw(change: object) -> None:
        start = time.perf_counter()
        try:
            picture.value = _render(draw, {name: w.value for name, w in widgets.items()}, margins)
            status.value = f"drawn in {1000 * (time.perf_counter() - start):.0f} ms"
        except Exception as error:  # Jupyter would only log it, out of sight
            status.value = f"{type(error).__name__}: {error}"

    for widget in widgets.values():
        widget.observe(redraw, "value")
    row = ipywidgets.HBox(list(widgets.values()), layout={"flex_flow": "row wrap"})
    return ipywidgets.VBox([row, picture, status]).add_class("spreadlib-explorer")


def _opened(uploaded: Any) -> io.BytesIO:
    """The first file of an upload button's value: a tuple in ipywidgets 8, and a dict in 7."""
    if isinstance(uploaded, dict):
        name, record = next(iter(uploaded.items()))
    else:
        name, record = uploaded[0]["name"], uploaded[0]
    file = io.BytesIO(record["content"])
    file.name = name
    return file


def upload(answer: Callable[[io.BytesIO], str]) -> None:
    """Show an upload button, and under it the HTML that ``answer`` makes of the opened file.

    Parameters
    ----------
    answer
        Takes the file, open for reading bytes and with its ``name``, and returns HTML.

    Examples
    --------
    >>> import spreadlib as sl
    >>> upload(lambda file: f"{sl.read_network(file).n_nodes} nodes")
    The upload button appears here when the notebook runs in JupyterLab.
    """
    if not wants_widgets():
        print("The upload button appears here when the notebook runs in JupyterLab.")
        return

    import html

    import ipywidgets
    from IPython.display import display

    button = ipywidgets.FileUpload(description="Your network")
    result = ipywidgets.HTML()

    def receive(change: object) -> None:
        if not button.value:
            return
        result.value = "Working…"
        try:
            result.value = answer(_opened(button.value))
        except Exception as error:  # Jupyter would only log it, out of sight
            result.value = f"<b>That did not work.</b> {html.escape(str(error))}"

    button.observe(receive, "value")
    display(ipywidgets.VBox([button, result]).add_class("spreadlib-upload"))
