import gc
import io
import weakref

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import spreadlib as sl
from spreadlib import display
from spreadlib.charts.style import STYLE, to_png
from spreadlib.display import widgets
from spreadlib.display.margins import Margins


def test_a_batch_run_draws_the_defaults_and_every_end():
    calls = []

    def draw(x=2, kind="b"):
        calls.append((x, kind))
        display.panels()

    open_before = plt.get_fignums()
    display.explore(draw, x=(0, 5, 1), kind=["a", "b", "c"])
    assert (
        calls == [(2, "b"), (0, "b"), (5, "b"), (2, "a"), (2, "c")]
        and plt.get_fignums() == open_before
    )
    with pytest.raises(ZeroDivisionError):
        display.explore(lambda x=1: draw(1 / x), x=(0, 5, 1))


def test_a_live_explorer_shows_an_error_and_recovers(monkeypatch):
    shown = []
    monkeypatch.setenv("SPREADLIB_WIDGETS", "1")
    monkeypatch.setattr("IPython.display.display", shown.append)
    display.explore(lambda x=1: display.panels().set_title(1 / x), x=(0, 5, 1))
    controls, picture, status = shown[0].children
    first, controls.children[0].value = picture.value, 0
    assert "ZeroDivisionError" in status.value and picture.value == first
    controls.children[0].value = 2
    assert "drawn in" in status.value and picture.value != first


@pytest.mark.parametrize(
    ("variables", "has_sliders"),
    [
        ({}, False),
        ({"SERVER_SOFTWARE": "voila/0.5.7"}, True),
        ({"SERVER_SOFTWARE": "voila/0.5.7", "SPREADLIB_WIDGETS": "0"}, False),
    ],
)
def test_voila_gets_sliders_unless_they_are_switched_off(variables, has_sliders, monkeypatch):
    shown = []
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("IPython.display.display", shown.append)
    display.explore(lambda x=1: display.panels(), x=(0, 5, 1))
    assert hasattr(shown[0], "children") == has_sliders
    monkeypatch.setenv("SPREADLIB_WIDGETS", "yes")
    with pytest.raises(ValueError, match="must be 1 or 0"):
        display.upload(str)


@pytest.mark.parametrize(
    "value",
    [
        {"my.csv": {"metadata": {"name": "my.csv"}, "content": b"a,b"}},
        ({"name": "my.csv", "content": memoryview(b"a,b")},),
    ],
    ids=["ipywidgets 7", "ipywidgets 8"],
)
def test_an_upload_is_opened_under_its_name(value):
    file = widgets._opened(value)
    assert (file.name, file.read()) == ("my.csv", b"a,b")


def test_labels_are_drawn_as_text_and_curves_plot():
    left, right = display.panels(2)
    graph = nx.path_graph(["$x_{$", "$a^$", r"\frac"])
    display.draw_network(left, graph)
    assert (
        sl.simulate(graph, sl.SIR(0.5, 0.5), rng=0).plot(right) is right and len(right.lines) == 3
    )
    assert to_png(left.figure).startswith(b"\x89PNG")
    plt.close(left.figure)


def test_a_range_redraws_while_it_moves(monkeypatch):
    shown = []
    monkeypatch.setenv("SPREADLIB_WIDGETS", "1")
    monkeypatch.setattr("IPython.display.display", shown.append)
    display.explore(lambda t=4, x=1: display.panels(), t=range(0, 10, 2), x=(0, 5, 1))
    moving, other = shown[0].children[0].children
    assert (moving.max, moving.continuous_update, other.continuous_update) == (8, True, False)


@pytest.mark.parametrize("ylabel", ["cases", ""])
def test_margins_are_kept_until_a_label_outgrows_them(ylabel):
    margins = Margins()

    def left_edge(top):
        with plt.rc_context(STYLE):
            ax = display.panels(ylabel=ylabel, ylim=(0, top))
            picture = plt.imread(io.BytesIO(margins.to_png(ax.figure)))
        plt.close(ax.figure)
        assert (picture[:, :3] == 1).all()  # no label reaches the edge
        return ax.bbox.x0

    first, shorter, a_digit_more, longer = map(left_edge, (500, 5, 5000, 500_000))
    assert first == shorter == a_digit_more < longer


def test_a_picture_shows_nothing_of_those_before_it():
    def picture(margins, slope, count=1):
        with plt.rc_context(STYLE):
            axes = np.ravel(display.panels(count, xlim=(0, 1), ylim=(0, 1)))
            axes[0].plot([0, 1], [0, slope])
            png = margins.to_png(axes[0].figure)
        plt.close(axes[0].figure)
        return png

    used = Margins()
    for settings in [(1,), (0.5,), (0.5, 2), (0.2,)]:
        assert picture(used, *settings) == picture(Margins(), *settings)


@pytest.mark.parametrize(
    ("asked", "ticks"), [({}, 3), ({"integer": True}, 2), ({"nbins": 14}, 15)], ids=str
)
def test_ticks_are_thinned_unless_they_were_asked_for(asked, ticks):
    figure = Figure(layout="constrained")
    ax = figure.add_subplot(xlim=(0, 1.4))
    ax.locator_params(axis="x", **asked)
    Margins().to_png(figure)
    assert (ax.get_xticks() < 1.41).sum() == ticks


def test_no_figure_is_kept_for_the_next_drawing():
    margins, figure = Margins(), Figure(layout="constrained")
    figure.subplots()
    margins.to_png(figure)
    figure = weakref.ref(figure)
    gc.collect()
    assert figure() is None


def test_garbage_is_collected_again_after_a_drawing_even_if_it_fails():
    was_on = []

    def failing(x=1):
        was_on.append(gc.isenabled())
        raise KeyError(x)

    with pytest.raises(KeyError):
        display.explore(failing, x=(0, 5, 1))
    assert was_on == [False] and gc.isenabled()


def test_a_slider_frees_its_figure_without_a_full_collection_though_one_is_due(monkeypatch):
    shown, figures = [], []
    monkeypatch.setenv("SPREADLIB_WIDGETS", "1")
    monkeypatch.setattr("IPython.display.display", shown.append)
    display.explore(lambda x=1: figures.append(weakref.ref(display.panels().figure)), x=(0, 5, 1))
    slider = shown[0].children[0].children[0]

    gc.disable()
    notebook = [[] for _ in gc.get_objects()]  # as many new objects as there are old ones
    for _ in range(gc.get_threshold()[2] + 1):
        gc.collect(1)
    gc.enable()
    full_before = gc.get_stats()[2]["collections"]
    slider.value = 2
    assert gc.get_stats()[2]["collections"] == full_before
    assert len(figures) == 2 and figures[-1]() is None
    del notebook
