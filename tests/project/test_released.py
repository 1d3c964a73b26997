"""Whatever a program written against the first release uses is still there."""

import functools
import importlib
import json
import pickle
import re

import jupytext
import pytest
from helpers import ROOT
from public import MODULES, parameters_of

import spreadlib as sl
from spreadlib.cli import _parser

RELEASED = ROOT / "tests/fixtures/released"
SIGNATURES = json.loads((RELEASED / "signatures.json").read_text())
SHARED = "network seed size scheduler store"


def look_up(dotted):
    module = max((path for path in MODULES if dotted.startswith(path + ".")), key=len)
    names = dotted.removeprefix(module + ".").split(".")
    return functools.reduce(getattr, names, importlib.import_module(module))


def breaks(old, new):
    """Whether some call that fits the old parameters would fail or change with the new."""
    was, now = ({p.partition("=")[0]: p.partition("=")[2] for p in ps} for ps in (old, new))
    positional = [name for name in was if not name.startswith(("*", "..."))]
    defaults = {name.lstrip("*"): default for name, default in now.items()}
    moved = list(now)[: len(positional)] != positional
    gone = any(name.lstrip("*") not in defaults for name in was)
    # A default may become None, and stand for the old value, to tell when an argument was given.
    changed = any(defaults.get(n.lstrip("*")) not in (v, "None") for n, v in was.items() if v)
    demanded = any(not value and name not in (*was, "...") for name, value in now.items())
    return moved or gone or changed or demanded


@pytest.mark.parametrize("name", SIGNATURES)
def test_names_and_signatures(name):
    old, new = SIGNATURES[name], parameters_of(look_up(name))
    assert old is None or not breaks(old, new), (old, new)


@pytest.mark.parametrize(
    "new", [["a"], ["b=1", "a"], ["a", "b=2"], ["a", "*b=1"], ["a", "b=1", "*c"]]
)
def test_a_break_would_be_seen(new):
    assert breaks(["a", "b=1"], new) and not breaks(["a", "b=1"], ["a=0", "b=1", "*c=2"])


def test_import_paths_that_the_docs_showed():
    for module, name in [("dynamics.integrate", "integrate"), ("dynamics.scenario", "scenario")]:
        assert callable(getattr(importlib.import_module(f"spreadlib.{module}"), name))
    assert "quenched" in importlib.import_module("spreadlib.compare").METHODS
    assert sl.display.Lesson is sl.lesson.Lesson


def test_pickled_networks():
    static, timed = pickle.loads((RELEASED / "networks.pickle").read_bytes())
    assert static.edges() == [("a", "b"), ("b", "c")] and "toy" in static.summary()
    assert sl.simulate(timed, sl.SI(1), sources=1).infected.tolist() == [1, 2, 2, 3]


def test_flags_and_make_targets():
    values = "--out o --beta 1 --gamma 1 --seed 1 --effort 1 --window 1 --columns a,b --format gml"
    others = "--separator ; --encoding x --member m --directed --no-header --dayfirst"
    assert _parser().parse_args(f"report file {values} {others}".split()).header is False
    targets = set(re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE))
    released = "all lab report test lint sync notebooks bench reproduce clean"
    assert targets >= set(released.split())


@pytest.mark.parametrize(
    ("lesson", "names"),
    [
        ("00_your_network", "network beta gamma window out seed size"),
        ("01_spindle", f"{SHARED} beta"),
        ("02_threshold", f"{SHARED} gamma"),
        ("03_speed", f"{SHARED} shape"),
        ("04_influence", f"{SHARED} beta"),
        ("05_dimension", f"{SHARED} beta gamma"),
    ],
)
def test_notebook_parameters(lesson, names):
    cells = jupytext.read(ROOT / f"notebooks/{lesson}.py").cells
    (cell,) = (cell for cell in cells if "parameters" in cell.metadata.get("tags", []))
    assert set(re.findall(r"^(\w+) =", cell.source, re.MULTILINE)) >= set(names.split())
