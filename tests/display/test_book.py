"""The book: that it builds, and that it reads well in a browser with no internet."""

import re
import shutil

import nbformat
import pytest
from helpers import CHROMIUM, NOTEBOOKS, QUIET, needs_chromium, screenshot
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from spreadlib.cli import main

pytestmark = pytest.mark.slow


def assert_self_contained(folder):
    for page in [*folder.glob("*.html"), *folder.glob("[dr]*/*.html")]:
        text = page.read_text()
        for tag, address in re.findall(
            r'<(a|img|script|link)\b[^>]*?(?:href|src)="([^"#?]+)', text
        ):
            if "://" in address:
                assert tag == "a", (page.name, address)
            else:
                assert (page.parent / address).exists(), (page.name, address)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Built from one lesson and a notebook of the user's; the rest come as shipped."""
    folder = tmp_path_factory.mktemp("my book")
    shutil.copy(NOTEBOOKS[1].with_suffix(".ipynb"), folder)
    secret = new_code_cell("path = 'private'", metadata={"tags": ["injected-parameters"]})
    nbformat.write(new_notebook(cells=[new_code_cell("x = 1"), secret]), folder / "9_mine.ipynb")
    assert main(["pages", str(folder)]) == 0
    return folder


def test_it_has_the_course_the_manual_and_the_reference(book):
    assert_self_contained(book)
    contents = (book / "index.html").read_text()
    for name in [*(script.stem for script in NOTEBOOKS), "9_mine", "docs/glossary", "docs/api"]:
        assert f'href="{name}.html"' in contents
    assert "private" not in (book / "9_mine.html").read_text()
    reference = "".join(page.read_text() for page in book.glob("reference/*.html"))
    for name in ("simulate", "Network.from_edges", "influence.select", "display.animate"):
        assert f'id="spreadlib.{name}"' in reference
    assert any(b"acTL" in image.read_bytes()[:2000] for image in book.glob("_images/*.png"))


def test_a_warning_fails_the_build_and_writes_nothing(tmp_path, capsys):
    broken = new_markdown_cell("# Mine\n\nSee [this](no_such_page.md).")
    nbformat.write(new_notebook(cells=[broken]), tmp_path / "9_mine.ipynb")
    assert main(["pages", str(tmp_path)]) == 1 and "no_such_page" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["9_mine.ipynb"]
    assert main(["pages", str(tmp_path / "absent")]) == 1


@needs_chromium
@pytest.mark.parametrize("width", [1400, 375], ids=["desktop", "phone"])
def test_it_reads_well_in_a_browser(book, width):
    sync_api = pytest.importorskip("playwright.sync_api")
    expect, faults = sync_api.expect, []
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_page(viewport={"width": width, "height": 900})
        page.route(re.compile("^http"), lambda route: route.abort())

        def failed(request):
            # Leaving a page cancels a font that is still loading. A missing file fails otherwise.
            if request.failure != "net::ERR_ABORTED":
                faults.append((request.url, request.failure))

        page.on("requestfailed", failed)
        page.on("pageerror", lambda error: faults.append(str(error)))

        def visit(name):
            page.goto((book / f"{name}.html").as_uri())
            page.evaluate("window.MathJax?.startup?.promise")
            assert page.evaluate("document.documentElement.scrollWidth") <= width, name
            screenshot(page, f"book_{width}_{name.replace('/', '_')}")

        for name in ("index", "docs/api", "docs/glossary", "reference/6-influence"):
            visit(name)
        for script in NOTEBOOKS:
            visit(script.stem)
            numbers = re.findall(r"\\tag\{(\d+)\}", script.read_text())
            expect(page.locator(".eqno")).to_contain_text([f"({n})" for n in numbers])
            expect(page.locator("div.math mjx-container").first).to_be_visible()
            expect(page.locator("mjx-merror")).to_have_count(0)
            assert not re.search(r"\$|\\[a-z]{3}", " ".join(page.locator("p").all_inner_texts()))
            solutions = page.locator("details", has=page.locator("summary", has_text="Solution"))
            expect(solutions).to_have_count(5)
            output = solutions.first.locator(".cell_output")
            expect(output).to_be_hidden()
            solutions.first.locator("summary").click()
            expect(output).to_be_visible()
            expect(page.locator(".tag_plumbing .cell_input").first).to_be_hidden()
            expect(page.locator(".tag_plumbing img").first).to_be_visible()

        visit("index")
        if width < 600:
            page.locator("button.primary-toggle:visible").first.click()
        page.locator(".bd-docs-nav a:visible", has_text="Glossary").click()
        expect(page.locator("article h1")).to_contain_text("Glossary")
        page.goto((book / "search.html").as_uri() + "?q=percolation")
        expect(page.locator("#search-results").first).to_contain_text("Will it take off?")
        browser.close()
    assert not faults
