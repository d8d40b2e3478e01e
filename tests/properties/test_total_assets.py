"""However late the cash moves, a custodian's total gives the figures that no cash would."""

import pytest

from tests.funds import random_fund, seeds, text
from tests.oracle import CASH_EVENTS, day_of
from tests.properties.books import figures_of, send

WITHOUT_CASH = {"settlement": "on_dealing", "valuation_basis": "before_dealing"}


def before_dealing(event, expected):
    if event["type"] == "terms":
        return event | {"terms": event["terms"] | WITHOUT_CASH}
    if event["type"] == "valuation":
        value = expected.values_before_dealing.get(day_of(event), 0)  # none before the launch
        return event | {"amount": text(value, expected.places), "basis": "before_dealing"}
    return event


@pytest.mark.parametrize("seed", seeds(5))
def test_a_total_assets_book_has_the_figures_of_its_twin_without_cash(book_of, new_book, seed):
    fund = random_fund(seed, wide=True, settlement="posted", valuation_basis="total_assets")
    kept = [event for event in fund.events if event["type"] not in CASH_EVENTS]
    twin_events = [before_dealing(event, fund.expected) for event in kept]
    twin = new_book(**fund.terms | WITHOUT_CASH)

    send(twin, twin_events)

    assert figures_of(book_of(fund)) == figures_of(twin)
