"""The shape of the project: imports, dependency lists, docs, and what a wheel holds."""

import ast
import importlib
import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml
from helpers import NOTEBOOKS, ROOT

import spreadlib as sl
from spreadlib.cli import main

PAPERS = ("spindle", "threshold", "speed", "influence", "dimension")
LAYERS = [
    ("compiled", "charts"),
    ("networks",),
    ("dynamics", "datasets", "generators", "spectra", "structure"),
    PAPERS,
    ("compare", "immunise", "infer", "batches"),
    ("lesson", "typing"),
    ("display",),
    ("report", "warm_up"),
    ("cli",),
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def python(code, **options):
    return subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True, **options
    ).stdout


def test_imports_run_one_way():
    upward = set()
    for path in (ROOT / "spreadlib").rglob("*.py"):
        parts = path.relative_to(ROOT / "spreadlib").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not re.match(r"(from|import) spreadlib", ast.unparse(node))
            if (
                isinstance(node, ast.ImportFrom)
                and node.level == len(parts)
                and not parts[0].startswith("__")
            ):
                targets = (
                    [node.module.split(".")[0]] if node.module else [a.name for a in node.names]
                )
                upward |= {
                    (parts[0], t)
                    for t in targets
                    if t != parts[0] and RANK.get(t, -2) >= RANK.get(parts[0], -1)
                }
    assert not upward


def test_importing_loads_no_plotting_or_widgets():
    loaded = python("import sys; from spreadlib import *; print(*sys.modules)").split()
    assert not {"matplotlib", "ipywidgets", "networkx", "scipy.stats", "IPython"} & set(loaded)


def test_a_small_report_does_not_wait_for_scipy_stats():
    code = "import sys, spreadlib.report as r, networkx; r.analyse(networkx.wheel_graph(20))"
    assert "scipy.stats" not in python(f"{code}; print(*sys.modules)").split()


def test_the_package_and_the_commands_help_load_no_numerical_library():
    code = "import sys, spreadlib.cli as c; c._parser().format_help(); print(*sys.modules)"
    assert not {"numpy", "numba", "pandas", "scipy"} & set(python(code).split())


@pytest.mark.parametrize(
    "first",
    [
        "import spreadlib.compare",
        "from spreadlib.datasets import load",
        "import spreadlib.speed",
        "import spreadlib as sl; sl.SI, sl.dynamics.integrate.integrate, sl.networks.reading",
    ],
)
def test_the_names_are_the_same_whatever_was_imported_first(first):
    code = f"{first}; import spreadlib as sl; from spreadlib.networks import datasets; "
    code += "print(callable(sl.compare), sl.datasets is datasets, set(sl.__all__) <= set(dir(sl)))"
    assert python(code).split() == ["True"] * 3


def test_environment_yml_matches_pyproject():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = {
        f"python{PROJECT['requires-python']}",
        "pip",
        *PROJECT["dependencies"],
        *PROJECT["optional-dependencies"]["notebooks"],
    }
    *from_pip, ourselves = conda[-1]["pip"]
    assert {*conda[:-1], *from_pip} == wanted and ourselves == "-e ."


def test_every_dependency_is_pinned_by_version_alone():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if line[0] != "#"]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    needed = [*PROJECT["dependencies"], *sum(PROJECT["optional-dependencies"].values(), [])]
    assert {re.split("[<>=]", n)[0].lower() for n in needed} <= {
        n.split("==")[0].lower() for n in lines
    }


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == sl.__version__


def examples(path):
    return "\n".join(re.findall(r"```python\n(.*?)```", path.read_text(), re.DOTALL))


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.name
)
@pytest.mark.slow
def test_the_docs_examples_run(page, tmp_path):
    (tmp_path / "example.py").write_text(examples(page))
    done = subprocess.run(
        [sys.executable, "example.py"],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def test_the_docs_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), (page.name, link)


def test_the_docs_table_of_methods_is_the_librarys():
    methods = importlib.import_module("spreadlib.compare").METHODS
    for name, method in methods.items():
        flags = " | ".join(
            "yes" if flag else "no" for flag in (method.once, method.directed, method.temporal)
        )
        assert (
            f"| `{name}` | {', '.join(method.models)} | {flags} |"
            in (ROOT / "docs/api.md").read_text()
        )


def test_the_docs_credit_every_data_set():
    text = (ROOT / "docs/data.md").read_text()
    for name, entry in sl.datasets.catalog().iterrows():
        assert (
            f"| `{name}` | {entry.nodes:,} | {entry.edges:,} | {entry.credit} | {entry.licence} |"
            in text
        )


def test_copying_the_notebooks_never_overwrites(tmp_path):
    (tmp_path / "01_spindle.py").write_text("mine")
    assert main(["notebooks", str(tmp_path)]) == 0
    assert (tmp_path / "01_spindle.py").read_text() == "mine"
    assert len(list(tmp_path.iterdir())) == 2 * len(NOTEBOOKS) - 1


@pytest.mark.slow
def test_a_wheel_works_outside_the_checkout_with_nowhere_to_cache(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    site = tmp_path / "site"
    install = [
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-index",
        "--no-compile",
        "--target",
        site,
        *tmp_path.glob("*.whl"),
    ]
    subprocess.run([sys.executable, "-m", *install], check=True)
    for shipped in ("py.typed", "_docs/glossary.md", "display/book/_static/book.css"):
        assert (site / "spreadlib" / shipped).exists()
    # Permissions do not stop root, so files stand where the cache folders would go.
    for blocked in [
        tmp_path / "home",
        *(p.parent / "__pycache__" for p in site.rglob("__init__.py")),
    ]:
        blocked.touch()
    env = os.environ | {
        "PYTHONPATH": str(site),
        "HOME": str(tmp_path / "home"),
        "XDG_CACHE_HOME": str(tmp_path / "home/cache"),
        "MPLBACKEND": "agg",
    }
    code = examples(ROOT / "README.md")
    code += "import spreadlib.cli as c; c.main(['notebooks', 'course']); print(c.__file__)"
    assert str(site) in python(code, cwd=tmp_path, env=env)
    assert len(list((tmp_path / "course").iterdir())) == 2 * len(NOTEBOOKS)


def test_make_falls_back_on_ranges_and_spares_students_the_test_tools(tmp_path):
    """With a pip that has no wheels for the pins."""
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    for folder in ("spreadlib", ".venv/bin"):
        (tmp_path / folder).mkdir(parents=True)
    pip = tmp_path / ".venv/bin/python"
    pip.write_text('#!/bin/sh\ncase "$*" in *constraints.txt*) exit 1;; esac\necho "$*" >>log\n')
    pip.chmod(0o755)
    command = ["make", "PYTHON=true", ".venv/.installed"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Falling back on the ranges" in done.stdout
    assert (tmp_path / "log").read_text().endswith("-e .[notebooks,dask]\n")
