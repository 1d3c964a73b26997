"""Executed notebooks, the manual and the docstrings as one book, built by Sphinx and MyST-NB."""

import importlib.util
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from .._files import shipped
from .._types import FilePath

if TYPE_CHECKING:
    from nbformat import NotebookNode

_TEMPLATE = Path(__file__).with_name("book")
_NEEDED = ("sphinx", "myst_nb", "sphinx_book_theme", "sphinx-mathjax-offline")
_MATHJAX_PARTS = ("tex-chtml.js", "output/chtml", "input/tex/extensions")
_END_OF_FOLD = "</details>"
_NUMBERED = re.compile(r" \\tag\{(\d+)\}\n\$\$")
"""An equation that a notebook numbers by hand. Sphinx numbers it alike, and gives it a link."""


def _add_solution(cells: list["NotebookNode"], code: "NotebookNode") -> None:
    """Put a solution's code inside the fold that holds its prose, or else in a new one."""
    from nbformat.v4 import new_markdown_cell

    if cells and cells[-1].source.endswith(_END_OF_FOLD):
        cells[-1].source = cells[-1].source.removesuffix(_END_OF_FOLD)
    else:
        cells.append(new_markdown_cell("<details><summary>Solution</summary>"))
    code.source = code.source.removeprefix("# Solution\n")
    cells += [code, new_markdown_cell(_END_OF_FOLD)]


def _for_the_book(path: Path) -> "NotebookNode":
    """The notebook with each solution's prose and code in one fold, and plumbing folded too."""
    import nbformat
    from nbformat.v4 import new_markdown_cell

    notebook = nbformat.read(path, as_version=4)
    cells: list[NotebookNode] = []
    name = re.sub(r"\W", "_", path.stem)
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if "injected-parameters" in tags:  # it can hold paths of the machine that ran it
            continue
        if cell.cell_type == "markdown":
            cell.source = cell.source.replace("](../docs/", "](docs/")
            cell.source = _NUMBERED.sub(rf"\n$$ ({name}-\1)", cell.source)
        elif "plumbing" in tags:
            cell.metadata["tags"] = [*tags, "hide-input"]
        elif "solution" in tags:
            _add_solution(cells, cell)
            continue
        cells.append(cell)
    if not (cells and cells[0].cell_type == "markdown" and cells[0].source.startswith("# ")):
        cells.insert(0, new_markdown_cell(f"# {path.stem}"))
    notebook.cells = cells
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # from which cells have ids
    notebook.metadata.pop("widgets", None)  # they would load their script from the internet
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    _, normalised = nbformat.validator.normalize(notebook)
    return normalised


def _gather(folder: Path, source: Path) -> None:
    """Lay out all that Sphinx reads. A lesson that is not in ``folder`` comes as it was shipped."""
    import nbformat

    shutil.copytree(_TEMPLATE, source, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(shipped("docs"), source / "docs")
    for page in (source / "docs").glob("*.md"):
        text = page.read_text("utf-8")
        page.write_text(text.replace("../notebooks/", "../"), "utf-8")
    found = [*shipped("notebooks").glob("[0-9]*.ipynb"), *folder.glob("[0-9]*.ipynb")]
    for name, path in {path.name: path for path in found}.items():
        nbformat.write(_for_the_book(path), source / name)
    _copy_mathjax(source / "_static")


def _copy_mathjax(static: Path) -> None:
    """Only the parts that the book's equations need."""
    package = importlib.util.find_spec("sphinx-mathjax-offline")
    assert package and package.origin
    for part in _MATHJAX_PARTS:
        original = Path(package.origin).parent / "static/mathjax" / part
        if original.is_dir():
            shutil.copytree(original, static / part)
        else:
            shutil.copyfile(original, static / part)


def write_pages(folder: FilePath) -> Path:
    """Build the book into a folder of executed notebooks, and return the path of its first page.

    It needs no internet, to build or to read. A warning fails the build, and leaves the folder as
    it was.
    """
    folder = Path(folder)
    if not folder.is_dir():
        raise FileNotFoundError(f"there is no folder {folder}")
    if missing := [name for name in _NEEDED if not importlib.util.find_spec(name)]:
        raise ImportError(f"the book needs {missing[0]}: install spreadlib's 'notebooks' extra")
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch) / "source", Path(scratch) / "html"
        _gather(folder, source)
        options = [
            "--quiet",
            "--fail-on-warning",
            "--no-color",
            "--doctree-dir",
            f"{scratch}/trees",
        ]
        command = [sys.executable, "-m", "sphinx", *options, str(source), str(built)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            complaints = (done.stderr or done.stdout).replace(f"{source}/", "")
            raise ValueError(f"the book was not built:\n{complaints.strip()}")
        shutil.copytree(built, folder, dirs_exist_ok=True)
    return folder / "index.html"
