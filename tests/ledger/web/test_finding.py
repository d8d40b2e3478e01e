"""Searching, the names of downloads, and pages that outlive a bad file, in a real browser."""

from contextlib import ExitStack
from types import SimpleNamespace

import openpyxl
import pytest
from playwright.sync_api import expect

from ledger.web import server
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import Page, query_of, running
from tests.support import events

NAMES = "investor,name\nA1,Jiří Vzorek\nA10,Ана Примерова\nLEFT,Eva Vzorná\nNEW,Ivo Vzorný\n"
HISTORY = events("""
    2023-12-31 subscription A1 1000.00 class=A
    2023-12-31 subscription A10 1000.00 class=B
    2023-12-31 subscription Ана 1000.00 class=B
    2023-12-31 subscription Ива 1000.00 class=B
    2023-12-31 subscription LEFT 1000.00 class=A
    2024-01-31 redemption LEFT all class=A
    2024-01-31 valuation 5000.00
    2024-02-29 valuation 4000.00
    2024-03-31 valuation 4100.00 ref=V3
    2024-04-30 valuation 4100.00
    2024-05-31 valuation 4100.00
    2024-06-02 subscription NEW 100.00 class=A
""")
OVERPRINTED = """() => [...document.querySelectorAll(".chart")].flatMap(chart => {
    const boxes = [...chart.querySelectorAll("text[y='100%']")]
        .map(label => label.getBoundingClientRect()).filter(box => box.width);
    return boxes.slice(1).filter((box, at) => box.left < boxes[at].right + 4);
}).length"""


@pytest.fixture
def names(tmp_path):
    (path := tmp_path / "names.csv").write_text(NAMES, encoding="utf-8")
    return path


@pytest.fixture
def fund(new_book):
    book = new_book(name="Vzorový fond", classes={"A": {}, "B": {}})
    book.post(HISTORY)
    return book


@pytest.fixture
def tab_with(browser, fund, names):
    with ExitStack() as stack:

        def opened(**flags):
            address = stack.enter_context(running(fund.path, names=names, **flags))
            return stack.enter_context(tab_on(browser, address))

        yield opened


def search(tab, text):
    tab.get_by_label("Investor", exact=True).fill(text)
    with tab.expect_navigation():
        tab.keyboard.press("Enter")


def downloaded(tab, name):
    with tab.expect_download() as download:
        tab.get_by_role("link", name=name, exact=True).click()
    return download.value


def test_a_download_names_its_fund_its_class_and_its_investor(tab_with):
    tab = tab_with()
    tab.goto("/?class=B&as_of=2024-03")
    file = downloaded(tab, "Net assets as Excel")
    assert file.suggested_filename.startswith("Vzorový-fond-nav-class-B-2024-03-31-event-")
    with file.path().open("rb") as content:
        assert (
            openpyxl.load_workbook(content).active["A1"].value.startswith("Vzorový fond, class B: ")
        )
    tab.goto("/investors?class=A&search=jiri")
    assert (
        "-class-A-search-jiri-"
        in downloaded(tab, "Balances on 2024-05-31 (final) as CSV").suggested_filename
    )
    for who in ("Ана", "Ива"):
        tab.goto(f"/investor?investor={who}")
        name = downloaded(tab, "Statement (PDF)").suggested_filename
        assert name.startswith(f"Vzorový-fond-statement-investor-{who}-event-")


def test_a_command_heads_a_class_s_table_with_that_class(fund, feeledger):
    assert feeledger("nav", fund.path, "--class", "B").out.startswith("Vzorový fond, class B: ")


def test_a_search_takes_words_in_any_order_and_script_and_finds_those_with_no_balance(tab_with):
    tab = tab_with()
    tab.goto("/investors")
    for text, found in (("VZOREK, jiri", "A1 Jiří Vzorek"), ("primerova", "A10 Ана Примерова")):
        search(tab, text)
        expect(tab.locator("#balances tbody th")).to_have_text([found])
    search(tab, "vzorn")
    expect(tab.locator("#others li")).to_have_text(["LEFT Eva Vzorná", "NEW Ivo Vzorný"])
    check_page(tab)
    tab.get_by_role("link", name="NEW").click()
    expect(tab.get_by_role("heading", name="Pending orders")).to_be_visible()


def test_the_log_takes_a_name_but_an_exact_id_means_only_that_investor(tab_with):
    tab = tab_with()
    tab.goto("/log")
    for text, found in (("vzorna eva", ["LEFT"] * 2), ("A1", ["A1"]), ("a1", ["A10", "A1"])):
        search(tab, text)
        expect(tab.locator("#log a[href^='/investor']")).to_have_text(found)


def test_tabs_keep_the_class_and_the_search(tab_with):
    tab = tab_with()
    tab.goto("/deals?class=A&search=ivo&sort=price")
    tab.get_by_role("link", name="Pending orders", exact=True).click()
    expect(tab.locator("#deals tbody tr")).to_have_count(1)
    assert query_of(tab.url) == {"class": "A", "search": "ivo", "pending": "true"}
    tab.get_by_role("link", name="Units", exact=True).click()
    tab.wait_for_url("**/units?class=A")


def test_a_bad_row_of_the_names_file_costs_only_that_name(tab_with, names):
    names.write_text(NAMES + "Ана,\nA10,Another Sample\n", encoding="utf-8")
    tab = tab_with()
    tab.goto("/investors?search=a1")
    expect(tab.locator("#balances tbody th")).to_have_text(["A1 Jiří Vzorek", "A10"])
    expect(tab.get_by_role("alert")).to_contain_text(["names.csv, row 6", "names.csv, row 7"])
    check_page(tab)
    names.unlink()
    assert tab.reload().ok
    expect(tab.get_by_role("alert")).to_contain_text("names.csv")
    names.write_text(NAMES, encoding="utf-8")
    tab.reload()
    expect(tab.get_by_role("alert")).to_have_count(0)


def test_another_file_s_fault_is_not_laid_on_the_book(fund, names, viewer_of, tmp_path):
    (wording := tmp_path / "wording.toml").write_text('"Deals" = "Trades"')
    viewer = viewer_of(fund.path, names=names, wording=wording)
    wording.write_text('"Deals" = ')
    assert "wording.toml" in Page(viewer.get("/deals")).text
    names.write_text(NAMES + "Ана,\n", encoding="utf-8")
    refusal = Page(viewer.get("/statement.pdf?investor=A1"), 400).text
    assert "names.csv, row 6" in refusal
    assert "book cannot be read" not in refusal


def test_the_command_serves_the_other_books_beside_a_damaged_one(
    fund, feeledger, viewer_of, tmp_path, monkeypatch
):
    (damaged := tmp_path / "damaged.db").write_bytes(fund.path.read_bytes()[:5000])
    served = SimpleNamespace()
    monkeypatch.setattr(server, "run", lambda books, *_: setattr(served, "books", books))
    outcome = feeledger("serve", damaged, fund.path)
    assert (outcome.status, "damaged.db" in outcome.err) == (0, True)
    viewer = viewer_of(*served.books)
    funds = Page(viewer.get("/"))
    assert "the file is damaged" in funds.text
    assert "Net assets" in Page(viewer.get(funds.link("Vzorový fond"))).text
    assert viewer.get(funds.link("damaged.db")).status_code == 409


def test_a_narrow_screen_has_no_overprinted_label_and_shows_each_value_of_a_report(tab_with):
    tab = tab_with(language="sl")
    tab.set_viewport_size({"width": 390, "height": 800})
    tab.goto("/")
    assert tab.evaluate(OVERPRINTED) == 0
    for method in ("si-monthly", "si-kd"):
        tab.goto(f"/report?method={method}&class=A")
        check_page(tab)
        edges = tab.locator("#figures td.number").evaluate_all(
            "cells => cells.map(cell => cell.getBoundingClientRect().right)"
        )
        assert 0 < max(edges) <= 390
        expect(tab.locator(f"a[href^='/report.pdf?method={method}']")).to_be_visible()


def test_the_printed_address_admits_a_browser_that_clicks_it_on_another_page(browser, fund):
    with running(fund.path, write=True) as address, browser.new_page() as tab:
        for _ in range(2):
            tab.goto("about:blank")
            tab.set_content(f'<a href="{address}">the workbench</a>')
            tab.get_by_role("link").click()
            expect(tab.get_by_role("heading", level=1)).to_contain_text("Today")


def test_a_price_that_changed_is_nobody_s_and_the_api_lists_restatements(viewer):
    rows = Page(viewer.get("/differences?since=5&figures=true")).tables["changes"]
    assert {row[1] for row in rows if row[2] == "Price"} == {""}
    listed = viewer.get("/api/log?restatements=true").json()
    assert [row["ref"] for row in listed] == ["V1b"]
    assert viewer.get("/api/log?posted_by=nobody-at-all").json() == []


@pytest.mark.parametrize("text", ["opening", "closing", "50%"])
def test_a_user_s_own_name_is_never_taken_for_a_keyword(text, new_book, viewer_of):
    book = new_book(benchmark=text, risk_proxy=text, language="cs")
    viewer = viewer_of(book.path)
    assert viewer.get("/").text.count(f"<dd>{text}</dd>") == 2
    assert [row[1] for row in Page(viewer.get("/event?ref=terms")).tables["event"]].count(text) == 2


def test_a_sector_is_not_taken_for_an_asset_type(new_book, viewer_of):
    book = new_book()
    book.post(
        events("""
            2022-12-31 subscription ANNA 100.00
            2024-01-31 valuation 100.00
            2024-01-31 holding amount=100.00 name=Sample asset_type=bond sector=equity
        """)
    )
    page = Page(viewer_of(book.path).get("/report?method=si-monthly&group_by=sector&as_of=2024-01"))
    assert "equity" in page.column("figures", "Name")
    by_type = Page(viewer_of(book.path).get("/report?method=si-monthly"))
    assert "bond" not in by_type.column("figures", "Name")
