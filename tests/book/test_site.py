"""The built site, as a reader with no network sees it. `make test-site` runs these."""

import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

pytestmark = pytest.mark.site

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
PAGES = sorted(
    name
    for path in SITE.rglob("*.html")
    if not (name := path.relative_to(SITE).as_posix()).startswith(("_", "search", "genindex"))
)

FAULTS = """() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("pre, code, mjx-container, script").forEach((x) => x.remove());
    return [
        ...all("mjx-merror, mjx-mtext[style*='red']").map((x) => "TeX error: " + x.outerHTML),
        ...all(".math").filter((x) => !x.querySelector("mjx-container")).map((x) => x.textContent),
        ...(prose.textContent.match(/\\$[^$]*\\$|\\\\[a-z]{3,}/g) ?? []).map((x) => "TeX: " + x),
        ...all("article img").filter((x) => !x.naturalWidth).map((x) => "broken: " + x.src),
        ...all("article img").filter((x) => !/ /.test(x.alt)).map((x) => "no alt text: " + x.src),
        ...all(".stderr, .traceback").map((x) => "stray output: " + x.textContent),
        ...(document.documentElement.scrollWidth > innerWidth ? ["scrolls sideways"] : []),
    ];
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def origin():
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    if path is None:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def tab(browser, origin):
    """A phone-sized tab that reaches no other host, and fails the test on any error."""
    page, errors = browser.new_page(viewport={"width": 390, "height": 800}), []
    page.route(lambda url: not url.startswith(origin), lambda route: route.abort())
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda log: log.type == "error" and errors.append((log.text, log.location)))
    yield page
    page.close()
    assert [error for error in errors if "favicon" not in str(error)] == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_sound(tab, origin, name):
    tab.goto(origin + name)
    tab.evaluate("window.MathJax?.startup?.promise")
    assert tab.evaluate(FAULTS) == []

    links = set(tab.evaluate("[...document.links].map((a) => a.href)"))
    for link in (urlsplit(link) for link in links if link.startswith(origin)):
        target = SITE / unquote(link.path[1:])
        assert target.is_file(), link.geturl()
        if link.fragment:
            assert f'id="{unquote(link.fragment)}"' in target.read_text("utf-8"), link.geturl()
    notebook = Path(name).with_suffix(".ipynb").as_posix()
    if (ROOT / "notebooks" / notebook).exists():
        assert f"{origin}_sources/{notebook}" in links


def test_search_finds_a_chapter(tab, origin):
    tab.goto(origin + "search.html?q=quasi-stationary")
    found = tab.locator("#search-results a[href*='foundations/quasi-stationary.html']").first
    found.wait_for()
    assert found.inner_text()


def test_a_slider_shows_one_frame_at_a_time(tab, origin):
    tab.goto(origin + "closing/explore.html")
    sliders = tab.locator(".slider").all()
    assert len(sliders) == 3
    for slider in sliders:
        before = slider.locator("img:visible").get_attribute("src")
        slider.locator("input").fill("2")
        frame = slider.locator("img:visible")
        assert frame.get_attribute("src") != before
        assert slider.locator("output").inner_text() == frame.get_attribute("data-value")


@pytest.mark.parametrize(
    ("name", "layer"),
    [
        ("sisnet.simulate", "simulation"),
        ("sisnet.Network.edges", "networks"),
        ("sisnet.theory.localization.threshold_bound", "theory"),
    ],
)
def test_a_link_into_the_reference_reaches_the_entry_and_its_source(tab, origin, name, layer):
    tab.goto(f"{origin}api.html#{name}", wait_until="commit")
    tab.wait_for_url(f"{origin}api/{layer}.html#{name}")
    tab.locator(f"[id='{name}'] .viewcode-link").click()
    tab.wait_for_url(f"{origin}_modules/**")
    assert f"def {name.split('.')[-1]}(" in tab.locator(":target").inner_text()
