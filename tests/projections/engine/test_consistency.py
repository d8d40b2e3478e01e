"""The amendments and events that a fund's terms rule out are refused with the reason."""

import pytest

from ledger import Refused
from tests.support import events, terms_of

LAUNCH = "2024-01-10 subscription ANNA 1000\n"
CLASSES = {"classes": {"A": {}, "I": {}}}


@pytest.mark.parametrize(
    "change",
    [
        {"performance_period": "yearly"},
        {"year_end_month": 6},
        {"day_count": "actual/365"},
        {"price_decimals": 2},
    ],
)
def test_the_clocks_and_the_prices_decimals_cannot_be_amended_after_launch(book, change):
    book.post(events(LAUNCH))
    with pytest.raises(Refused, match=rf"{next(iter(change))}.*cannot be amended"):
        book.amend(terms_of(**change), "2025-01-01")


@pytest.mark.parametrize(
    ("terms", "amended", "reason"),
    [({"settlement": "posted"}, {}, "posted"), (CLASSES, {"classes": {"I": {}}}, "drop the class")],
)
def test_an_amendment_cannot_drop_the_accounts_or_a_class_that_is_held(
    new_book, terms, amended, reason
):
    book = new_book(**terms)
    book.post(events(LAUNCH.strip() + " class=A" * ("classes" in terms)))
    with pytest.raises(Refused, match=reason):
        book.amend(terms_of(**amended), "2025-01-01")


@pytest.mark.parametrize(
    ("terms", "line", "reason"),
    [
        ({}, "valuation 1000 basis=total_assets", "settlement"),
        ({}, "subscription BORIS 10 class=A", "no class A"),
        (CLASSES, "distribution 1", "names no class"),
        (CLASSES, "split 2", "names no class"),
        (CLASSES, "transfer ANNA BORIS 10 class=A to_class=I crystallise=false", "one class"),
    ],
)
def test_an_event_that_the_terms_rule_out_is_refused(new_book, terms, line, reason):
    book = new_book(**terms)
    book.post(events(LAUNCH.strip() + " class=A" * ("classes" in terms)))
    with pytest.raises(Refused, match=reason):
        book.post(events(f"2024-01-20 {line}"))
