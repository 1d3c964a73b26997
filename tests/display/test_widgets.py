import matplotlib.pyplot as plt
import networkx as nx
import pytest

import spreadlib as sl
from spreadlib import display
from spreadlib.charts.style import to_png
from spreadlib.display import widgets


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
    monkeypatch.setattr(widgets, "live_kernel", lambda: True)
    monkeypatch.setattr("IPython.display.display", shown.append)
    display.explore(lambda x=1: display.panels().set_title(1 / x), x=(0, 5, 1))
    controls, picture, status = shown[0].children
    first, controls.children[0].value = picture.value, 0
    assert "ZeroDivisionError" in status.value and picture.value == first
    controls.children[0].value = 2
    assert "drawn in" in status.value and picture.value != first


def test_labels_are_drawn_as_text_and_curves_plot():
    left, right = display.panels(2)
    graph = nx.path_graph(["$x_{$", "$a^$", r"\frac"])
    display.draw_network(left, graph)
    assert (
        sl.simulate(graph, sl.SIR(0.5, 0.5), rng=0).plot(right) is right and len(right.lines) == 3
    )
    assert to_png(left.figure).startswith(b"\x89PNG")
    plt.close(left.figure)
