"""Real Chromium against a real server. Any console error or outside request fails the test."""

import os

import pytest

from tests.browser.driver import App, Server, launch_chromium
from tests.online.servers import Services
from tests.support import program


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import sync_playwright

    program("chromium", "chromium-browser")
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def sample_server(chromium):
    """`panel serve app.py`."""
    with Server("-m", "panel", "serve", "app.py") as server:
        yield server


@pytest.fixture(scope="module")
def both(chromium, world, tmp_path_factory):
    """Local services that hold the module's `world`, and a server that fetches from them."""
    with Services(world) as services:
        cache = {"SEBAPP_CACHE": str(tmp_path_factory.mktemp("cache"))}
        env = os.environ | services.environment | cache
        with Server("-m", "sebapp", "serve", "--no-browser", env=env) as server:
            yield services, server


@pytest.fixture
def visit(chromium):
    """Open a page: `visit(server, "?c_s=100", size=(1280, 720))`."""
    opened = []

    def open_page(server, query="", **options):
        opened.append((App(chromium, server.url + query, **options), server, len(server.log)))
        return opened[-1][0]

    yield open_page
    for app, _, _ in opened:
        app.close()
    for app, server, start in opened:
        assert app.faults == []
        assert server.complaints(start) == []


@pytest.fixture
def app(visit, sample_server):
    """The sample, with its first map drawn."""
    return visit(sample_server).wait_for_map()
