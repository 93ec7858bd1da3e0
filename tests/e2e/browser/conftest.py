import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.installation import Demo

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def chromium_path():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("needs Chromium on the PATH, or its path in CHROMIUM")
    return path


@pytest.fixture(scope="session")
def demo(chromium_path, tmp_path_factory):
    """`sunrank demo` with its real worker. It is shared: change only a portfolio of your own."""
    with Demo(tmp_path_factory.mktemp("demo")) as running:
        yield running


@pytest.fixture(scope="module")
def browser(chromium_path):
    # Not for the whole session: Django refuses the database while Playwright's event loop runs.
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium_path, args=["--disable-background-networking"]
        )


@pytest.fixture
def visitor(browser, demo):
    """A page that is not signed in. A console error or a call to another host fails the test."""
    context = browser.new_context(base_url=demo.address, viewport={"width": 1280, "height": 900})
    context.set_default_timeout(90_000)
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    local = (demo.address, "data:", "blob:")
    page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    yield page
    context.close()
    assert not faults


@pytest.fixture
def page(visitor, demo):
    """A page signed in as the demo's user."""
    visitor.goto(demo.link)
    return visitor
