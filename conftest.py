"""What the tests and the library's doctests share: no internet, no windows, no figure left open."""

import os
import sys

import matplotlib
import pandas as pd
import pytest

os.environ["SPREADLIB_OFFLINE"] = "1"
matplotlib.use("agg")


@pytest.fixture(autouse=True)
def no_figure_left_open():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(autouse=True)
def style_left_as_it_was():
    """A `Lesson` sets matplotlib's style and these options of pandas, for a whole notebook."""
    names = ("display.precision", "display.max_rows", "display.max_columns")
    options = {name: pd.get_option(name) for name in names}
    with matplotlib.rc_context():
        yield
    for name, value in options.items():
        pd.set_option(name, value)
