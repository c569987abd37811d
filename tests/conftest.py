import os
import shutil
import signal

import matplotlib
import matplotlib.pyplot as plt
import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

matplotlib.use("Agg")
os.environ["LOTBOUND_ALWAYS_COMPILE"] = "1"  # the tests, and the commands that they start, are of compiled code
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's `&` would have Ctrl-C ignored


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture
def cluster():
    """A Dask cluster of two processes on loopback."""
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as local:
        yield local.scheduler_address


@pytest.fixture(scope="module")
def browser():
    if not os.environ.get("CI"):
        pytest.importorskip("playwright", reason="Playwright is not installed")
        if not CHROMIUM:
            pytest.skip("there is no chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens an explorer. The test fails if the page writes to the console, raises, or asks for anything but itself."""
    page, faults, path = browser.new_page(viewport={"width": 1280, "height": 800}), [], tmp_path / "page.html"
    page.set_default_timeout(120_000)
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))

    def open_page(html):
        path.write_text(html, encoding="utf-8")
        page.goto(path.as_uri())
        page.frames[-1].wait_for_selector("body[data-ready]")
        return page

    yield open_page
    page.close()
    assert faults == []
