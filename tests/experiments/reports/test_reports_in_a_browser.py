import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from gridagora.experiments.reports.page import render_report

pytestmark = pytest.mark.slow

# The browser itself should call nobody either.
QUIET = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
PHONE, DESKTOP = 360, 1280


@pytest.fixture(scope="module")
def browser():
    program = shutil.which(os.environ.get("GRIDAGORA_CHROMIUM") or "chromium")
    if program is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Chromium was not found: put it on PATH, or its path in GRIDAGORA_CHROMIUM")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield chromium
        chromium.close()


@pytest.mark.parametrize(
    "name", ["feeder_run", "odd_run", "design_run", "swept_batch", "failed_batch", "study"]
)
def test_a_report_stands_alone_and_fits_a_phone(browser, name, request, tmp_path):
    file = tmp_path / "report.html"
    file.write_text(render_report(request.getfixturevalue(name)), encoding="utf-8")
    complaints, requests = [], []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(complaint))
        page.on("request", lambda sent: requests.append(sent.url))
        page.goto(file.as_uri())
        page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")

        decoded = page.eval_on_selector_all("img", "all => all.map(each => each.naturalWidth > 0)")
        assert all(decoded)
        assert decoded or name == "failed_batch"
        for width in (PHONE, DESKTOP):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
