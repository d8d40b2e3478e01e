"""The page that tries other terms. The figures are worked in `posting/test_trying_terms.py`."""

import pytest
from playwright.sync_api import expect

from tests.ledger.posting.test_trying_terms import BOTH_KINDS, HISTORY, NO_FEES
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import Page, running
from tests.ledger.web.test_no_english import latin_in
from tests.support import events, read_csv


@BOTH_KINDS
def test_a_manager_tries_a_fee_and_then_a_later_start(browser, new_book, kind):
    book = new_book(**NO_FEES, **kind)
    book.post(HISTORY + events("2024-01-31 redemption ANNA all"))
    with running(book.path) as address, tab_on(browser, address) as tab:
        tab.goto("/")
        tab.get_by_role("link", name="What if").click()
        tab.get_by_label("A term, as it is now").select_option(label="Management fee: 0%")
        tab.get_by_label("Its other value").fill("12%")
        tab.keyboard.press("Enter")
        expect(tab.locator("#outcome tbody tr").first).to_contain_text("91.92")
        expect(tab.locator("#orders")).to_contain_text("1,185.92")
        expect(tab.locator(".chart polyline")).to_have_count(4)
        for width in (1280, 390):
            tab.set_viewport_size({"width": width, "height": 800})
            check_page(tab)

        tab.get_by_label("From", exact=True).fill("2024-01")
        tab.get_by_role("button", name="Compare").click()
        expect(tab.locator("#years")).to_contain_text("48.40")
        with tab.expect_download() as download:
            tab.get_by_role("link", name="CSV").first.click()
        assert read_csv(download.value.path().read_text())[0]["fee_change"] == "48.40"
        tab.get_by_role("link", name="Stop trying this").click()
        expect(tab.locator("#outcome")).to_have_count(0)


def test_a_bad_value_is_refused_with_the_form_kept(viewer):
    page = Page(viewer.get("/what-if?set=hurdle%3Dsoft&term=management_fee:1.rate&value=<b>"), 400)
    assert page.forms[-1] | {"from": ""} == {
        **{"set": "hurdle=soft", "term": "management_fee:1.rate", "value": "<b>"},
        **{"choice": "", "from": ""},
    }
    assert "<b>" in page.text


def test_one_part_of_a_tier_is_tried_in_the_funds_own_spelling(new_book, viewer_of):
    book = new_book(language="cs", performance_fee=[{"above": "5%", "rate": "10%"}])
    book.post(HISTORY)
    asked = {"term": "performance_fee:1.rate", "value": "12,5%"}
    page = Page(viewer_of(book.path).get("/what-if", params=asked, follow_redirects=True))
    assert page.url.params["set"] == 'performance_fee=[{rate = "12.5%", above = "5%"}]'


@pytest.mark.parametrize("query", ["term=management_fee:1.rate", "value=1", "set=no", "set=x%3D1"])
def test_half_a_setting_is_refused_on_the_page(viewer, query):
    assert Page(viewer.get(f"/what-if?{query}"), 400).choices["term"]


def test_a_term_that_is_tried_again_takes_the_place_of_the_first_try(viewer):
    address = "/what-if?set=management_fee%3D1%25&term=management_fee:1.rate&value=2%25"
    assert viewer.get(address).headers["location"] == "/what-if?set=management_fee%3D2%25"


@pytest.mark.parametrize("kind", [{}, {"fees_by": "class"}])
def test_the_page_has_no_english(new_book, viewer_of, kind):
    book = new_book(**NO_FEES, **kind, name="Фонд", language="mk")
    book.post(
        events("""
        2023-11-30 subscription ЛИДА 1000.00 ref=1
        2023-11-30 subscription ВЕРА 1000.00 ref=2
        2023-12-31 valuation 2200.00 ref=3
        2023-12-31 redemption ЛИДА 1099.00 ref=4
    """)
    )
    page = Page(viewer_of(book.path).get("/what-if?set=management_fee%3D12%25"))
    assert set(latin_in(page)) <= {"actual"}
