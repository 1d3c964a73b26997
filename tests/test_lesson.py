from types import SimpleNamespace

import pytest

from spreadlib import lesson
from spreadlib.display import Lesson

OWN = "network = 'karate'\nseed = 0\nsize = 'quick'"


def open_after(monkeypatch, cells, live, **options):
    shell = SimpleNamespace(user_ns={"In": ["", *cells]})
    monkeypatch.setattr("IPython.get_ipython", lambda: shell)
    monkeypatch.setattr(lesson, "live_kernel", lambda: live)
    monkeypatch.setattr("matplotlib.rcParams", {})
    monkeypatch.setattr("pandas.set_option", lambda *values: None)
    return Lesson("karate", 0, "quick", default="karate", **options)


@pytest.mark.parametrize(
    ("cells", "live"),
    [
        ([OWN, "# Parameters\nmine = 3"], True),
        ([OWN, "# Parameters\nmine = = 3"], True),
        ([f"# Parameters\n{OWN}"], False),
        ([OWN, "import numpy", "# Parameters\nmine = 3"], False),
    ],
)
def test_a_users_own_cell_may_start_with_parameters(monkeypatch, cells, live):
    assert open_after(monkeypatch, cells, live).net.n_nodes == 34


def test_a_misspelt_parameter_of_a_batch_run_is_refused(monkeypatch):
    with pytest.raises(ValueError, match="not 'sede'"):
        open_after(monkeypatch, [OWN, "# Parameters\nsede = 3"], False)


def test_a_window_for_uploads_leaves_the_default_network_alone(monkeypatch, capsys):
    assert open_after(monkeypatch, [], True, window="1h").net.n_edges == 78
    assert "only to a file that you upload" in capsys.readouterr().out


def test_a_real_network_stands_in_and_the_lesson_says_why(monkeypatch, capsys):
    monkeypatch.setenv("SPREADLIB_DATA", "")
    monkeypatch.setattr("matplotlib.rcParams", {})
    monkeypatch.setattr("pandas.set_option", lambda *values: None)
    opened = Lesson("jazz", 0, "quick", default="jazz", otherwise="karate")
    assert opened.net.name == "karate" and not opened.on_default
    assert "jazz. (SPREADLIB_OFFLINE forbids downloads.)" in capsys.readouterr().out
    assert list(opened.load(["pgp"], otherwise=["euroroad", "davis"])) == ["davis"]
