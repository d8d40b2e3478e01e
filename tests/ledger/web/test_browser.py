from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.ledger.web.support import ODD_ID, ODD_REF, query_of
from tests.programs import program
from tests.support import read_csv

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PAGES = [
    *("/", "/investors", "/log", "/event?ref=V1b", "/report", "/verify", "/api/"),
    *(f"{path}?{urlencode({'investor': ODD_ID})}" for path in ("/investor", "/explain")),
    f"/event?{urlencode({'ref': ODD_REF})}",
]

# What would shut someone out: a field with no label, a header with no scope, or faint text.
BARRIERS = """() => {
    const all = selector => [...document.querySelectorAll(selector)];
    const channels = colour => colour.match(/[\\d.]+/g).map(Number);
    const linear = c => c <= 10 ? c / 3294 : ((c / 255 + 0.055) / 1.055) ** 2.4;
    const light = ([r, g, b]) => 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b);
    const ground = e => {
        const colour = channels(getComputedStyle(e).backgroundColor);
        return colour[3] === 0 ? ground(e.parentElement) : colour;
    };
    const contrast = e => {
        const both = [channels(getComputedStyle(e).color), ground(e)].map(c => light(c) + 0.05);
        return Math.max(...both) / Math.min(...both);
    };
    return [
        ...all("input:not([type=hidden]), select").filter(e => !e.labels.length),
        ...all("th:not([scope]), .chart > svg:not([aria-label])"),
        ...all("body :not([aria-disabled])").filter(e => contrast(e) < 4.5),
    ].map(e => e.outerHTML.slice(0, 80));
}"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program("chromium"), args=OFFLINE)
        yield launched
        launched.close()


@pytest.fixture
def page(browser, viewer):
    """A tab that fails its test on any error, dialog or request to somewhere else."""
    home, faults = str(viewer.base_url).rstrip("/") + "/", []
    tab = browser.new_page(base_url=home)
    tab.on("console", lambda message: faults.append(message.text))
    tab.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    tab.on("request", lambda sent: sent.url.startswith((home, "data:")) or faults.append(sent.url))
    yield tab
    tab.close()
    assert faults == []


@pytest.mark.parametrize("width", [1280, 390])
def test_every_page_fits_the_screen_and_can_be_read_by_all(width, page):
    page.set_viewport_size({"width": width, "height": 800})
    for address in PAGES:
        assert page.goto(address).ok
        assert page.evaluate("document.documentElement.scrollWidth") <= width, address
        assert page.evaluate(BARRIERS) == [], address
        expect(page.get_by_role("heading", level=1)).to_have_count(1)


def test_an_auditor_follows_a_past_fee_to_its_event(page):
    page.goto("/")
    page.get_by_label("As of").fill("2024-01")
    page.get_by_label("Known at").fill("5")
    page.get_by_role("button", name="Show").click()
    page.get_by_role("link", name="4.00", exact=True).click()
    page.get_by_role("link", name="3.00", exact=True).click()
    page.get_by_role("link", name="V1", exact=True).first.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Event 4: valuation")
    assert query_of(page.url) == {"ref": "V1", "as_of": "2024-01", "known_at": "5"}
    page.get_by_role("link", name="Back to now").click()
    expect(page.get_by_text("This event no longer counts")).to_be_visible()


def test_an_odd_id_survives_a_search_a_change_of_state_and_a_download(page):
    page.goto("/investors?sort=gain")
    page.get_by_label("Investor", exact=True).fill("<SCRIPT>")
    page.keyboard.press("Enter")
    page.wait_for_url(lambda url: query_of(url) == {"sort": "gain", "search": "<SCRIPT>"})
    page.get_by_role("link", name=ODD_ID).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(ODD_ID)
    page.get_by_label("Known at").fill("8")
    page.keyboard.press("Enter")
    page.wait_for_url(lambda url: query_of(url) == {"investor": ODD_ID, "known_at": "8"})
    with page.expect_download() as download:
        page.get_by_role("link", name="Deals as CSV").click()
    assert [row["ref"] for row in read_csv(download.value.path().read_text())] == [ODD_REF]


def test_a_reports_form_sends_only_the_choices_of_its_method(page):
    page.goto("/report?as_of=2024-01&calendar=true")
    page.get_by_role("link", name="Macedonian").click()
    page.get_by_label("Two decimals").check()
    page.get_by_role("button", name="Apply").click()
    chosen = {"method": "mk", "as_of": "2024-01", "series": "nav", "publish": "true"}
    page.wait_for_url(lambda url: query_of(url) == chosen)
    expect(page.get_by_label("Two decimals")).to_be_checked()
