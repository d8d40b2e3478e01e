"""Pages and actions in funds that keep cash, or have classes and a yearly fee."""

import datetime as dt
import io
import shutil
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from events import stored
from ledger import Ledger
from ledger.output import listings
from ledger.web.books.reader import PageLedger
from ledger.web.pages import today_pages
from ledger.web.tables.selection import Selection
from tests.ledger.bank import sample_bank as bank
from tests.ledger.web.support import Page, crawl, send, serving, upload
from tests.support import events, read_csv

FLAT = {"management_fee": "1.2%", "performance_fee": []}


@pytest.fixture(scope="module")
def classes(classes_book):
    with serving(classes_book) as client:
        yield client


@pytest.fixture
def owing(new_book):
    """ANNA is owed 200.00 and the manager 4.00, and BORIS never paid 1,000.00 of his 3,000.00."""
    book = new_book(settlement="posted", **FLAT)
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00
            2023-12-31 subscription BORIS 3000.00
            2023-12-31 cash_in 1000.00 investor=ANNA
            2023-12-31 cash_in 2000.00 investor=BORIS
            2024-01-31 redemption ANNA 200.00
            2024-01-31 valuation 4000.00 ref=V1
        """),
        close=True,
    )
    return book


@pytest.fixture
def accounts(tmp_path):
    (file := tmp_path / "accounts.csv").write_text(bank.ACCOUNTS, encoding="utf-8")
    return file


@pytest.fixture
def paying(owing, accounts, viewer_of):
    return viewer_of(owing.path, write=True, accounts=accounts)


def preview_payments(bench, files=None, **fields):
    chosen = {"on": "2024-02-02", "format": "xml"} | fields
    return send(bench, Page(bench.get("/pay")), "/pay", chosen, files)


def amounts_in(response):
    return bank.texts(ElementTree.fromstring(response.content), "InstdAmt")


def test_what_is_owed_is_listed_and_leads_to_its_movements(owing, viewer_of):
    viewer = viewer_of(owing.path)
    page = Page(viewer.get(Page(viewer.get("/")).link("Owed")))
    assert page.tables["owed"][1:4] == [
        ["The manager", "fees", "4.00", "2024-01-31"],
        ["ANNA", "payouts", "200.00", "2024-01-31"],
        ["BORIS", "subscriptions", "-1,000.00", "2023-12-31"],
    ]
    moved = Page(viewer.get(page.link("Movements")))
    assert "management fee" in moved.column("owed", "Type")
    assert moved.link("2024-01") is None
    assert Page(viewer.get(page.link("ANNA"))).column("owed", "Owed by the fund") == ["200.00"]


def test_someone_whose_money_came_before_any_order_has_a_page(owing, viewer_of):
    owing.post(events("2024-02-01 cash_in 70.00 investor=CYRIL"))
    viewer = viewer_of(owing.path)
    assert Page(viewer.get("/investor?investor=CYRIL")).column("owed", "Owed by the fund") == [
        "70.00"
    ]
    assert viewer.get("/investor?investor=NOBODY").status_code == 404


@pytest.mark.parametrize(("day", "overdue"), [(7, ["BORIS"]), (8, ["ANNA", "BORIS", "Total"])])
def test_today_names_overdue_cash_and_what_is_to_pay(day, overdue, paying, monkeypatch):
    monkeypatch.setattr(today_pages, "local_today", lambda: dt.date(2024, 2, day))
    today = Page(paying.get("/today"))
    assert today.column("overdue", "Investor") == overdue
    assert "To pay: 200.00 to investors. The manager is owed 4.00." in today.text


def test_payments_are_ordered_once_and_their_file_can_be_had_again(paying, owing):
    head, (first, second) = owing.position().seq, (preview_payments(paying) for _ in range(2))
    assert (first.column("payments", "Amount"), owing.position().seq) == (["200.00"], head)
    assert first.link("Download the bank file") is None
    for _ in range(2):
        file = paying.get(send(paying, first, "/confirm").link("Download the bank file"))
    assert amounts_in(file) == ["200.00"]
    assert "nothing to pay" in send(paying, second, "/confirm").text
    again = paying.get(Page(paying.get("/pay")).link("XML, pain.001.001.03"))
    assert (again.content, owing.position().seq) == (file.content, head + 1)


def test_the_file_pays_the_accounts_that_were_previewed(paying, accounts):
    preview = preview_payments(paying)
    accounts.write_text(bank.ACCOUNTS.replace(bank.IBANS["ANNA"], bank.IBANS["BROKER"]), "utf-8")
    file = paying.get(send(paying, preview, "/confirm").link("Download the bank file"))
    assert preview.column("payments", "IBAN") == [bank.IBANS["ANNA"]]
    assert bank.IBANS["ANNA"] in file.text


def test_the_banks_statement_is_posted_like_any_file(owing, viewer_of):
    bench = viewer_of(owing.path, write=True)
    statement = bank.statement(bank.entry("2024-02-02", "1000.00", "B1", "BORIS")).decode()
    refused = upload(bench, statement, "statement.xml")
    assert "--" not in refused.text
    preview = send(bench, refused, "/post", files={"accounts": ("a.csv", bank.ACCOUNTS.encode())})
    send(bench, preview, "/confirm")
    assert "subscriptions BORIS" not in bank.owed(owing)
    assert preview_payments(bench).column("payments", "Investor") == ["ANNA"]


def test_a_bad_accounts_file_is_refused_and_not_kept(owing, viewer_of):
    bench = viewer_of(owing.path, write=True)
    form, chosen = Page(bench.get("/pay")), {"on": "2024-02-02", "format": "xml"}
    assert "a.csv" in send(bench, form, "/pay", chosen, {"accounts": ("a.csv", b"x\n1")}, 400).text
    assert "no accounts file" in send(bench, form, "/pay", chosen, status=400).text


def test_what_was_due_can_be_recorded_as_paid(paying, owing):
    chosen = {"day": "2024-02-02", "account": "payouts"}
    preview = send(paying, Page(paying.get("/pay")), "/settle", chosen)
    assert preview.tables["rows"][1][:4] == ["2024-02-02", "cash out", "ANNA", "200.00"]
    send(paying, preview, "/confirm")
    assert set(bank.owed(owing)) == {"fees", "subscriptions BORIS"}


def test_a_correction_says_what_is_then_owed_before_it_asks_why(paying):
    preview = send(paying, Page(paying.get("/correct?ref=V1")), "/enter", {"cell.amount": "4400"})
    assert "the manager is owed 4.40" in preview.text
    assert "reason" in preview.actions["/confirm"]
    send(paying, preview, "/confirm", {"reason": "mispriced"})
    errors = Page(paying.get("/differences?since=8&prices=true"))
    assert errors.tables["changes"][1][:4] == ["2024-01-31", "99.9000", "109.8900", "-9.0909"]


def test_each_class_has_its_price_and_units_of_different_classes_are_not_added(classes):
    fund = Page(classes.get("/"))
    for row in classes.get("/api/prices?from=2025-12-31").json():
        assert f"Unit price, class {row['class']} {Decimal(row['price']):,}" in fund.text
    everyone = Page(classes.get("/investors"))
    assert everyone.column("balances", "Units")[-1] == ""
    of_one = Page(classes.get(everyone.link("Class A")))
    rows = read_csv(classes.get(of_one.link("CSV")).text)
    assert {row["class"] for row in rows} == {"A"}
    for label, column in {
        "Units": "units",
        "Performance fee accrued": "performance_fee_accrued",
    }.items():
        assert of_one.column("balances", label)[-1] == f"{sum(Decimal(r[column]) for r in rows):,}"


def test_a_fund_with_classes_and_cash_has_no_dead_link(classes):
    assert {"/owed", "/units", "/log", "/report"} <= dict(crawl(classes, "/")).keys()


def test_a_report_is_of_one_class_and_so_are_its_documents(classes):
    first = Page(classes.get("/report", follow_redirects=True))
    page = Page(classes.get(first.link("Class I")))
    for link in ("Factsheet (PDF)", "This report (PDF)"):
        pdf = PdfReader(io.BytesIO(classes.get(page.link(link)).content))
        assert "ZZSAMPLE00I2" in pdf.pages[0].extract_text()


def test_the_standard_class_can_be_chosen_beside_a_named_one(book, viewer_of):
    book.post(events("2023-12-31 subscription ANNA 10.00"))
    book.amend(start="2024-01-01", set={"classes.B.management_fee": "2%"})
    book.post(events("2024-01-15 valuation 10.00\n2024-01-15 subscription ANNA 7.00 class=B"))
    viewer = viewer_of(book.path)
    standard = Page(viewer.get(Page(viewer.get("/deals")).link("Standard class")))
    assert standard.column("deals", "Amount") == ["10.00"]
    assert {"steps", "steps-2"} <= Page(viewer.get("/explain?investor=ANNA")).tables.keys()
    assert viewer.get("/report", follow_redirects=True).status_code == 200


def test_a_split_is_no_fall_in_the_chart(new_book, viewer_of):
    book = new_book(management_fee="0%", performance_fee=[])
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00
            2024-01-15 split 10
            2024-01-31 valuation 1100.00
        """)
    )
    assert (
        "From 10.0000 on 2023-12-31 to 11.0000 on 2024-01-31" in viewer_of(book.path).get("/").text
    )


@pytest.mark.parametrize("share_class", [None, "A"])
@pytest.mark.parametrize(
    ("shape", "columns", "rows", "days"),
    [
        (listings.BALANCES.page_columns, PageLedger.balance_columns, Ledger.balances, ()),
        (
            listings.DEALS.page_columns,
            PageLedger.deal_columns,
            Ledger.deals,
            ("2023-01", "2025-11"),
        ),
        (listings.UNITS.page_columns, PageLedger.unit_columns, Ledger.units, ("2024-01", None)),
    ],
)
def test_a_listing_read_from_columns_is_that_of_the_rows(
    shape, columns, rows, days, share_class, classes_book
):
    with PageLedger.open(classes_book, read_only=True) as book:
        asked = {"as_of": None, "known_at": None, "share_class": share_class}
        ours, theirs = (Selection.of(read(book, *days, **asked)) for read in (columns, rows))
    assert list(ours) == list(theirs) != []
    for column in shape.columns:
        assert list(ours.sorted(column, True)) == list(theirs.sorted(column, True)), column
    for column in shape.totals:
        assert ours.searched("0", {}).total(column) == theirs.searched("0", {}).total(column)


def test_a_correction_that_changes_nothing_keeps_every_field(classes_book, tmp_path, viewer_of):
    def stated(entry):
        own = ("ref", "replaces", "reason")
        return {
            name: value for name, value in stored.stated(entry.event).items() if name not in own
        }

    with Ledger.open(shutil.copy(classes_book, tmp_path)) as book:
        bench = viewer_of(book.path, write=True, language="cs")
        kinds = {(entry.type, *stated(entry)): entry for entry in book.log()[1:]}
        for entry in (each for each in kinds.values() if each.type != "close"):
            preview = send(bench, Page(bench.get("/correct", params={"ref": entry.ref})), "/enter")
            send(bench, preview, "/confirm", {"reason": "a check"})
            for path in ("/event", "/log"):
                assert entry.ref in Page(bench.get(path, params={"ref": entry.ref})).text
            assert stated(book.log(ref=entry.ref)[-1]) == stated(entry)
        assert len(kinds) > 8


def test_a_class_that_has_not_dealt_does_not_block_the_reports(new_book, viewer_of):
    book = new_book(classes={"A": {}, "B": {}})
    book.post(events("2023-12-31 subscription ANNA 10.00 class=B"))
    page = Page(viewer_of(book.path).get("/report", follow_redirects=True))
    assert page.url.params["class"] == "B"
