import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

import spreadlib as sl
from spreadlib import display

PATH = nx.path_graph(["$x_{$", "日本", (0, 1), 7])
HISTORY = sl.outbreak(PATH, sl.SIR(1, 1), sources="$x_{$")


def pixels(frame, state):
    """In the network's half of the picture, under the legend."""
    part = np.asarray(frame.convert("RGB"), float)[40:, : frame.width // 2 + 40]
    return (np.abs(part - 255 * np.array(to_rgb(display.COLOURS[state]))) < 14).all(axis=2).sum()


@pytest.mark.parametrize("name", ["outbreak.gif", "outbreak.png"])
def test_a_saved_file_shows_each_step(name, tmp_path, recwarn):
    parsers = r"pyparsing|matplotlib\._(mathtext|fontconfig)"  # 3.8 uses pyparsing's old names
    warnings.filterwarnings("ignore", category=DeprecationWarning, module=parsers)
    film = display.animate(PATH, HISTORY, gif=tmp_path / name)
    with Image.open(tmp_path / name) as saved:
        frames = saved.n_frames - saved.info.get("default_image", 0)  # less the still
        assert saved.format == name[-3:].upper() and frames == len(film.steps) == 5
        susceptible = []
        for step in film.steps:
            saved.seek(step + saved.n_frames - frames)
            susceptible.append(pixels(saved, "susceptible"))
    assert (np.diff(susceptible[:4]) < -100).all() and susceptible[3] == 0 and not recwarn


def test_sis_returns_to_susceptible_and_the_immune_are_recovered():
    options = {"sources": "$x_{$", "immune": 7, "steps": 1}
    first, last = display.animate(PATH, sl.outbreak(PATH, sl.SIS(0, 1), **options)).frames
    assert pixels(last, "susceptible") > pixels(first, "susceptible")
    assert pixels(last, "infected") == 0 and pixels(first, "recovered") > 100


def test_timed_contacts_long_outbreaks_and_a_users_own_table():
    timed = sl.TemporalNetwork.from_contacts([("a", "b", 0), ("b", "c", 199)])
    film = display.animate(timed, sl.outbreak(timed, sl.SI(1), sources="a"), max_frames=3)
    assert film.steps == [0, 100, 200]
    assert display.animate(timed, pd.DataFrame({"infected": [0]}, index=["b"])).steps == [0]


def test_it_is_a_player_when_live_and_a_moving_picture_otherwise(monkeypatch):
    shown, film = [], display.animate(PATH, HISTORY)
    monkeypatch.setattr("IPython.display.display", shown.append)
    film._ipython_display_()
    assert Image.open(io.BytesIO(shown[0].data)).n_frames == 1 + 5  # a still, and the film
    monkeypatch.setenv("SPREADLIB_WIDGETS", "1")
    film._ipython_display_()
    controls, picture = shown[1].children
    before, controls.children[1].value = picture.value, 2
    assert picture.value != before


@pytest.mark.parametrize(
    ("history", "options", "message"),
    [
        (sl.simulate(PATH, sl.SI(1)), {}, "table of cases"),
        (HISTORY.rename({7: 8}), {}, "no node 8"),
        (HISTORY.assign(recovered=0), {}, "recover later"),
        (HISTORY, {"positions": [(0, 0)]}, r"shape \(4, 2\)"),
        (HISTORY, {"gif": "film.mp4"}, ".gif or .png"),
        (HISTORY, {"max_frames": 10**9}, "from 2 to 1,000"),
    ],
)
def test_bad_input_is_named(history, options, message):
    with pytest.raises(ValueError, match=message):
        display.animate(PATH, history, **options)


def test_latency_waning_immunising_and_continuous_time_are_shown():
    from spreadlib.display.animation import _cases, _immune_from, _states

    model = sl.Compartments(
        sl.Infect("S", "E", by={"I": 1}),
        sl.Progress("E", "I", after=2),
        sl.Progress("I", "R", after=1),
        sl.Progress("R", "S", after=5),
    )
    net = sl.Network.from_edges([(0, 1), (1, 2)])
    history = sl.outbreak(net, model, sources=0, steps=8, changes=[sl.At(1, immunise=2)])
    cases, immune = _cases(net, history), _immune_from(net, history)
    shown = ["".join("SIRE"[s] for s in _states(cases, immune, t)) for t in (0, 1, 2, 3, 4, 6)]
    assert shown == ["ISS", "RES", "RER", "RIR", "RRR", "SRR"]
    history = sl.outbreak(net, sl.SEIR(9, 1, 1, continuous=True), sources=0, rng=0)
    assert sl.display.animate(net, history, max_frames=4).steps[-1] == history["recovered"].max()
