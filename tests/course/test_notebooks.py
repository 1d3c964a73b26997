"""The notebooks as integration tests, and the state in which they are committed."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys

import jupytext
import nbformat
import pairs
import pytest
from helpers import NOTEBOOKS, ROOT, environment

import spreadlib as sl

each_notebook = pytest.mark.parametrize("script", NOTEBOOKS, ids=lambda path: path.stem)
AS_MAKE_DOES = (sys.executable, "-m", "spreadlib._papermill")


def papermill(source, target, *arguments, program=("papermill",)):
    command = [*program, "--execution-timeout", "300", source, target, *arguments]
    return subprocess.run(
        command, cwd=target.parent, env=environment(), capture_output=True, text=True
    )


def assert_tidy(book):
    outputs = [output for cell in book.cells for output in cell.get("outputs", [])]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
    assert sum("image/png" in o.get("data", {}) for o in outputs) >= 7
    for output in outputs:
        output.get("data", {}).pop("image/png", None)
    assert not re.search(
        r"widget-view|it/s|<matplotlib| at 0x|/(home|tmp|root|work|Users)/", json.dumps(outputs)
    )


@each_notebook
@pytest.mark.slow
def test_it_runs_to_the_end(script, tmp_path):
    nbformat.write(jupytext.read(script), tmp_path / "in.ipynb")
    done = papermill(tmp_path / "in.ipynb", tmp_path / "out.ipynb", program=AS_MAKE_DOES)
    assert done.returncode == 0, done.stderr[-3000:]
    assert "without encryption" not in done.stderr
    assert_tidy(nbformat.read(tmp_path / "out.ipynb", 4))


@pytest.mark.slow
def test_make_encrypts_the_kernel_and_passes_on_a_failure(tmp_path):
    ask = "print(bool(get_ipython().kernel.parent.curve_secretkey))"
    cells = [nbformat.v4.new_code_cell(source) for source in (ask, "1 / 0")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "in.ipynb")
    options = ("--kernel", "python3", "--language", "python")
    done = papermill(tmp_path / "in.ipynb", tmp_path / "out.ipynb", *options, program=AS_MAKE_DOES)
    assert done.returncode != 0 and "ZeroDivisionError" in done.stderr
    asked = next(c for c in nbformat.read(tmp_path / "out.ipynb", 4).cells if c.source == ask)
    assert asked.outputs[0].text == "True\n"


@pytest.mark.slow
def test_a_bare_papermill_takes_another_network(tmp_path):
    done = papermill(
        ROOT / "notebooks/02_threshold.ipynb", tmp_path / "out.ipynb", "-p", "network", "karate"
    )
    assert done.returncode == 0, done.stderr[-3000:]
    assert "karate: 34 nodes" in (tmp_path / "out.ipynb").read_text()


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("network", "karaet", "did you mean 'karate'"),
        ("netwrok", "karate", "not 'netwrok'"),
        ("gamma", "1/3", "gamma must be a number"),
        ("size", "big", "size must be"),
    ],
)
@pytest.mark.slow
def test_a_bad_parameter_stops_it_in_the_first_cells(name, value, message, tmp_path):
    done = papermill(
        ROOT / "notebooks/02_threshold.ipynb", tmp_path / "out.ipynb", "-p", name, value
    )
    assert done.returncode != 0 and message in done.stderr and "In [3]" in done.stderr


def test_each_script_and_its_notebook_agree():
    assert pairs.differing() == []


@pytest.mark.parametrize("older", ["*.py", "*.ipynb"])
@pytest.mark.slow
def test_syncing_an_unedited_course_changes_no_file(older, tmp_path):
    """make lab syncs first, and a checkout leaves either file of a pair the older."""
    files = [script.with_suffix(suffix) for script in NOTEBOOKS for suffix in (".py", ".ipynb")]
    for path in files:
        shutil.copy(path, tmp_path)
    for path in tmp_path.glob(older):
        os.utime(path, (1e9, 1e9))
    command = ["jupytext", "--quiet", "--sync", *(script.name for script in NOTEBOOKS)]
    subprocess.run(command, cwd=tmp_path, env=environment(), check=True)
    assert [f.name for f in files if f.read_bytes() != (tmp_path / f.name).read_bytes()] == []


@each_notebook
def test_the_committed_notebook_is_executed_and_tidy(script):
    path = script.with_suffix(".ipynb")
    book = nbformat.read(path, 4)
    code = [cell for cell in book.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert sum("solution" in cell.metadata.get("tags", []) for cell in code) >= 3
    assert path.stat().st_size < 2_000_000
    printed = "".join(output.get("text", "") for cell in code for output in cell.outputs)
    left_out = re.findall(r"\w+", " ".join(re.findall(r"not at hand: ([^.]*)", printed)))
    assert not any(sl.datasets._catalog().file[left_out])  # only those of which no copy is kept
    assert_tidy(book)


def cells_of(script, kind):
    return [cell for cell in jupytext.read(script).cells if cell.cell_type == kind]


@each_notebook
def test_code_can_be_read_aloud(script):
    for cell in cells_of(script, "code"):
        assert max(map(len, cell.source.splitlines())) <= 88, cell.source
        functions = [n for n in ast.walk(ast.parse(cell.source)) if isinstance(n, ast.FunctionDef)]
        assert all(map(ast.get_docstring, functions)), cell.source


@each_notebook
def test_it_is_a_lecture_first_and_an_audit_last(script):
    prose = "\n".join(cell.source for cell in cells_of(script, "markdown"))
    lecture = prose.partition("## Beside the paper")[0]
    assert not re.search(r"\b(Eqs?\.|Figs?\.|Table [AI]|Lemma)", lecture)
    numbers = [int(number) for number in re.findall(r"\\tag\{(\d+)\}", prose)]
    assert numbers == list(range(1, len(numbers) + 1)) and numbers
    assert set(map(int, re.findall(r"[Ee]quations?\s\((\d+)\)", prose))) <= set(numbers)
    explorers = sum("show.explore(" in cell.source for cell in cells_of(script, "code"))
    assert prose.count("<summary>Answer</summary>") == explorers


@each_notebook
def test_each_solution_has_prose_and_shows_its_result(script):
    cells = nbformat.read(script.with_suffix(".ipynb"), 4).cells
    solutions = [cell for cell in cells if "solution" in cell.metadata.get("tags", [])]
    assert [cell.cell_type for cell in solutions] == ["markdown", "code"] * 5
    assert all(cell.outputs for cell in solutions[1::2])


def test_make_reproduce_passes_only_parameters_that_each_lesson_takes():
    command = ["make", "--dry-run", "--always-make", "-o", ".venv/.compiled", "reproduce"]
    plan = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    calls = dict(re.findall(r"papermill (.*) \S+/(\w+)\.ipynb$", plan, re.MULTILINE))
    assert sorted(name[:2] for name in calls.values()) == ["01", "02", "03", "04", "05"]
    for options, name in calls.items():
        cells = cells_of(ROOT / f"notebooks/{name}.py", "code")
        declared = next(cell for cell in cells if "parameters" in cell.metadata.get("tags", []))
        given = set(re.findall(r"-[pr] (\w+)", options))
        assert "size" in given and given <= set(re.findall(r"(?m)^(\w+) =", declared.source))
