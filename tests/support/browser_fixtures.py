"""Serve the built site from a sub-path on loopback, and watch Chromium as it loads it."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from book.common.browsers import NO_BROWSER, find_browser
from book.common.notebooks import ROOT
from book.tools.lite import build as lite
from support.jupyterlab import PATIENCE
from support.serving import serve

# Whatever a test fails to intercept, such as a request from a service worker, cannot get out.
LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"

expect.set_options(timeout=30_000)  # only a guard against hanging; other tests share the cores


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"browser", "site"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="module")
def browser():
    """It lasts only for a module, since no kernel can be run while Playwright is."""
    path = find_browser()
    if not path:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(NO_BROWSER)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[LOOPBACK_ONLY])


@pytest.fixture(scope="module")
def site():
    built = ROOT / "_build/html"
    assert (built / "index.html").exists(), "run `make book` first"
    with serve(built) as address:
        yield address


@pytest.fixture
def page(browser, site):
    """A page that fails its test on an outside request, a missing file or a script error."""
    faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.route(re.compile(f"^(?!{re.escape(site)})"), refuse)
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    page.on("response", lambda r: r.status >= 400 and faults.append(f"{r.status}: {r.url}"))
    yield page
    context.close()
    assert not faults


@pytest.fixture(scope="module")
def runtime():
    return lite.runtime_folder() or pytest.skip(
        "to run notebooks in the browser, run `make pyodide` and set SCA_PYODIDE=_build/pyodide"
    )


@pytest.fixture(scope="module")
def online(runtime, tmp_path_factory):
    """The built JupyterLite site as it is published, with no runtime of its own."""
    copy = tmp_path_factory.mktemp("online") / "lite"
    shutil.copytree(ROOT / "_build/html/lite", copy, ignore=shutil.ignore_patterns("pyodide"))
    lite.use_runtime(copy, None)
    with serve(copy) as address:
        yield address


@pytest.fixture
def reader(browser):
    """A browser profile in which Python is for ever about to start."""
    never = {
        "body": "self.loadPyodide = () => new Promise(() => {})",
        "content_type": "text/javascript",
        "headers": {"Access-Control-Allow-Origin": "*"},
    }
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE / 4)
        context.route(f"{lite.CDN}*", lambda route: route.fulfill(**never))
        yield context


@pytest.fixture
def from_cdn():
    return []


@pytest.fixture
def tab(browser, runtime, from_cdn):
    """A page whose requests to the CDN are answered from the folder. No other may go outside."""
    outside = []

    def answer(route):
        if route.request.url.startswith(lite.CDN):
            from_cdn.append(runtime / route.request.url.removeprefix(lite.CDN))
            route.fulfill(path=from_cdn[-1], headers={"Access-Control-Allow-Origin": "*"})
        else:
            outside.append(route.request.url)
            route.abort()

    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.route(lambda url: not url.startswith("http://127.0.0.1:"), answer)
    yield context.new_page()
    context.close()
    assert not outside
