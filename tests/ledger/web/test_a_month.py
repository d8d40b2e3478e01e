"""A Czech fund's February in a browser, from the Excel file to the bank, and again in a shell."""

import datetime as dt
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

from tests.ledger.bank import sample_bank as bank
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import running
from tests.support import events

TERMS = {
    **{"name": "Vzorový fond", "language": "cs", "locale": "cs", "settlement": "posted"},
    **{"valuation_basis": "total_assets", "management_fee": "1.2%", "performance_fee": []},
}
JANUARY = events("""
    2023-12-31 subscription ANNA 100000.00
    2023-12-31 subscription BORIS 300000.00
    2023-12-31 cash_in 100000.00 investor=ANNA
    2023-12-31 cash_in 300000.00 investor=BORIS
    2024-01-31 valuation 400000.00
""")
ORDERS = [
    ["Pokyny za únor 2024"],
    ["Datum", "Typ", "Investor", "Částka", "Stav"],
    [dt.date(2024, 2, 12), "úpis", "CYRIL", "50 000,00", "provedeno"],
    [dt.date(2024, 2, 14), "odkup", "BORIS", "70 000,00", "stornováno"],
    [dt.date(2024, 2, 20), "odkup", "ANNA", "50%", "provedeno"],
]


@pytest.fixture
def files(tmp_path):
    workbook = Workbook()
    for row in ORDERS:
        workbook.active.append(row)
    workbook.save(tmp_path / "pokyny.xlsx")
    (tmp_path / "účty.csv").write_text(bank.ACCOUNTS, encoding="utf-8")
    credit = bank.entry("2024-02-13", "50000.00", "B1", "CYRIL")
    (tmp_path / "výpis.xml").write_bytes(bank.statement(credit))
    return tmp_path


def run_the_month(tab, files, look=check_page):
    """Returns the documents and the bank's file. `look` is shown each page before it is left."""

    def press(role, name):
        look(tab)
        with tab.expect_navigation():
            tab.get_by_role(role, name=name, exact=True).click()

    def download(name):
        look(tab)
        with tab.expect_download(timeout=120_000) as started:
            tab.get_by_role("link", name=name).click()
        return started.value.path()

    def preview(file):
        press("link", "Zaúčtovat")
        tab.get_by_label("Vyberte soubor").set_input_files(files / file)
        press("button", "Náhled")

    preview("pokyny.xlsx")
    expect(tab.get_by_role("alert")).to_contain_text("Nic nebylo zapsáno")
    tab.get_by_label("provedeno").check()
    press("button", "Znovu náhled")
    press("button", "Zaúčtovat")
    tab.get_by_label("Název profilu").fill("Distributor")
    press("button", "Uložit profil")

    preview("výpis.xml")
    press("button", "Zaúčtovat")

    press("link", "Dnes")
    press("link", "Zadat ocenění")
    tab.get_by_label("Datum").fill("2024-02-28")
    tab.get_by_label("Částka").fill("459 000,00")
    tab.get_by_label("Reference").fill("V2")
    press("button", "Náhled")
    press("button", "Zaúčtovat")

    press("link", "Uzavřít měsíc")
    press("button", "Náhled uzávěrky")
    tab.get_by_label("Důvod").fill("uzávěrka")
    press("button", "Zaúčtovat")

    press("link", "Deník")
    press("link", "V2")
    press("link", "Opravit")
    tab.get_by_label("Částka").fill("457 992,00")
    press("button", "Náhled")
    expect(tab.locator("#impacts")).to_contain_text("ANNA")
    tab.get_by_label("Důvod").fill("chybná cena dluhopisu")
    press("button", "Zaúčtovat")

    press("link", "Uzavřít měsíc")
    documents = download("Stáhnout dokumenty")

    press("link", "Zaplatit")
    tab.get_by_label("Den platby").fill("2024-03-04")
    tab.get_by_label("Zaplatit i poplatky správci").check()
    press("button", "Náhled")
    press("button", "Zadat platby")
    return documents, download("Stáhnout soubor pro banku")


def run_it_in_a_shell(book, files, feeledger):
    def run(command, *words):
        outcome = feeledger(command, book, *words)
        assert outcome.status == 0, outcome.err

    def post(row, *flags):
        (files / "row.csv").write_text(f"date,type,amount,ref,replaces,reason\n{row}\n")
        run("post", files / "row.csv", *flags)

    accounts = ("--accounts", files / "účty.csv")
    run("post", files / "pokyny.xlsx", "--profile", files / "profiles" / "Distributor.toml")
    run("post", files / "výpis.xml", *accounts)
    post("2024-02-28,valuation,459000.00,V2,,", "--close")
    post("2024-02-28,valuation,457992.00,,V2,mispriced", "--restate", "mispriced")
    run("pay", "--on", "2024-03-04", "--fees", *accounts, "-o", files / "shell.xml")
    return files / "shell.xml"


def transfers_in(file):
    bank.iso_schema().validate(str(file))
    root = ElementTree.parse(file).getroot()
    return dict(
        zip(bank.texts(root, "CdtrAcct/Id/IBAN"), bank.texts(root, "InstdAmt"), strict=True)
    )


def test_a_month_in_the_browser_ends_as_it_does_in_a_shell(browser, new_book, files, feeledger):
    book, twin = new_book(**TERMS), new_book(**TERMS)
    for each in (book, twin):
        each.post(JANUARY, close=True)
    accounts = files / "účty.csv"
    with (
        running(book.path, write=True, names=accounts, accounts=accounts) as address,
        tab_on(browser, address) as tab,
    ):
        tab.set_viewport_size({"width": 390, "height": 800})
        tab.goto(address)
        documents, bank_file = run_the_month(tab, files)
        transfers, names = transfers_in(bank_file), ZipFile(documents).namelist()

    # 457,992 less Cyril's 50,000 and January's fee of 400 is 407,592, a quarter of it Anna's.
    # February's 0.1% is 101.90 and 305.69, so half of her 101,796.10 is 50,898.05.
    assert transfers == {bank.IBANS["(manager)"]: "807.59", bank.IBANS["ANNA"]: "50898.05"}
    assert transfers == transfers_in(run_it_in_a_shell(twin.path, files, feeledger))
    for command in ("balances", "fees", "prices", "units", "owed"):
        ours, theirs = (feeledger(command, each.path, "--format", "csv") for each in (book, twin))
        assert ours.rows == theirs.rows != []
    assert names == [
        "checkpoint.json",
        "contract-notes/ANNA.2024-02-28.redemption.pdf",
        "contract-notes/CYRIL.2024-02-28.subscription.pdf",
        *("fees.xlsx", "invoice.pdf"),
        *(f"statements/{investor}.pdf" for investor in ("ANNA", "BORIS", "CYRIL")),
    ]
