"""The page that tries other terms. The figures are worked in `posting/test_trying_terms.py`."""

from playwright.sync_api import expect

from tests.ledger.posting.test_trying_terms import BOTH_KINDS, HISTORY, NO_FEES
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import Page, running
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
    page = Page(viewer.get("/what-if?set=hurdle%3Dsoft&term=management_fee&value=<b>"), 400)
    assert page.forms[-1] | {"from": ""} == {
        **{"set": "hurdle=soft", "term": "management_fee", "value": "<b>"},
        **{"choice": "", "from": ""},
    }
    assert "<b>" in page.text


def test_a_term_with_no_value_gets_its_present_one_to_change(viewer):
    assert Page(viewer.get("/what-if?term=management_fee"), 400).forms[-1]["value"] == "1.2%"


def test_a_term_that_is_tried_again_takes_the_place_of_the_first_try(viewer):
    address = "/what-if?set=management_fee%3D1%25&term=management_fee&value=2%25"
    assert viewer.get(address).headers["location"] == "/what-if?set=management_fee%3D2%25"
