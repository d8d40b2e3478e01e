"""What a post says in a unit fund. Expected values are worked by hand."""

import pytest

from ledger import Refused
from tests.support import events, figures

TERMS = {"fees_by": "class", "management_fee": "0%", "performance_fee": []}
WHOLE = {**TERMS, "unit_decimals": 0, "remainder": "investor"}
LAUNCH = "2024-01-31 subscription ANNA 1000 ref=S1\n"


def changed(diff):
    return [figures(each, "investor", "figure", "before", "after") for each in diff.changes]


def said(receipt):
    return "\n".join(receipt.notices)


def test_a_corrected_price_that_changes_only_units_is_a_restatement(new_book):
    book = new_book(**TERMS)
    book.post(
        events(f"{LAUNCH}2024-02-15 valuation 1000 ref=V1\n2024-02-15 subscription BORIS 550")
    )
    correction = events("2024-02-15 valuation 1100 replaces=V1")
    with pytest.raises(Refused, match="changes the units or the tax of BORIS's"):
        book.post(correction)
    assert changed(book.post(correction, restate="wrong").restatement) == [
        ("BORIS", "units", "5.5000", "5.0000"),
        ("BORIS", "subscription_units", "5.5000", "5.0000"),
    ]


def test_a_corrected_cost_restates_the_tax(new_book):
    book = new_book(**TERMS, gains_tax="10%")
    book.post(
        events("""
            2024-01-31 opening ANNA units=10 cost=600 ref=O1
            2024-02-15 valuation 1000
            2024-02-15 redemption ANNA 50%
        """)
    )
    correction = events("2024-01-31 opening ANNA units=10 cost=800 replaces=O1")
    assert changed(book.post(correction, restate="wrong").restatement) == [
        ("ANNA", "redemption_cash", "480.00", "490.00"),
        ("ANNA", "redemption_tax", "20.00", "10.00"),
    ]


def test_a_restated_fee_is_the_class_s_and_no_holder_is_overcharged(new_book):
    book = new_book(**TERMS | {"management_fee": "12%"})
    book.post(events(f"{LAUNCH}2024-02-29 valuation 1100 ref=V1\n2024-02-29 close"))
    before = book.position().seq
    receipt = book.post(events("2024-02-29 valuation 1000 replaces=V1"), restate="wrong")
    assert changed(receipt.restatement) == [("", "management_fee_charged", "11.00", "10.00")]
    (impact,) = receipt.restatement.impacts
    assert figures(impact, "overcharged", "post_fee_nav_change") == ("0.00", "-99.00")
    assert book.diff(before).impacts == (impact,)
    assert receipt.restatement.changes[0] in book.diff(before).changes


def test_closing_a_period_restates_no_fee_and_counts_one_charged_as_the_fund_emptied(new_book):
    book = new_book(**TERMS | {"management_fee": "36.5%", "day_count": "actual/365"})
    book.post(
        events(f"""{LAUNCH}
            2024-02-10 valuation 1000
            2024-02-10 redemption ANNA all
            2024-02-20 subscription BORIS 2000
            2024-02-28 valuation 2000
        """)
    )
    receipt = book.post(events("2024-02-28 close"))
    assert (receipt.restatement, str(receipt.closed[0].management_fee)) == (None, "28.00")
