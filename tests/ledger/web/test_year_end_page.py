"""The year's tie-outs and its file, in a real browser."""

import io

import pytest
from playwright.sync_api import expect

from ledger.web.requests import long_work
from tests.ledger.web import unit_fund
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import Page, running


@pytest.fixture
def units(new_book):
    (book := new_book(**unit_fund.TERMS)).post(unit_fund.HISTORY, accept_move=True)
    return book


@pytest.mark.parametrize(("fund", "tie_outs"), [("own_fund", 4), ("units", 11)])
def test_the_button_gives_the_file_that_the_command_would(
    request, browser, monkeypatch, fund, tie_outs
):
    book = request.getfixturevalue(fund)
    with running(book.path, write=True) as address, tab_on(browser, address) as tab:
        tab.goto(address)
        tab.get_by_role("link", name="Year end").click()
        expect(tab.get_by_text("This year is not closed")).to_be_visible()
        expect(tab.get_by_text("Holds", exact=True)).to_have_count(tie_outs)
        for width in (390, 1280):
            tab.set_viewport_size({"width": width, "height": 800})
            check_page(tab)
        tab.get_by_role("link", name="2023", exact=True).click()
        expect(tab.get_by_text("The year is closed.")).to_be_visible()
        tab.get_by_label("seed").fill("ours")
        monkeypatch.setattr(long_work, "QUICK_SECONDS", 0)
        with tab.expect_download(timeout=120_000) as sent:
            tab.get_by_role("button", name="Download the file").click()
        book.year_end(2023, file := io.BytesIO(), seed="ours")
        assert sent.value.path().read_bytes() == file.getvalue()


def test_a_fund_with_no_valuation_has_no_year_yet(book, viewer_of):
    viewer = viewer_of(book.path)
    assert "There is no valuation yet" in Page(viewer.get("/year-end")).text
    assert "has no valuation from" in Page(viewer.get("/year-end.zip?year=2024"), 400).text
