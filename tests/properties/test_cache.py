"""The cache saves time and changes nothing: no figure, no receipt and no refusal."""

import random
from datetime import timedelta
from pathlib import Path

import attrs

from ledger import Refused
from tests.funds import INVESTORS, UNITS, random_correction, random_fund
from tests.oracle import day_of, model
from tests.properties.books import after, assert_agrees, attempt, either_format, figures_of
from tests.support import events


def cache_of(book):
    return Path(f"{book.path}.cache")


class Twins:
    """Two books that get the same posts. One has lost its cache before every call."""

    def __init__(self, warm, cold, is_by_class):
        self.warm, self.cold, self.is_by_class = warm, cold, is_by_class

    def both(self, call):
        cache_of(self.cold).unlink(missing_ok=True)
        (outcome, said), (_, said_cold) = self._try(self.warm, call), self._try(self.cold, call)
        assert getattr(said, "notices", None) == getattr(said_cold, "notices", None)
        assert said == said_cold
        return outcome

    def _try(self, book, call):
        try:
            outcome = call(book)
        except Refused as refusal:
            outcome = refusal
        if isinstance(outcome, Refused):
            return outcome, (str(outcome), getattr(outcome, "diff", None))
        if hasattr(outcome, "notices"):
            notices = [notice.replace(str(book.path), "BOOK") for notice in outcome.notices]
            return outcome, attrs.evolve(outcome, hash="", notices=notices)
        return outcome, outcome

    def post(self, batch, **flags):
        return self.both(lambda book: attempt(book, batch, **flags))

    def read(self, rng, day):
        """One of the calls that may start from the cache."""
        investor = rng.choice(INVESTORS)
        known_at = rng.choice([None, None, None, rng.randint(1, self.warm.position().seq)])
        when = {"known_at": known_at}
        calls = [
            lambda book: book.balances(day, **when),
            lambda book: book.balances(investor=investor, **when),
            lambda book: book.fees(day, **when),
            lambda book: book.deals(day, **when),
            lambda book: book.deals(pending=True, as_of=day, **when),
            lambda book: book.prices(day, **when),
            lambda book: book.nav(day, **when),
            lambda book: book.units(day, **when),
            lambda book: book.owed(as_of=day, **when),
            lambda book: book.explain(investor, day, **when),
            lambda book: attrs.evolve(book.status(day, **when), hash="", recorded_at=None),
        ]
        if self.is_by_class:
            calls += [
                lambda book: book.classes(day, **when),
                lambda book: book.gains(day, **when),
                lambda book: book.parcels(as_of=day, **when),
            ]
        self.both(rng.choice(calls))


@either_format(1, 1, dealing=1, units=1)
def test_a_book_kept_day_by_day_says_the_same_with_and_without_its_cache(new_book, seed, wide):
    fund, rng = random_fund(seed, most_days=12, wide=wide), random.Random(seed)
    twins = Twins(new_book(**fund.terms), new_book(**fund.terms), wide == UNITS)
    live, held_back = [], []

    def post_one(event):
        twins.post([event], restate=None, dry_run=True)
        if isinstance(receipt := twins.post([event]), Refused):
            return live
        return after(live, event, receipt)

    for number, batch in enumerate(fund.batches):
        for amendment in (event for event in batch if event["type"] == "terms"):
            live = post_one(amendment)
        held_back += [event for event in batch if event["type"] != "terms"]
        if not isinstance(twins.post(held_back), Refused):
            live, held_back = live + held_back, []
        if live and rng.random() < (0.5 if number > len(fund.batches) / 2 else 0.1):
            live = post_one(random_correction(rng, fund.terms, live, f"C{number}"))
        for _ in range(3 if live else 0):
            twins.read(rng, day_of(rng.choice(live[-8:])) + timedelta(rng.choice([-1, 0, 1, 30])))
    for number in range(6):
        if live:
            live = post_one(random_correction(rng, fund.terms, live, f"D{number}"))
            twins.read(rng, day_of(rng.choice(fund.events)))

    twins.both(figures_of)
    assert cache_of(twins.warm).exists() or not twins.warm.fees()
    assert_agrees(twins.warm, model(fund.terms, live))
    assert twins.warm.verify().findings == ()


def test_a_void_after_a_cached_fee_day_is_no_finding(book):
    book.post(events("2023-12-31 subscription ANNA 1000.00\n2024-02-29 valuation 1020.00"))
    book.post(events("2024-01-31 valuation 1010.00"), restate="it came late")
    book.post(events("2024-03-05 valuation 1030.00 ref=V"))
    book.void("V", "sent in error")
    book.post(events("2024-03-31 valuation 1030.00"))

    assert cache_of(book).exists()
    assert book.verify().findings == ()


def test_a_daily_fee_names_those_who_came_in_the_open_month(new_book):
    book = new_book(fee_period="daily")
    book.post(events("2023-12-31 subscription ANNA 1000\n2024-01-02 valuation 1000"))
    book.post(events("2024-01-03 valuation 1000\n2024-01-03 subscription BORIS 100 ref=B"))
    book.post(events("2024-01-03 subscription CYRIL 100 replaces=B"), restate="the wrong id")

    for _ in range(2):
        assert [row.investor for row in book.fees("2024-01-03")] == ["ANNA", "CYRIL"]
    assert book.verify().findings == ()


def test_a_split_of_an_earlier_month_still_halves_the_initial_price(new_book):
    terms = {"fees_by": "class", "management_fee": "0%", "initial_price_until": "2024-12-31"}
    book = new_book(**terms)
    book.post(events("2023-12-31 subscription ANNA 1000\n2024-01-10 split 2"))
    for day in ("01-31", "02-29", "03-31"):
        book.post(events(f"2024-{day} valuation 1000"))

    book.post(events("2024-04-10 valuation 1000\n2024-04-10 subscription BORIS 100"))

    assert [str(row.units) for row in book.balances()] == ["20.0000", "2.0000"]


def test_an_investor_whose_old_order_bought_no_unit_is_still_known(new_book):
    book = new_book(fees_by="class", unit_decimals=0, remainder="investor")
    book.post(events("2023-12-31 subscription ANNA 1000\n2023-12-31 subscription BORIS 1"))
    for day in ("01-31", "02-29", "03-31", "04-10"):
        book.post(events(f"2024-{day} valuation 1000"))

    assert book.balances(investor="BORIS") == []
    assert book.verify().findings == ()
