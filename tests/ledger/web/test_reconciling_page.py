"""The page for a parallel run. The figures are worked in `audit/test_parallel_run.py`."""

import pytest
from playwright.sync_api import expect

from tests.ledger.audit.test_parallel_run import BOTH_KINDS, HISTORY, TERMS
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import Page, running, send
from tests.ledger.web.test_no_english import latin_in
from tests.support import events, read_csv


def compared(client, text, **fields):
    form = Page(client.get("/reconcile"))
    return send(client, form, "/reconcile", fields, {"file": ("цени", text.encode())})


@BOTH_KINDS
def test_a_clerk_names_a_files_columns_and_follows_the_guess(browser, new_book, tmp_path, kind):
    (book := new_book(**TERMS, **kind)).post(HISTORY)
    head = book.position()
    (path := tmp_path / "official.csv").write_text("2023-12-31,100\n2024-01-31,109.89\n")
    with running(book.path, write=True) as address, tab_on(browser, address) as tab:
        tab.goto(address)
        tab.get_by_role("link", name="Reconcile").click()
        tab.get_by_label("Choose or drop a file").set_input_files(path)
        tab.get_by_role("button", name="Compare").click()
        expect(tab.get_by_role("alert")).to_contain_text("no row is a header", ignore_case=True)
        tab.get_by_label("The columns, in order").fill("date,price")
        tab.get_by_role("button", name="Compare").click()
        lead = tab.get_by_role("status")
        expect(lead).to_contain_text("The first day that differs is 2024-01-31. As a guess")
        for width in (1280, 390):
            tab.set_viewport_size({"width": width, "height": 800})
            check_page(tab)
        with tab.expect_download() as download:
            tab.get_by_role("link", name="CSV").click()
        assert read_csv(download.value.path().read_text())[0]["difference"] == "1.9780"
        lead.get_by_role("link", name="Performance fee").click()
        expect(tab.get_by_role("main")).to_contain_text("1,978.00")
    assert book.position() == head


def test_a_column_is_named_and_a_tolerance_given_without_sending_the_file_again(bench):
    page = compared(bench, "date,NAV\n2023-12-31,4000.50")
    page = send(bench, page, "/reconcile", {"column.NAV": "post_fee_nav"})
    assert page.column("differences", "Difference") == ["0.50"]
    assert "Every figure agrees." in send(bench, page, "/reconcile", {"tolerance": "0.5"}).text


def test_a_file_that_is_no_longer_kept_is_asked_for_again(bench):
    assert "no longer kept" in Page(bench.get("/reconcile?ticket=old"), 404).text


@pytest.mark.parametrize(
    "text",
    [
        "датум;цена\n2020-01-31;5\n2023-12-31;101\n2024-01-05;100",
        "датум;цена\n2024-01-05;100",
        "датум;цена\n2023-12-31;100",
        "датум;цена\n2023-12-31;100\n2023-12-31;100",
        "датум;инвеститор;price\n2023-12-31;ВЕРА;100",
    ],
)
def test_the_page_has_no_english(new_book, viewer_of, text):
    book = new_book(name="Фонд", language="mk")
    book.post(events("2023-12-31 subscription ЛИДА 1000.00"))
    page = compared(viewer_of(book.path, write=True), text)
    before_the_form = page.text.partition("Спореди повторно")[0]
    page.text = before_the_form
    assert set(latin_in(page)) <= {"investor", "class"}  # the names of columns
