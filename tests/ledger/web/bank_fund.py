"""A fund that keeps its bank lines and a register. ANNA is owed 200.00, and CYRIL holds nothing."""

from ledger.common.files import in_memory
from tests.ledger.bank import sample_bank as bank
from tests.ledger.web.support import Page, send
from tests.support import events

TERMS = {
    **{"settlement": "posted", "valuation_basis": "total_assets"},
    **{"management_fee": "0%", "performance_fee": [], "bank_accounts": [bank.IBANS["(fund)"]]},
}
ODD_NAME, ODD_TEXT = "=HYPERLINK(1)", '"><script>alert(1)</script> --own `pay`'
# The statement's lines after the first, which is BORIS's and is matched.
STRANGER, CHARGE, TOO_MUCH = "LINE-20240205-1", "LINE-20240206-1", "LINE-20240207-1"


LAUNCH = events("""
    2023-12-31 subscription ANNA 1000.00
    2023-12-31 subscription BORIS 3000.00
    2023-12-31 cash_in 1000.00 investor=ANNA ref=C1
    2024-01-31 redemption ANNA 200.00
    2024-01-31 valuation 1000.00 ref=V1
""")


def launched(book, launch=LAUNCH):
    book.people(load=in_memory(bank.ACCOUNTS.encode(), "people.csv"))
    book.post(launch, close=True)
    return book


def statement(*more):
    content = bank.statement(
        bank.entry("2024-02-02", "3000.00", "B1", "BORIS", name="Борис Примеров"),
        bank.entry("2024-02-05", "1500.00", "B2", "BROKER", name=ODD_NAME, text=ODD_TEXT),
        bank.entry("2024-02-06", "-15.00", "B3", text="Monthly account charge"),
        bank.entry("2024-02-07", "-40.00", "B4", "CYRIL", name="Cyril Vzorek"),
        *more,
    )
    return in_memory(content, "statement.xml")


def click(client, page, ref, way):
    """Presses one of an open line's own buttons."""
    (form,) = (each for each in page.writing if each.get("ref") == ref and "head" in each)
    return Page(client.post("/match", data=form | {"way": way}, follow_redirects=True))


def decide(client, ref, status=200, **fields):
    """Sends the form of a line's own page."""
    return send(client, Page(client.get(f"/bank-line?ref={ref}")), "/match", fields, status=status)


def statuses(book):
    return {line.ref: line.status for line in book.bank()}
