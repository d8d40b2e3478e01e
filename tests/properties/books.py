"""Puts random funds into books, and reads figures back in the oracle's form."""

from decimal import Decimal
from fractions import Fraction

import attrs
import pytest

from ledger import Refused
from tests.funds import DEALING, UNITS, seeds_of
from tests.oracle import ONE_DAY, PLACES, InvalidError, day_of, model, rounded

_UNITS = ("units", "opening", "issued", "redeemed", "adjusted", "closing")
_OWN_PLACES = {"weight": 10, "percent": 2}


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


def has_figures(terms, live):
    try:
        model(terms, live)
    except InvalidError:
        return False
    return True


def exact(row, terms):
    """A row as a dict of Fractions. Each figure must be written to its own number of places."""
    fields = attrs.asdict(row)
    own = terms | terms.get("classes", {}).get(fields.get("share_class"), {})
    places = _OWN_PLACES | {"price": terms.get("price_decimals", 4)}
    places |= dict.fromkeys(_UNITS, own.get("unit_decimals", 4))
    if (
        mark := fields.get("mark")
    ) is not None:  # a split can leave it with more places than a price
        fields["mark"] = rounded(Fraction(mark), places["price"])
    for name, value in fields.items():
        if isinstance(value, Decimal):
            assert -value.as_tuple().exponent == places.get(name, PLACES[terms["currency"]]), name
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


def assert_same(rows, modelled, terms):
    for row, expected in zip(rows, modelled, strict=False):
        assert exact(row, terms) == expected
    assert len(rows) == len(modelled)


def assert_agrees(book, expected, days=None, known_at=None):
    """The book has the oracle's fees, deals and prices, and its rows on these days or on all."""
    terms = expected.agreed.versions[-1][1]
    assert_same(book.deals(known_at=known_at), expected.deals, terms)
    for day in expected.rows if days is None else days:
        assert_same(book.balances(day, known_at), expected.rows[day], terms)
    final = [row for day in expected.fee_days for row in expected.rows[day]]
    assert_same(book.fees(known_at=known_at), final, terms)
    if expected.prices:
        launch = min(expected.prices)
        prices = book.prices(launch, known_at=known_at)
        # A class that begins later may have a price that was published on the launch day.
        prices = [p for p in prices if p.date > launch or p.share_class in expected.prices[launch]]
        assert_same(prices, expected.price_list(), terms)
    if terms["fees_by"] == "class":
        assert_same(book.gains(known_at=known_at), expected.gains, terms)
        marked = [
            line | {"mark": rounded(line["mark"], terms["price_decimals"])}
            for line in expected.class_rows
        ]
        assert_same(book.classes(known_at=known_at), marked, terms)
    pending = book.deals(pending=True, known_at=known_at)
    assert {deal.ref for deal in pending} == {order["ref"] for order in expected.waiting}
    assert all(deal.waits_for for deal in pending)


def assert_owes(book, expected):
    """At the end of some days on which something falls due or is paid, or of the day before."""
    accounts = expected.accounts
    days = {due.day for due in accounts.dues} | {day_of(event) for event in accounts.cash}
    days = sorted(days | {day - ONE_DAY for day in days})[1:]
    for day in days[:: -1 - len(days) // 5]:
        assert_same(book.owed(as_of=day), accounts.owed(day), expected.terms)


def either_format(first, second, dealing=0, units=0):
    """Runs a test on so many seeds of each kind of fund, from format 1 to unit funds."""
    counts = {False: first, True: second, DEALING: dealing, UNITS: units}
    pairs = [(seed, wide) for wide, count in counts.items() for seed in seeds_of(wide, count)]
    ids = [f"{ {False: 'plain', True: 'wide'}.get(wide, wide) }-{seed}" for seed, wide in pairs]
    return pytest.mark.parametrize(("seed", "wide"), pairs, ids=ids)
