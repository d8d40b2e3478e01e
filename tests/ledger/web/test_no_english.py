"""In Macedonian, any Latin letters on a page are either the users' own or a leak."""

import getpass
import re

import pytest

from ledger import Ledger
from tests.ledger.bank import sample_bank as bank
from tests.ledger.web import unit_fund
from tests.ledger.web.bank_fund import click, decide
from tests.ledger.web.support import Page, send, serving, upload
from tests.support import events, terms_of

TERMS = {
    **{"name": "Фонд", "language": "mk", "settlement": "posted", "valuation_basis": "total_assets"},
    **{"performance_period": "yearly", "high_water_mark": True, "error_threshold": "0.5%"},
    "classes": {"Д": {"entry_charge": "1%"}, "Б": {"management_fee": "2%"}},
}
HISTORY = events("""
    2023-12-31 subscription ЛИДА 1000.00 class=Д ref=1
    2023-12-31 subscription БОРИС 3000.00 class=Б ref=2
    2023-12-31 cash_in 1000.00 investor=ЛИДА ref=3
    2024-01-15 subscription ЛИДА 100.00 class=Д ref=4
    2024-01-15 valuation 1100.00 ref=5
    2024-01-31 redemption ЛИДА 25% class=Д ref=6
    2024-01-31 valuation 1300.00 ref=7
""")
# Names of formats, languages and the program, hashes, refs and sources that the book made, account
# numbers, and a formula's signs.
NO_LANGUAGE = re.compile(
    r"feeledger( verify BOOK --checkpoint FILE| serve --letterhead)?|(auto|close|PAY)-[\w-]+"
    r"|\b([0-9a-f]{12,}|API|CSV|EUR|Excel|IBAN|PDF|TER|UTC|XML|camt|pain|zip|terms|[xAB])\b"
    r"|\b(KD Investments|si-kd|si-monthly|sk|mk|all|date,amount|cp1250)\b"
    r"|\b(LINE|STATEMENT|PERSON|VOID)-[\w/-]+|\b(CZ\d+|ABO|BIC|GPC|MK|MT940|SHA|kpc|bank_accounts)\b"
    r"|\((fund|manager|tax)\)|<[a-z]+>|English|čeština|slovenčina|slovenščina"
)
PAGES = [
    *("/", "/today", "/post", "/enter?form=order", "/enter?form=cash", "/correct?ref=7", "/close"),
    *("/pay", "/investors", "/investor?investor=ЛИДА", "/explain?investor=ЛИДА", "/deals"),
    *(
        "/units",
        "/owed",
        "/owed?all=true",
        "/log",
        "/verify",
        "/year-end",
        "/differences?since=7&figures=true",
    ),
    *(f"/report?method={method}&class=Д" for method in ("sk", "mk", "si-kd", "si-monthly")),
]
ROWS = [
    "2024-02-29;valuation;;;9000",
    "2024-02-29;valuation;;;1350",
    "2024-01-15;cash_in;БОРИС;;300",
    "2024-02-10;redemption;ЛИДА;Д;90000",
    "2024-02-10;subscription;Лида;Д;5",
    "2024-02-30;subscription;ЛИДА;Д;многу",
    "2024-02-10;subscription;;Д;5,123456",
    "2024-02-10;subscription;ЛИДА;;5",
    "2024-01-31;valuation;;;1301",
    "2024-02-10;cash_out;БОРИС;;5",
]


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mk")
    accounts = bank.ACCOUNTS.replace("Sample Manager", "Друштво").replace("Sample Fund", "Фонд")
    (folder / "сметки").write_text(accounts, encoding="utf-8")
    with Ledger.create(folder / "fund.db", terms_of(**TERMS)) as book:
        book.post(HISTORY, close=True)
    with serving(book.path, write=True, accounts=folder / "сметки") as client:
        yield client


def latin_in(page):
    return re.findall(r"[A-Za-z][\w']*", NO_LANGUAGE.sub("", page.text.replace("CZK", " ")))


def test_no_page_has_english(bench):
    found = {address: latin_in(Page(bench.get(address))) for address in PAGES}
    assert {address: words for address, words in found.items() if words} == {}


@pytest.mark.parametrize("row", ROWS)
def test_no_refusal_or_notice_has_english(row, bench):
    page = upload(bench, f"Наслов\ndate;type;investor;class;amount\n{row}\n", "ден")
    assert set(latin_in(page)) <= {"replaces", "class"}  # the names of columns to add


def test_payments_and_a_missing_investor_have_no_english(bench):
    chosen = {"on": "2024-02-02", "format": "xml", "fees": "true"}
    payments = send(bench, Page(bench.get("/pay")), "/pay", chosen)
    assert (latin_in(payments), bank.IBANS["(manager)"] in payments.text) == ([], True)
    assert latin_in(Page(bench.get("/investor?investor=НИКОЈ"), 404)) == ["investor"]


def test_a_morning_with_the_bank_and_the_register_has_no_english(new_book, viewer_of):
    book = new_book(**TERMS, bank_accounts=[bank.IBANS["(fund)"]])
    book.post(HISTORY, close=True)
    clerk, seen = viewer_of(book.path, write=True), []

    def see(page):
        seen.append(page)
        return page

    def confirm(preview, **fields):
        return see(send(clerk, see(preview), "/confirm", fields))

    def get(address):
        return see(Page(clerk.get(address)))

    people = "investor,name,iban\n(fund),Фонд,{(fund)}\nЛИДА,Лида,{ANNA}\nВЕРА,Вера,{CYRIL}\n"
    file = {"file": ("лица", people.format_map(bank.IBANS).encode())}
    confirm(send(clerk, get("/people"), "/people", files=file))
    statement = bank.statement(
        bank.entry("2024-01-31", "100.00", "0", "ANNA"),
        bank.entry("2024-02-01", "70.00", "1", "BROKER", name="Некој"),
        bank.entry("2024-02-02", "-5.00", "2", text="Провизија"),
        bank.entry("2024-02-03", "-9000.00", "3", "ANNA"),
    )
    confirm(upload(clerk, statement.decode(), "извод"), reason="доцна")
    see(upload(clerk, "date;type;amount\n2024-02-29;valuation;1350\n", "ден"))
    see(click(clerk, get("/bank"), "LINE-20240201-1", "suggested"))
    see(click(clerk, get("/bank"), "LINE-20240202-1", "always"))
    see(decide(clerk, "LINE-20240202-1", way="investor", investor="ЛИДА"))
    see(decide(clerk, "LINE-20240203-1", way="always"))
    confirm(
        send(clerk, get("/person?investor=ЛИДА"), "/person", {"cell.iban": bank.IBANS["BORIS"]})
    )
    confirm(send(clerk, get("/person?investor=ВЕРА"), "/forget", {"reason": "барање"}))
    left_out = see(send(clerk, get("/pay"), "/pay", {"on": "2024-02-08", "format": "xml"}))
    confirm(send(clerk, left_out, "/pay", {"accepted_at": left_out.choices["accepted_at"]}))
    batch = get(get("/pay").link("Прикажи ги платните налози"))
    confirm(send(clerk, batch, "/void-batch"), reason="одбиен")
    for address in ("/", "/today", "/post", "/close", "/owed", "/log", "/bank-lines", "/person"):
        get(address)
    get("/people?history=true")
    for line in book.bank():
        get(f"/bank-line?ref={line.ref}")
    for entry in {each.type: each for each in book.log()}.values():
        get(f"/event?ref={entry.ref}")
    found = {str(page.url): set(latin_in(page)) - {getpass.getuser()} for page in seen}
    assert {address: words for address, words in found.items() if words} == {}


def test_no_page_of_a_unit_fund_has_english(new_book, viewer_of):
    book = new_book(**unit_fund.TERMS, name="Фонд", language="mk")
    book.post(unit_fund.HISTORY)
    clerk = viewer_of(book.path, write=True)
    addresses = [
        *(each for each in PAGES if "differences" not in each),
        *("/classes", "/gains", "/parcels", "/costs", "/deals?pending=true"),
        *("/classes?as_of=2023-01", "/gains?as_of=2023-01", "/parcels?as_of=2023-01"),
        *(f"/explain?investor={who}&date=2024-02" for who in ("ЛИДА", "БОРИС", "ВЕРА")),
        *(f"/{page}?ref={ref}" for page in ("event", "correct") for ref in (1, 9, 18)),
    ]
    pages = [Page(clerk.get(address)) for address in addresses]
    for row in ("valuation;;;1540", "subscription;ЛИДА;П;5", "split;;П;1,5"):
        pages.append(upload(clerk, f"date;type;investor;class;amount\n2024-04-30;{row}\n", "ден"))
    allowed = {getpass.getuser(), "fees_by", "class", "investor", "name", "iban"}  # to be typed
    found = {str(page.url): set(latin_in(page)) - allowed for page in pages}
    assert {address: words for address, words in found.items() if words} == {}
