"""A unit fund's own pages and forms, and a month of it in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.ledger.bank import sample_bank as bank
from tests.ledger.web import bank_fund
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import Page, running
from tests.ledger.web.test_a_month import transfers_in
from tests.support import events

OWN_PAGES = {"/classes", "/gains", "/parcels"}


@pytest.fixture
def get(units_book, viewer_of):
    client = viewer_of(units_book.path, write=True)
    return lambda address: Page(client.get(address))


def addresses_on(page):
    return {link["href"] for _, link in page.links}


def test_only_a_unit_fund_is_offered_classes_gains_and_parcels(get, viewer):
    routes = OWN_PAGES | {f"/api{each}" for each in OWN_PAGES}
    assert routes <= addresses_on(get("/api/"))
    assert not routes & addresses_on(Page(viewer.get("/api/")))
    assert "balances" in Page(viewer.get("/parcels"), 400).text


def test_an_investor_s_page_has_their_parcels_gains_and_tax(get):
    page = get("/investor?investor=ЛИДА")
    # 40 of the 100 units that cost 800.00 left. The plan's 105.00 bought 10 units at 10.10.
    assert [row[1:4] for row in page.tables["parcels"][1:3]] == [
        ["2022-05-10", "60", "480.00"],
        ["2024-01-31", "10", "101.00"],
    ]
    # At the cap of 12% a year the price is 10.1517 on 15 February. 1% of 406.07 is the charge.
    assert page.tables["gains"][1][2:5] == ["320.00", "402.01", "82.01"]
    assert page.column("deals", "Tax") == ["8.20", "0.00", "0.00", "8.20"]


@pytest.mark.parametrize("address", ["/investors", "/investor?investor=ВЕРА", "/close"])
def test_a_holder_s_fees_are_shown_as_borne_and_never_as_accrued_or_charged(address, get):
    page = get(address)
    header, *_ = page.tables.get("balances") or page.tables["fees"]
    assert [each for each in header if "accrued" in each or "charged" in each] == []
    assert "The class pays the fees" in page.text
    assert "not charged yet" not in page.text


def test_deals_sort_by_units_whatever_their_class_s_decimals(get):
    units = get("/deals?sort=units&order=desc&from=2024-02&to=2024-02").column("deals", "Units")
    assert units == ["50.0000", "40", "2.500000", "2.500000", ""]


def test_a_class_s_units_add_up_in_its_own_decimals(get):
    # 50 units, less the one that was switched, were split in two.
    assert get("/units?class=Ј").column("units", "Closing units")[-1] == "98.000000"
    assert get("/investors?class=Ј").column("balances", "Units")[-1] == "98.000000"
    assert "divided by the price" not in get("/units").text


def test_the_terms_say_a_priority_in_words(get):
    said = "Priority: at least 6% a year, at most 12% a year, a shortfall is made up later, the"
    assert f"Initial price until: 2024-01-15, {said} rest goes to class Ј" in get("/").text


def test_a_form_offers_only_what_its_kind_of_fund_can_take(get, clerk):
    assert "cell.cost" in get("/enter?form=order").actions["/enter"]
    assert "cell.cost" not in Page(clerk.get("/enter?form=order")).actions["/enter"]
    assert "tax" in get("/enter?form=cash").choices["cell.account"]
    assert "tax" not in Page(clerk.get("/enter?form=cash")).choices["cell.account"]
    assert "after_dealing" not in get("/correct?ref=6").choices["cell.basis"]
    assert "cell.crystallise" not in get("/correct?ref=9").choices
    opening = get("/correct?ref=1").actions["/enter"].keys()
    assert {"cell.units", "cell.cost", "cell.held_since"} <= opening
    assert not {"cell.amount", "cell.mark", "cell.loss_carried"} & opening


def test_a_junior_class_that_is_worth_nothing_is_shown(units_book, get):
    units_book.post(events("2024-04-30 valuation 500.00"))
    assert get("/classes?class=Ј").column("classes", "Price")[0] == "0.0000"
    assert "to 0.0000 on 2024-04-30" in get("/").source
    for address in ("/investors", "/investor?investor=БОРИС", "/deals?sort=units", "/parcels"):
        assert get(address).tables


def test_a_unit_fund_s_month_in_the_browser(browser, new_book, tmp_path):
    terms = {"fees_by": "class", "management_fee": "1.2%", "gains_tax": "19%", "max_move": "90%"}
    book = new_book(**bank_fund.TERMS | terms | {"unit_decimals": 0, "remainder": "investor"})
    launch = """
        2023-12-31 subscription ANNA 3000.00
        2023-12-31 cash_in 3000.00 investor=ANNA
    """
    bank_fund.launched(book, events(launch))
    book.people("(tax)", set={"name": "Sample Tax Office", "iban": bank.IBANS["BROKER"]})
    credit = bank.entry("2024-01-10", "400.00", "B1", "BORIS")
    (tmp_path / "statement.xml").write_bytes(bank.statement(credit))

    with running(book.path, write=True) as address, tab_on(browser, address) as tab:

        def press(role, name):
            check_page(tab)
            with tab.expect_navigation():
                tab.get_by_role(role, name=name, exact=True).first.click()

        def post():
            press("button", "Preview")
            press("button", "Post")

        def enter(form, kind=None, **fields):
            tab.goto(f"/enter?form={form}")
            if kind:
                tab.get_by_label("Type").select_option(kind)
            for label, value in fields.items():
                tab.get_by_label(label, exact=True).fill(value)
            post()

        def download(name):
            with tab.expect_download(timeout=60_000) as started:
                tab.get_by_role("link", name=name).click()
            return started.value.path()

        tab.set_viewport_size({"width": 390, "height": 800})
        tab.goto(address)
        enter("plan", Date="2024-01-02", Investor="BORIS")
        press("link", "Post")
        tab.get_by_label("Choose or drop a file").set_input_files(tmp_path / "statement.xml")
        post()
        enter("order", "redemption", Date="2024-01-20", Investor="ANNA", Units="10")
        enter("valuation", Date="2024-01-31", Amount="4900.00")

        # 4,500.00 less its fee of 4.50 is 149.85 a unit. ANNA gains 498.50, and 19% is 94.72.
        press("link", "Classes")
        expect(tab.locator("#classes")).to_contain_text("149.8500")
        press("link", "Gains realised")
        expect(tab.locator("#gains")).to_contain_text("498.50")
        press("link", "Parcels")
        press("link", "BORIS")
        expect(tab.locator("#parcels")).to_contain_text("299.70")
        press("link", "Close the month")
        assert download("Download the documents").stat().st_size
        press("link", "Pay")
        tab.get_by_label("Day of payment").fill("2024-02-02")
        tab.get_by_label("Pay the withheld tax too").check()
        press("button", "Preview")
        press("button", "Order the payments")
        transfers = transfers_in(download("Download the bank file"))
    assert transfers == {bank.IBANS["ANNA"]: "1403.78", bank.IBANS["BROKER"]: "94.72"}
