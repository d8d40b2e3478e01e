"""No money appears or vanishes, and the figures depend on the live events alone."""

import decimal
import random
from collections import Counter
from datetime import date
from fractions import Fraction

import pytest

from ledger import Refused
from tests.funds import random_fund, seeds
from tests.properties.books import attempt, either_format, exact, figures_of, send
from tests.support import events

SIGN = {"subscription": 1, "opening": 1, "transfer_in": 1, "redemption": -1, "transfer_out": -1}


def flow(deal):
    entry_charge = deal["charge"] if deal["type"] == "subscription" else 0
    return SIGN[deal["type"]] * deal["amount"] - entry_charge


def fees(row):
    return row["management_fee"] + row["performance_fee"]


def days_of(book, terms):
    """Each valuation day's totals, rows and deals."""
    deals = [exact(deal, terms) for deal in book.deals()]
    for nav in book.nav():
        rows = [exact(row, terms) for row in book.balances(nav.date)]
        yield exact(nav, terms), rows, [deal for deal in deals if deal["date"] == nav.date]


@pytest.mark.parametrize("seed", seeds(4))
def test_every_row_balances_and_carries_on_from_the_last_fee_day(book_of, seed):
    fund = random_fund(seed)
    opening, paid_in, paid_out = {}, Counter(), Counter()
    for nav, rows, deals in days_of(book_of(fund), fund.terms):
        for deal in deals:
            (paid_in if SIGN[deal["type"]] > 0 else paid_out)[deal["investor"]] += abs(flow(deal))
        assert {row["investor"] for row in rows} == {*opening, *paid_in, *paid_out}
        for row in rows:
            name = row["investor"]
            assert row["opening_nav"] == opening.get(name, 0)
            assert (row["subscriptions"], row["redemptions"]) == (paid_in[name], paid_out[name])
            moved = row["subscriptions"] - row["redemptions"] - row["distributions"]
            assert row["pre_fee_nav"] == row["opening_nav"] + moved + row["gain"]
            assert row["post_fee_nav"] == row["pre_fee_nav"] - fees(row)
            figures = {column for column, value in row.items() if isinstance(value, Fraction)}
            assert all(row[column] >= 0 for column in figures - {"gain"})
        for column in nav.keys() - {"date", "status", "investors", "price"}:
            assert nav[column] == sum(row[column] for row in rows)
        if nav["status"] == "final":
            opening = {row["investor"]: row["post_fee_nav"] for row in rows if row["post_fee_nav"]}
            paid_in, paid_out = Counter(), Counter()


@pytest.mark.parametrize("seed", seeds(4))
def test_the_rows_add_up_to_the_posted_valuation_and_the_deals(book_of, seed):
    fund = random_fund(seed)
    book = book_of(fund)
    valuations = {event["date"]: event for event in fund.events if event["type"] == "valuation"}
    charged_earlier = 0
    for nav, rows, deals in days_of(book, fund.terms):
        posted = valuations.get(str(nav["date"]), {"amount": 0, "basis": "before_dealing"})
        value = Fraction(posted["amount"])
        if posted.get("basis", fund.terms["valuation_basis"]) == "before_dealing":
            value += sum(map(flow, deals))
        # The valuation is net of fees charged on earlier days, which the rows add back.
        surplus = sum(row["pre_fee_nav"] for row in rows) - value - charged_earlier
        distributed = sum(row["distributions"] for row in rows)
        if distributed:  # the fees charged on a distribution are in no listing of deals
            assert 0 <= surplus <= sum(map(fees, rows)) - charged_earlier
        else:
            assert surplus == 0
        charged_earlier += surplus + sum(map(fees, deals))
        if nav["status"] == "final":
            charged_earlier = 0


@either_format(2, 2, dealing=1, units=1)
def test_the_order_and_batches_of_posting_change_no_figure(book_of, new_book, seed, wide):
    fund, rng = random_fund(seed, wide=wide), random.Random(seed)
    book = new_book(**fund.terms)
    amendments = [event for event in fund.events if event["type"] == "terms"]
    for amendment in amendments:
        send(book, [amendment])
    left = [event for event in fund.events if event not in amendments]
    rng.shuffle(left)
    # Many a part is no possible fund by itself. What is refused waits for the last batch.
    for _ in range(12):
        batch = rng.sample(left, rng.randint(0, len(left) // 3))
        if rng.random() < 0.6:
            cut = rng.choice(fund.events)["date"]
            batch = [event for event in left if event["date"] <= cut and rng.random() < 0.9]
        if not isinstance(attempt(book, batch), Refused):
            left = [event for event in left if event not in batch]
    send(book, left)

    assert figures_of(book) == figures_of(book_of(fund))


@either_format(1, 1, dealing=1, units=1)
def test_the_callers_decimal_context_changes_nothing(book_of, tmp_path, seed, wide):
    fund = random_fund(seed, wide=wide)

    def everything():
        book = book_of(fund)
        first_batch = book.position().seq
        end = fund.expected.period(date(2024, 12, 31)).last
        receipt = send(book, [{"date": str(end), "type": "close", "ref": "LAST"}])
        book.export(tmp_path / "journal", "beancount")
        journal = (tmp_path / "journal").read_text()
        return (
            figures_of(book),
            [book.explain(row.investor) for row in book.balances()],
            book.diff(first_batch),
            book.checkpoint().digest,
            receipt.closed,
            [line for line in journal.splitlines() if book.position().hash not in line],
            book.verify().findings,
        )

    every_signal = list(decimal.getcontext().traps)
    hostile = decimal.Context(1, decimal.ROUND_DOWN, Emin=-1, Emax=1, traps=every_signal)
    with decimal.localcontext(hostile):
        under_hostile = everything()
    assert repr(under_hostile) == repr(everything())


def test_a_value_after_dealing_cannot_include_a_redemption_that_falls_short(new_book):
    book = new_book(valuation_basis="after_dealing")
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00
            2023-12-31 subscription BORIS 1000.00
            2024-01-31 redemption ANNA 990.00
        """)
    )

    with pytest.raises(Refused, match="before_dealing"):
        book.post(events("2024-01-31 valuation 900.00"))
    book.post(events("2024-01-31 valuation 1890.00 basis=before_dealing"))

    assert [str(row.post_fee_nav) for row in book.balances()] == ["0.00", "944.21"]
