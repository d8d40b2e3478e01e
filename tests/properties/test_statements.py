"""Statements of random funds, over random spans, against the second model's rows and deals."""

import datetime as dt
import random
from fractions import Fraction

import pytest

from events.model import TermsEvent
from events.validation import to_event, to_terms
from projections.engine.fold import replay
from projections.engine.timeline import LiveEvents
from projections.views.statements.compiling import Statements
from tests.funds import UNITS, random_fund
from tests.properties.books import either_format

pytest.importorskip("pyxirr")


def timeline_of(sample):
    live, terms = LiveEvents(), to_terms(sample.terms, "terms")
    live.add(TermsEvent(date=dt.date(1900, 1, 1), ref="terms", terms=terms))
    for number, row in enumerate(sample.events):
        if row["type"] == "terms":
            date = dt.date.fromisoformat(str(row["date"]))
            live.add(TermsEvent(date=date, ref=row["ref"], terms=to_terms(row["terms"], "terms")))
        else:
            live.add(to_event(row, terms.minor_unit, "events", number))
    return live.timeline()


@either_format(18, 0, dealing=2, units=2)
def test_a_statement_leads_from_one_row_to_another_and_bills_what_was_charged(seed, wide):
    sample, rng = random_fund(seed, wide=wide), random.Random(seed)
    timeline, rows = timeline_of(sample), sample.expected.rows
    minor = 10**timeline.terms.minor_unit

    def by_stake(day):
        return {(row["investor"], row["share_class"]): row for row in rows.get(day, ())}

    first, last = sorted(rng.choices(list(rows), k=2))
    opening = by_stake(max((day for day in rows if day < first), default=None))
    closing, made = by_stake(last), Statements(timeline, replay(timeline, None, last), first, last)
    stakes = [own for name in made.investors() for own in made.for_investor(name).stakes]
    held = {key for key, row in [*opening.items(), *closing.items()] if row["post_fee_nav"]}
    assert held <= {(own.investor, own.share_class) for own in stakes}
    for name in made.investors():
        balances = (row for row in sample.expected.accounts.owed(last) if row["investor"] == name)
        owed = {row["account"]: row["owed"] * minor for row in balances if row["owed"]}
        assert (made.for_investor(name).owed or {}) == owed
    for own in stakes:
        was, now = (each.get((own.investor, own.share_class), {}) for each in (opening, closing))
        assert own.closing.value == now.get("post_fee_nav", 0) * minor
        assert was.get("post_fee_nav", 0) * minor + sum(own.changes.values()) == own.closing.value
        if own.units:
            units = (Fraction(own.units.opening), Fraction(own.units.closing))
            assert units == (was.get("units", 0), now.get("units", 0))
        for fee, account in own.fees.items() if wide != UNITS else ():  # which no holder is charged
            accrued = [row.get(f"{fee}_accrued", 0) * minor for row in (was, now)]
            assert [account.accrued_before, account.accrued_after] == accrued
            on_deals = sum(getattr(deal.dealt, fee.removesuffix("_fee")) for deal in own.deals)
            has_fee_day = any(first <= day <= last for day in sample.expected.fee_days)
            assert account.charged >= on_deals if has_fee_day else account.charged == on_deals
