"""Today, Close and Differences say only what is so."""

import io

import pytest
from playwright.sync_api import expect

from tests.ledger.bank.sample_bank import IBANS
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import Page, running
from tests.support import events


@pytest.fixture
def fund(new_book):
    """ANNA has paid and BORIS has not. Each redeems 100, and CYRIL's money waits for July."""
    book = new_book(settlement="posted", management_fee="0%", dealing="fee_day")
    history = """
        2024-05-31 subscription ANNA 1000
        2024-05-31 cash_in 1000 investor=ANNA
        2024-06-03 cash_in 300 investor=CYRIL
        2024-06-30 valuation 1000
        2024-06-30 subscription BORIS 500
        2024-06-30 redemption ANNA 100
        2024-06-30 redemption BORIS 100
        2024-06-03 subscription CYRIL 300
    """
    book.post(events(history))
    return book


def text_of(viewer, address, status=200):
    return Page(viewer.get(address), status).text


def test_today_offers_to_pay_only_what_pay_would(fund, viewer_of):
    viewer = viewer_of(fund.path, write=True)
    today = text_of(viewer, "/today")
    assert "To pay: 100.00 to investors." in today
    assert "100.00 is due, but cannot be paid yet." in today
    rows = f"investor,name,iban\n(fund),F,{IBANS['(fund)']}\nANNA,Sample One,\n"
    fund.people(load=io.BytesIO(rows.encode()))
    assert fund.pay("2024-07-01", dry_run=True).payments == ()
    today = text_of(viewer, "/today")
    assert "To pay" not in today
    assert "200.00 is due, but cannot be paid yet." in today


def test_close_names_an_unpaid_subscription_whatever_its_age(fund, viewer_of):
    close = text_of(viewer_of(fund.path, write=True), "/close")
    assert "1 investor has not paid 500.00 of subscriptions." in close
    assert "overdue" not in close


def test_today_does_not_call_money_overdue_that_waits_for_its_order(fund, viewer_of):
    fund.post(events("2024-07-02 subscription DANA 70\n2024-07-02 cash_in 70 investor=DANA"))
    today = Page(viewer_of(fund.path, write=True).get("/today"))
    assert today.column("overdue", "Investor") == ["ANNA", "BORIS", "BORIS", "Total"]


@pytest.fixture
def restated(book, viewer_of):
    history = (
        "2024-05-31 subscription ANNA 1000\n2024-06-30 valuation 1100\n2024-07-31 valuation 1200"
    )
    book.post(events(history))
    book.post(events("2024-06-30 subscription ANNA 50"), restate="found in the mail")
    return viewer_of(book.path)


def test_a_late_order_is_among_the_corrections(restated):
    page = Page(restated.get("/differences"))
    assert "found in the mail" in page.text
    assert page.link("Since before event 5").endswith("since=4")


def test_a_search_that_matches_no_one_clears_no_one(restated):
    text = text_of(restated, "/differences?since=4&search=nobody")
    assert "No investor matches." in text
    assert "Nobody was" not in text


def test_a_later_since_is_refused_and_flips_no_sign(restated):
    assert "later than event 4" in text_of(restated, "/differences?since=5&known_at=4", 400)


def test_in_a_browser_today_and_close_agree_with_what_is_paid(browser, fund):
    with running(fund.path, write=True) as address, tab_on(browser, address) as tab:
        tab.goto(address)
        main = tab.locator("main")
        expect(main).to_contain_text("To pay: 100.00 to investors.")
        expect(tab.locator("#overdue")).not_to_contain_text("CYRIL")
        check_page(tab)
        tab.goto("/close")
        expect(main).to_contain_text("1 investor has not paid 500.00 of subscriptions.")
        expect(main).not_to_contain_text("No cash is overdue")
        check_page(tab)
        fund.post(events("2024-06-30 cash_out 100 investor=ANNA"))
        tab.goto("/today")
        expect(main).to_contain_text("100.00 is due, but cannot be paid yet.")
        expect(main).not_to_contain_text("To pay")


def test_in_a_browser_differences_lead_from_a_late_order_and_clear_no_one(browser, book, restated):
    with running(book.path) as address, tab_on(browser, address) as tab:
        tab.goto("/differences")
        main = tab.locator("main")
        expect(main).not_to_contain_text("Nothing has been corrected")
        tab.get_by_role("link", name="Since before event 5").click()
        expect(main.locator("tbody").first).to_contain_text("ANNA")
        check_page(tab)
        main.locator("[name=search]:visible").fill("nobody")
        tab.keyboard.press("Enter")
        expect(main).to_contain_text("No investor matches.")
        expect(main).not_to_contain_text("Nobody was")
        assert "later than event 4" in tab.request.get("/differences?since=5&known_at=4").text()
