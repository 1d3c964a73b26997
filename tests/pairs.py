"""Check that each notebook's .py and .ipynb agree, or (--update DIR) renew the .ipynb files."""

import sys
from pathlib import Path

import jupytext
import nbformat

SCRIPTS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.py"))


def _content(book):
    return [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in book.cells]


def differing():
    def agrees(script):
        twin = script.with_suffix(".ipynb")
        return twin.exists() and _content(jupytext.read(script)) == _content(nbformat.read(twin, 4))

    return [script.stem for script in SCRIPTS if not agrees(script)]


def update(script, executed):
    """The script's cells with the executed copy's outputs, and none of papermill's records."""
    book, ran = jupytext.read(script), nbformat.read(executed, 4)
    if _content(book) != _content(ran):
        sys.exit(f"{executed} was not executed from {script.name} as it is now")
    for number, (cell, done) in enumerate(zip(book.cells, ran.cells)):
        cell.id = f"cell-{number}"
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = done.outputs, done.execution_count
    book.metadata.jupytext.pop("text_representation", None)
    nbformat.write(book, script.with_suffix(".ipynb"))
    script.touch()  # Jupyter refuses a pair whose script is the older file


if __name__ == "__main__":
    if sys.argv[1:2] == ["--update"]:
        for script in SCRIPTS:
            update(script, Path(sys.argv[2]) / f"{script.stem}.ipynb")
    if stale := differing():
        sys.exit(f"the .py and .ipynb differ for {', '.join(stale)}: run make notebooks")
