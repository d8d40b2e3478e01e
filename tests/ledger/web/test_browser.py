from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import ODD_ID, ODD_REF, query_of
from tests.support import read_csv

PAGES = [
    *(
        "/",
        "/investors",
        "/deals",
        "/units",
        "/differences?since=5",
        "/log",
        "/event?ref=V1b",
        "/report",
        "/verify",
        "/api/",
    ),
    *(f"{path}?{urlencode({'investor': ODD_ID})}" for path in ("/investor", "/explain")),
    f"/event?{urlencode({'ref': ODD_REF})}",
]


@pytest.fixture
def page(browser, viewer):
    with tab_on(browser, f"{str(viewer.base_url).rstrip('/')}/") as tab:
        yield tab


def test_every_page_fits_the_screen_and_can_be_read_by_all(page):
    for address in PAGES:
        assert page.goto(address).ok
        for width in (1280, 390):
            page.set_viewport_size({"width": width, "height": 800})
            check_page(page)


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
