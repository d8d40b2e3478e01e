"""Puts random funds into books, and reads figures back in the oracle's form."""

from decimal import Decimal
from fractions import Fraction

import attrs

from ledger import Refused
from tests.oracle import PLACES

_OWN_PLACES = {"weight": 10, "units": 4, "price": 4}


def send(book, events, restate="a correction", **flags):
    """Posts the events in one batch, after any amendments among them. Gives the last receipt."""
    receipt = None
    for event in events:
        if event["type"] == "terms":
            receipt = book.amend(event["terms"], event["date"], restate=restate, **flags)
    if others := [event for event in events if event["type"] != "terms"]:
        receipt = book.post(others, accept_move=True, restate=restate, **flags)
    return receipt


def attempt(book, events, **flags):
    """The receipt, or the refusal."""
    try:
        return send(book, events, **flags)
    except Refused as refusal:
        return refusal


def after(live, event, receipt):
    """The live events once the book has accepted this one."""
    if not receipt.added:
        return live
    if event["type"] == "terms":
        (agreed,) = receipt.events
        event = event | {"ref": agreed.ref, "replaces": agreed.replaces}
    withdrawn = event.get("target", event.get("replaces"))
    kept = [each for each in live if each["ref"] != withdrawn]
    new = {field: value for field, value in event.items() if field != "replaces"}
    return kept if event["type"] == "void" else [*kept, new]


def exact(row, currency):
    """A row as a dict of Fractions. Each figure must be written to its own number of places."""
    fields = attrs.asdict(row)
    for name, value in fields.items():
        if isinstance(value, Decimal):
            assert -value.as_tuple().exponent == _OWN_PLACES.get(name, PLACES[currency])
            assert value or not value.is_signed()
            fields[name] = Fraction(value)
    return fields


def figures_of(book, **when):
    """Everything that a book says about its investors."""
    return {
        "fees": book.fees(**when),
        "balances": book.balances(**when),
        "deals": book.deals(**when),
        "pending": book.deals(pending=True, **when),
        "prices": book.prices(**when),
        "nav": book.nav(**when),
    }


def assert_agrees(book, expected, days=None, known_at=None):
    """The book has the oracle's fees, deals and prices, and its rows on these days or on all."""
    currency = expected.terms["currency"]

    def assert_same(rows, modelled):
        ours = [exact(row, currency) for row in rows]
        columns = ours[0].keys() if ours else ()
        assert ours == [{column: row[column] for column in columns} for row in modelled]

    assert_same(book.deals(known_at=known_at), expected.deals)
    for day in expected.rows if days is None else days:
        assert_same(book.balances(day, known_at), expected.rows[day])
    final = [row for day in expected.fee_days for row in expected.rows[day]]
    assert_same(book.fees(known_at=known_at), final)
    if expected.prices:
        assert_same(book.prices(min(expected.prices), known_at=known_at), expected.price_list())
    pending = book.deals(pending=True, known_at=known_at)
    assert {deal.ref for deal in pending} == {order["ref"] for order in expected.waiting}
