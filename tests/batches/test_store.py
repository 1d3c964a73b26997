"""Opening a sweep's store, and what counts as the user's own code."""

import json
import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import spreadlib as sl
from spreadlib.batches import Recomputed, load, saved

RELEASED = ROOT / "tests/fixtures/released"


def size(net, beta, rng):
    return {"size": sl.simulate(net, sl.SIR(beta, 0.5), runs=20, rng=rng).cumulative[-1]}


def test_the_released_store_opens_whole():
    table = pd.read_csv(RELEASED / "cells.csv")
    expected = table.sort_values(["network", "beta"], ignore_index=True)
    assert_frame_equal(load(RELEASED / "cells"), expected, rtol=1e-14)


def test_a_store_opens_as_the_sweeps_own_table(tmp_path):
    def rows(net, beta, pair):
        return pd.DataFrame({"beta": [beta, 2 * beta], "first": [net.labels[0]] * 2})

    grid = {"beta": np.array([0.1, 2, 10]), "pair": [(1, "a")]}
    table = sl.sweep(rows, {"my {net}": sl.datasets.load("karate")}, grid, store=tmp_path)
    (tmp_path / "notes.json").write_text("[]")
    assert_frame_equal(load(tmp_path), table)


values = st.recursive(
    st.one_of(st.none(), st.booleans(), st.integers(), st.floats(allow_nan=False), st.text()),
    lambda inner: st.lists(inner, max_size=3).map(tuple),
    max_leaves=5,
)


@given(st.text().filter(lambda name: name != "None"), st.dictionaries(st.text(), values))
def test_an_old_description_gives_back_its_inputs(name, parameters):
    assert saved._from_description(f"{name} {parameters}") == (name, parameters)


def test_an_old_description_is_never_run():
    odd = {"b": np.float64(0.1), "n": np.int64(3), "m": sl.SI(0.5), "f": len, "q": float("inf")}
    assert saved._from_description(f"None {odd}") == (
        None,
        {"b": 0.1, "n": 3, "m": repr(sl.SI(0.5)), "f": repr(len), "q": float("inf")},
    )
    assert saved._from_description("x {'a': exit(1)}") == ("x", {"a": "exit(1)"})
    assert saved._from_description("x {'a': 1 2}") == (None, {"inputs": "x {'a': 1 2}"})


def test_recomputing_is_announced_with_its_cause_and_loses_nothing(tmp_path, monkeypatch):
    def sweep(factor, betas=(1, 2)):
        return sl.sweep(lambda beta: beta * factor, grid={"beta": betas}, store=tmp_path)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sweep(10, [1]), sweep(10), sweep(10)
    with pytest.warns(Recomputed, match="2 saved cell.*the function, or something") as caught:
        sweep(20)
    assert caught[0].filename == __file__
    monkeypatch.setattr(sl.batches, "library_digest", lambda: "a later release")
    with pytest.warns(Recomputed, match="1 saved cell.*since spreadlib has changed. .*load"):
        sweep(20, [2, 3])
    assert load(tmp_path).to_dict("list") == {
        "beta": [1, 1, 2, 2, 2, 3],
        "value": [10, 20, 20, 40, 40, 60],
        "version": [1, 2, 1, 2, 3, 1],
    }


def test_a_sweep_into_the_released_store_says_why_it_computes(tmp_path):
    shutil.copytree(RELEASED / "cells", tmp_path, dirs_exist_ok=True)
    with pytest.warns(Recomputed, match="1 saved cell.*earlier release"):
        sl.sweep(size, ["karate"], {"beta": [0.1, 0.2]}, rng=0, store=tmp_path)
    table = load(tmp_path)
    assert len(table) == 6 and table.query("version == 1")["stderr"].count() == 4


def test_functions_that_share_a_store_are_told_apart(tmp_path, recwarn):
    for function in (sl.threshold.mean_field, sl.threshold.quenched):
        sl.sweep(function, ["karate"], store=tmp_path)
    assert load(tmp_path)["function"].tolist() == ["mean_field", "quenched"] and not recwarn


def test_what_is_not_a_whole_store_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="no folder"):
        load(tmp_path / "absent")
    with pytest.raises(ValueError, match="holds no cells"):
        load(tmp_path)
    shutil.copytree(RELEASED / "cells", tmp_path, dirs_exist_ok=True)
    first = min(tmp_path.iterdir())
    first.write_text('{"format": 1, "ro')
    with pytest.warns(UserWarning, match=f"1 damaged.*{first.name}"):
        assert len(load(tmp_path)) == 3
    first.write_text(json.dumps({"format": 2}))
    with pytest.raises(ValueError, match="newer spreadlib"):
        load(tmp_path)


SCRIPT = """
import numpy as np, scipy, sys
from scipy import stats
import spreadlib as sl

def cell(x):
    return np.sqrt(x) + stats.expon().mean()

assert all(sys.argv[1] in module.__file__ for module in (np, scipy)), np.__file__
print(sl.sweep(cell, grid={"x": [4]}, store="cells")["value"][0])
"""


@pytest.mark.parametrize("how", ["--user", "PYTHONPATH", "--system-site-packages"])
@pytest.mark.slow
def test_numpy_and_scipy_count_as_installed_wherever_they_are(how, tmp_path):
    site, version = (
        Path(np.__file__).parents[1],
        f"python{sys.version_info[0]}.{sys.version_info[1]}",
    )
    folder = {
        "--user": tmp_path / f"user/lib/{version}/site-packages",
        "PYTHONPATH": tmp_path / "target",
        "--system-site-packages": tmp_path / f"usr/lib/{version}/dist-packages",
    }[how]
    folder.mkdir(parents=True)
    for entry in [*site.glob("numpy*"), *Path(scipy.__file__).parents[1].glob("scipy*")]:
        if how == "PYTHONPATH" or entry.suffix != ".dist-info":  # a system's packages may have none
            (folder / entry.name).symlink_to(entry)
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, str(folder)],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    assert done.stdout.strip() == "3.0", done.stderr[-2000:]
