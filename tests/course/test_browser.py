"""JupyterLab in a real browser. Set SPREADLIB_SCREENSHOTS to a folder to keep pictures."""

import os
import secrets
import socket
import subprocess
import time
import urllib.request
from statistics import median

import nbformat
import pytest
from helpers import CHROMIUM, NOTEBOOKS, QUIET, environment, needs_chromium, screenshot

from spreadlib.cli import main

pytestmark = [needs_chromium, pytest.mark.slow]
MOVES = int(os.environ.get("SPREADLIB_MOVES", 1))
"""Of each explorer's first slider, each way. More give a steadier time."""


@pytest.fixture
def lab(tmp_path):
    """A page, and the address of a notebook by name, on a server of our own on loopback."""
    sync_api = pytest.importorskip("playwright.sync_api")
    main(["notebooks", str(tmp_path / "course")])
    settings = tmp_path / "settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')  # so that cells out of view are in the page
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port, token = probe.getsockname()[1], secrets.token_hex()
    command = [
        *("jupyter", "lab", "--no-browser", "--allow-root", "--expose-app-in-browser"),
        *(
            "--ip=127.0.0.1",
            f"--port={port}",
            "--ServerApp.port_retries=0",
            f"--IdentityProvider.token={token}",
        ),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LanguageServerManager.autodetect=False",  # which would start npm
        "--MappingKernelManager.transport_encryption=auto",  # as in make lab
    ]
    # With no data, this also shows that every notebook runs on its stand-in networks.
    env = environment(
        SPREADLIB_DATA="",
        JUPYTERLAB_SETTINGS_DIR=tmp_path / "settings",
        JUPYTERLAB_WORKSPACES_DIR=tmp_path,
        JUPYTER_RUNTIME_DIR=tmp_path / "run",
        JUPYTER_CONFIG_DIR=tmp_path,
    )
    base, direct = (
        f"http://127.0.0.1:{port}",
        urllib.request.build_opener(urllib.request.ProxyHandler({})),
    )
    with (tmp_path / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=tmp_path / "course", env=env, stdout=log, stderr=log)
    try:
        for _ in range(300):
            try:
                direct.open(f"{base}/api", timeout=5).close()
                break
            except OSError:
                time.sleep(0.2)
        with sync_api.sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
            page = browser.new_page(viewport={"width": 1400, "height": 1000})
            page.route(lambda url: not url.startswith(base), lambda route: route.abort())
            page.set_default_timeout(90_000)
            yield page, lambda name: f"{base}/lab/tree/{name}.ipynb?token={token}"
            browser.close()
    finally:
        server.terminate()
        server.wait(60)


@pytest.mark.parametrize("script", NOTEBOOKS, ids=lambda path: path.stem)
def test_it_opens_runs_and_responds(lab, script, tmp_path):
    from playwright.sync_api import expect

    page, address = lab
    page.goto(address(script.stem))
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    expect(page.locator(".jp-Dialog")).to_have_count(0)
    screenshot(page, script.stem)
    assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(
        page.locator("[data-mime-type='application/vnd.jupyter.stderr']", has_text="Error")
    ).to_have_count(0)

    assert "without encryption" not in (tmp_path / "log").read_text()

    cells = nbformat.read(script.with_suffix(".ipynb"), 4).cells
    explorers = page.locator(".spreadlib-explorer")
    expect(explorers).to_have_count(sum("show.explore(" in cell.source for cell in cells))
    for index, explorer in enumerate(explorers.all()):
        picture, status = explorer.locator("img"), explorer.locator("> .widget-label")
        times = []
        for key in ["ArrowRight", "ArrowLeft"] * MOVES:
            shown, before = picture.get_attribute("src"), picture.screenshot()
            explorer.locator(".noUi-handle").first.press(key)
            expect(picture).not_to_have_attribute("src", shown, timeout=60_000)
            expect(status).to_contain_text("drawn in")
            assert picture.count() == 1 and picture.screenshot() != before
            times.append(int(status.inner_text().split()[2]))
        print(f"{script.stem}, explorer {index + 1}: median {median(times)} ms of {times}")
        screenshot(page, f"{script.stem}_explorer_{index + 1}")

    if script.stem == "00_your_network":
        player = page.locator(".spreadlib-player")
        first = player.locator("img").get_attribute("src")
        player.locator("button").first.click()
        expect(player.locator("img")).not_to_have_attribute("src", first)
        screenshot(page, "player")

        upload = page.locator(".spreadlib-upload")
        for text, expected in (
            ("a,b\nc\n", "line 2"),
            ("From;To\nZoë;<i>Al\n<i>Al;Cy\nCy;Zoë\n", "3 nodes, 3 edges"),
        ):
            (tmp_path / "mine.csv").write_text(text)
            with page.expect_file_chooser() as chooser:
                upload.locator("button").click()
            chooser.value.set_files(tmp_path / "mine.csv")
            expect(upload).to_contain_text(expected, timeout=90_000)
        expect(upload).to_contain_text("<i>Al")
        screenshot(page, "upload")
