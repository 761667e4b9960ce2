import os
import shutil
from contextlib import ExitStack

import files
import pytest
import viewing
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def _shared_server(tmp_path_factory):
    """It is started by the first test that wants it."""
    running = {"folder": tmp_path_factory.mktemp("viewer") / "work"}
    yield running
    if "viewer" in running:
        running["viewer"].__exit__()


@pytest.fixture
def viewer(job, _shared_server):
    """One server for the tests that do not pick, on five shots numbered from 11. `job` moves to its folder."""
    job.folder = _shared_server["folder"]
    if "viewer" not in _shared_server:
        job.folder.mkdir(exist_ok=True)
        job["in.sgy"] = files.shots(files.noise(5, 24, 200), numbers=range(11, 16))
        job["mute"], job["boost"] = "11 1 100\n11 24 300\n15 1 200\n15 24 500\n", "0 0\n800 1\n"
        job["speeds"] = "record time_ms velocity\n11 0 1500\n11 800 2500\n15 400 3000\n"
        job["polygon"] = "11 8 60\n11 22 60\n11 22 150\n11 8 150\n"
        _shared_server["viewer"] = viewing.start(job, "in.sgy")
    return _shared_server["viewer"]


@pytest.fixture(scope="module")
def browser():
    """Chromium, or the Firefox that USP_TESTS_FIREFOX names."""
    firefox, patience = os.environ.get("USP_TESTS_FIREFOX"), 1000 * viewing.PATIENCE_S
    if not (path := shutil.which(firefox or "chromium")):
        pytest.skip(f"needs {firefox or 'chromium'} on the PATH")
    with sync_playwright() as playwright:
        if firefox:
            program = playwright.firefox.launch(channel="moz-firefox", executable_path=path, timeout=patience)
        else:
            program = playwright.chromium.launch(executable_path=path, args=viewing.CHROMIUM_FLAGS, timeout=patience)
        window = program.new_context(viewport={"width": 1280, "height": 720})
        window.new_page()  # it keeps the window open, which is slow to make
        yield window
        program.close()


@pytest.fixture
def view(job, browser):
    """Opens usp view, or another tab on a viewer. No page may have a script error, or ask beyond its own server."""
    faults = []

    def open_page(arguments, pipe=None):
        is_running = isinstance(arguments, viewing.Viewer)
        viewer = arguments if is_running else stack.enter_context(viewing.start(job, arguments, pipe))
        page = stack.enter_context(browser.new_page())
        page.set_default_timeout(1000 * viewing.PATIENCE_S)
        own = viewer.address, "data:", "blob:"
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.goto(viewer.address)
        user = viewing.User(page, viewer)
        user.settle()
        return user

    with ExitStack() as stack:
        yield open_page
    assert not faults
