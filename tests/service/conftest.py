import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.server import Server

PATIENCE = 600_000  # milliseconds; the first solve may have to compile on a busy machine


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("service") / "jobs.sqlite", "--workers", 1) as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        yield playwright.chromium.launch(executable_path=found, args=flags)


@pytest.fixture(scope="module")
def tab(browser):
    tab = browser.new_page(viewport={"width": 1280, "height": 800}, reduced_motion="reduce")
    tab.set_default_timeout(PATIENCE)
    return tab


@pytest.fixture
def page(tab, server):
    """The page, freshly loaded. No test may make it throw, break its content policy, or ask another host."""
    faults = []
    watchers = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: "Content Security Policy" in message.text and faults.append(message.text),
        "request": lambda request: request.url.startswith((server.url, "blob:")) or faults.append(request.url),
    }
    for event, watcher in watchers.items():
        tab.on(event, watcher)
    tab.goto(server.url)
    expect(tab.locator("#board-name")).to_have_text("Chambers")
    yield tab
    for event, watcher in watchers.items():
        tab.remove_listener(event, watcher)
    assert not faults
