"""Executed notebooks as linked HTML pages. Formulas become MathML, so no script is needed."""

import base64
import re
from html import escape
from pathlib import Path
from typing import Any

from .._files import write_atomically
from .html import image, page


def _prose(text: str) -> str:
    from latex2mathml.converter import convert
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    def formula(latex: str, options: dict[str, Any]) -> str:
        return convert(latex, display="block" if options["display_mode"] else "inline")

    reader = (
        MarkdownIt().enable("table").use(dollarmath_plugin, renderer=formula, double_inline=True)
    )
    return re.sub(r'(href="\w+)\.ipynb', r"\1.html", reader.render(text))


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        return image(base64.b64decode(data["image/png"]), "Figure, described in the text beside it")
    if "text/html" in data:
        return data["text/html"]
    return f"<pre>{escape(data.get('text/plain') or output.get('text', ''))}</pre>"


def _cell(cell: Any) -> str:
    from pygments import formatters, highlight, lexers

    if cell.cell_type == "markdown":
        return _prose(cell.source)
    tags = cell.metadata.get("tags", [])
    if "injected-parameters" in tags:  # it can hold paths of the machine that ran it
        return ""
    body = highlight(cell.source, lexers.PythonLexer(), formatters.HtmlFormatter())
    body += "".join(map(_output, cell.get("outputs", [])))
    return f"<details><summary>Solution</summary>{body}</details>" if "solution" in tags else body


def write_pages(folder: Path) -> Path:
    """Write a page beside each notebook in ``folder``, and return the path of their index."""
    import nbformat
    from pygments.formatters import HtmlFormatter

    books = {path: nbformat.read(path, 4) for path in sorted(folder.glob("[0-9]*.ipynb"))}
    titles = {
        path: book.cells[0].source.partition("\n")[0].lstrip("# ") for path, book in books.items()
    }
    links = [f'<a href="{escape(p.stem)}.html">{escape(title)}</a>' for p, title in titles.items()]
    css = HtmlFormatter().get_style_defs(".highlight")
    for i, (path, book) in enumerate(books.items()):
        around = [
            *links[max(i - 1, 0) : i],
            '<a href="index.html">Contents</a>',
            *links[i + 1 : i + 2],
        ]
        nav = f"<nav>{' · '.join(around)}</nav>"
        body = "\n".join([nav, *map(_cell, book.cells), nav])
        write_atomically(path.with_suffix(".html"), page(titles[path], body, css).encode())
    items = "".join(f"<li>{link}</li>" for link in links)
    index = page("spreadlib", f'<h1>How things spread on networks</h1><ol start="0">{items}</ol>')
    write_atomically(folder / "index.html", index.encode())
    return folder / "index.html"
