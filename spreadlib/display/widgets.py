"""Sliders when someone is there to move them, and a plain figure otherwise.

No widget is made in a batch run: widgets can stall papermill, hide exceptions, and leave no picture
in the saved notebook.
"""

import inspect
import io
import time
from collections.abc import Callable
from typing import Any

from .._parallel import live_kernel
from ..charts.style import to_png


def _render(draw: Callable[..., Any], values: dict[str, Any], save: bool = True) -> bytes:
    import matplotlib.pyplot as plt

    before = set(plt.get_fignums())
    try:
        draw(**values)
        return to_png(plt.gcf()) if save else b""
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)


def _control(name: str, choices: Any, value: Any) -> Any:
    import ipywidgets

    shared = {"description": name.replace("_", " "), "value": value}
    shared["style"] = {"description_width": "initial"}
    if isinstance(choices, list):
        kind = ipywidgets.SelectMultiple if isinstance(value, tuple) else ipywidgets.Dropdown
        return kind(options=[(str(choice), choice) for choice in choices], **shared)
    low, high, step = choices
    kind = ipywidgets.IntSlider if isinstance(step, int) else ipywidgets.FloatSlider
    return kind(min=low, max=high, step=step, continuous_update=False, **shared)


def explore(draw: Callable[..., Any], **controls: Any) -> None:
    """Show the figure that ``draw`` makes, with a control for each keyword.

    A control is ``(low, high, step)`` for a slider or a list for a menu, and starts at ``draw``'s
    default; a menu whose default is a tuple allows several choices. In a batch run, ``draw`` is
    called at both ends of every control, so that a fault stops the notebook.
    """
    from IPython.display import Image, display

    parameters = inspect.signature(draw).parameters
    values = {name: parameters[name].default for name in controls}
    first = _render(draw, values)
    if not live_kernel():
        for name, choices in controls.items():
            for end in (choices[0], choices[-1 if isinstance(choices, list) else 1]):
                value = (end,) if isinstance(values[name], tuple) else end
                _render(draw, values | {name: value}, save=False)
        display(Image(first))
        return

    import ipywidgets

    # One image whose bytes are replaced: nothing is cleared, so nothing flickers or piles up.
    picture = ipywidgets.Image(
        value=first, layout={"max_width": "100%", "align_self": "flex-start"}
    )
    status = ipywidgets.Label()
    widgets = {name: _control(name, choices, values[name]) for name, choices in controls.items()}

    def redraw(_: Any) -> None:
        start = time.perf_counter()
        try:
            picture.value = _render(draw, {name: w.value for name, w in widgets.items()})
            status.value = f"drawn in {1000 * (time.perf_counter() - start):.0f} ms"
        except Exception as error:  # Jupyter would only log it, out of sight
            status.value = f"{type(error).__name__}: {error}"

    for widget in widgets.values():
        widget.observe(redraw, "value")
    row = ipywidgets.HBox(list(widgets.values()), layout={"flex_flow": "row wrap"})
    display(ipywidgets.VBox([row, picture, status]).add_class("spreadlib-explorer"))


def upload(answer: Callable[[Any], str]) -> None:
    """Show an upload button, and under it the HTML that ``answer`` makes of the opened file."""
    if not live_kernel():
        print("The upload button appears here when the notebook runs in JupyterLab.")
        return

    import html

    import ipywidgets
    from IPython.display import display

    button, result = ipywidgets.FileUpload(description="Your network"), ipywidgets.HTML()

    def receive(_: Any) -> None:
        if not button.value:
            return
        file = io.BytesIO(button.value[0]["content"])
        file.name = button.value[0]["name"]
        result.value = "Working…"
        try:
            result.value = answer(file)
        except Exception as error:  # Jupyter would only log it, out of sight
            result.value = f"<b>That did not work.</b> {html.escape(str(error))}"

    button.observe(receive, "value")
    display(ipywidgets.VBox([button, result]).add_class("spreadlib-upload"))
