"""The report in a real browser."""

import shutil
from contextlib import contextmanager

import pytest

from tests.walkcount.display.samples import (
    CORE,
    MARKUP,
    around,
    awkward_result,
    replay_of,
    result_of,
)
from walkcount._report.page import write_report
from walkcount._terminal import printable

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
OFFLINE_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
pytestmark = pytest.mark.skipif(not BROWSER, reason="no Chromium or Chrome is on the PATH")


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=OFFLINE_FLAGS)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    run = replay_of(awkward_result(), start=MARKUP, groups=[f"{MARKUP}:{MARKUP}={MARKUP}"])
    run.service = run.service.model_copy(update={"api": f"</title>{MARKUP}"})
    write_report(run, path := tmp_path_factory.mktemp("report") / "report.html")
    return path


@contextmanager
def opened(browser, path, width):
    """A page with every fold open, which must log nothing and ask for nothing but itself."""
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    page.locator("details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    yield page
    page.close()
    assert complaints == []
    assert requests == [path.as_uri()]


def sizes(page, selector):
    return page.locator(selector).evaluate_all(
        "all => all.map(one => one.getBoundingClientRect()).map(box => [box.width, box.height])"
    )


@pytest.mark.parametrize("width", [1280, 360])
def test_every_plot_is_drawn_and_the_page_fits(browser, report, width):
    result = awkward_result()
    with opened(browser, report, width) as page:
        lines, bands = sizes(page, "#trace .estimate"), sizes(page, "#trace .band > *:not(defs)")
        [curve] = sizes(page, "#findings .curve")
        assert page.locator(".cards .meaning").first.is_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    # A group's triangles and paths have none, and nor has a share of unknowns that is 0.
    assert len(lines) == len(result.estimates) - 3 + len(result.whole_network)
    assert min(across for across, _ in lines) > 100
    # The whole network's edges have no interval.
    assert sum(across > 100 and up > 50 for across, up in bands) == len(lines) - 1
    assert min(curve) > 100


def test_the_answer_is_first_and_names_stay_text(browser, report):
    name = printable(MARKUP)
    with opened(browser, report, 1280) as page:
        answer = page.locator("main > section").first.inner_text()
        assert "384,000 to 420,000" in answer
        assert f"Warning. Never seen: {name}" in answer
        assert page.locator("img, script").count() == 0
        assert page.title().startswith(f"</title>{name}")
        assert page.locator("#groups .grid tbody th").all_inner_texts() == [name, name]
        assert f"We measured </title>{name} at" in page.locator("blockquote").inner_text()


def test_a_narrow_page_hides_no_interval_behind_a_scroll_bar(browser, tmp_path):
    result = result_of(estimates=CORE | {"triads[021U]": around(1_300_000.0)})
    write_report(replay_of(result), path := tmp_path / "report.html")
    with opened(browser, path, 360) as page:
        [(across, _)], [(room, _)] = (sizes(page, f"#findings .{n}") for n in ("listing", "scroll"))
    assert across <= room
