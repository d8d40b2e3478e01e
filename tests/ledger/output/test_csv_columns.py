import io
from decimal import Decimal

import pytest

from ledger.output import listings
from ledger.output.formats import write_table
from tests.support import events

IDS = ["ANNA", "=1+1", "Novák, Jiří", 'say "no"', "Џ" * 30]


@pytest.mark.parametrize(
    ("currency", "unit"),
    [("EUR", "0.01"), ("JPY", "1"), ("KWD", "0.001"), ("EUR", "99999999999.99")],
)
def test_fees_spelled_by_columns_are_the_bytes_that_rows_give(new_book, feeledger, currency, unit):
    book = new_book(
        currency=currency, max_move="90%", classes={"A": {}, "I": {"initial_price": "7"}}
    )
    held = [Decimal(unit) * times for times in (1, 9, 10, 999, 10_000)]
    orders = [
        {
            "date": "2024-01-31",
            "type": "subscription",
            "investor": who,
            "amount": amount,
            "class": name,
        }
        for who, amount, name in zip(IDS, held, "AIAIA", strict=True)
    ]
    values = f"2024-02-29 valuation {sum(held) + held[3]}\n2024-03-31 valuation {held[4]}"
    book.post(orders, events(values), events("2024-03-31 redemption ANNA all class=A"))
    by_rows = io.BytesIO()
    write_table(listings.FEES.table(book.fees()), None, "csv", by_rows)
    assert any(row.gain < 0 for row in book.fees())
    assert feeledger("fees", book.path, "--format", "csv").out == by_rows.getvalue().decode()
