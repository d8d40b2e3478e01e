"""What holds in every unit fund, read from the book alone."""

import random
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import prod

import pytest

from tests.funds import UNITS, random_fund, seeds_of, text
from tests.oracle import ONE_DAY, day_of, overlay, percent
from tests.properties.books import send

SIGN = {"redemption": -1, "transfer_out": -1}
HELD = ("net_assets", "management_fee_accrued", "performance_fee_accrued")
CHARGED = ("management_fee_charged", "performance_fee_charged")
LONG_ACCRUAL = {"fee_period": "monthly", "performance_period": "yearly"}


def total(rows, *columns):
    return sum(Fraction(getattr(row, column)) for row in rows for column in columns)


def nonzero(units):
    return {key: count for key, count in units.items() if count}


@pytest.mark.parametrize("seed", seeds_of(UNITS, 2))
def test_units_never_change_without_a_deal_or_a_split(book_of, seed):
    fund = random_fund(seed, wide=UNITS)
    book, held, previous = book_of(fund), Counter(), ""
    for day in (nav.date for nav in book.nav()):
        splits = [
            e for e in fund.events if e["type"] == "split" and previous < e["date"] <= str(day)
        ]
        for key in held:
            held[key] *= prod(int(e["amount"]) for e in splits if e.get("class", "") == key[1])
        for deal in book.deals(day, day):
            held[deal.investor, deal.share_class] += SIGN.get(deal.type, 1) * Fraction(deal.units)

        rows = book.balances(day)
        assert nonzero({(r.investor, r.share_class): r.units for r in rows}) == nonzero(held)
        for line in book.classes(day, day):
            assert line.units == sum(n for key, n in held.items() if key[1] == line.share_class)
        previous = str(day)
    in_parcels = Counter()
    for parcel in book.parcels(as_of=day):
        in_parcels[parcel.investor, parcel.share_class] += Fraction(parcel.units)
    assert nonzero(in_parcels) == nonzero(held)


@pytest.mark.parametrize("seed", seeds_of(UNITS, 2))
def test_the_classes_hold_the_valuation_and_the_day_s_deals(book_of, seed):
    fund = random_fund(seed, wide=UNITS)
    book = book_of(fund)
    for day, value in fund.expected.values_before_dealing.items():
        classes, kept = book.classes(day, day), 0
        for deal in book.deals(day, day):
            value += SIGN.get(deal.type, 1) * Fraction(deal.amount)
            value -= Fraction(deal.charge) * (deal.type == "subscription")
            terms = overlay(fund.expected.agreed.on(day), None, deal.share_class)
            kept += Fraction(deal.charge) * (terms["charges_to"] == "fund")
            if deal.type == "redemption":
                assert total([deal], "cash", "tax", "charge") == deal.amount
                parcels = [each for each in book.gains(day, day) if each.ref == deal.ref]
                assert total(parcels, "proceeds") == total([deal], "cash", "tax")
        # A class that has lost its units is listed only on the day that charges its last fees.
        unlisted = {line.share_class: line for line in book.classes(end=day)}.values()
        held = total(unlisted, *HELD) + total(classes, *CHARGED)
        assert held == value + kept or (held == value and not total(classes, "net_assets"))


@pytest.mark.parametrize("seed", seeds_of(UNITS, 2))
def test_a_custodian_s_total_is_all_either_a_class_s_or_owed(book_of, seed):
    fund = random_fund(seed, wide=UNITS, settlement="posted", valuation_basis="total_assets")
    book, navs = book_of(fund), fund.expected.rows
    for valuation in (event for event in fund.events if event["type"] == "valuation"):
        day = day_of(valuation)
        if day in navs and fund.expected.basis_of(valuation) == "total_assets":
            latest = {line.share_class: line for line in book.classes(end=day)}.values()
            opened = [deal for deal in book.deals(day, day) if deal.type == "opening"]
            found = total(latest, *HELD) + total(book.owed(as_of=day), "owed")
            assert found == Fraction(valuation["amount"]) + total(opened, "amount")


def rises_with_time(fund, day, share_class):
    """A threshold that grows moves some gain down a tier, which may have the higher rate."""
    versions = [terms for since, terms in fund.agreed.versions if since <= day]
    scales = [overlay(terms, None, share_class)["performance_fee"] for terms in versions]
    return any(percent(a["rate"]) > percent(b["rate"]) for s in scales for a, b in pairwise(s))


@pytest.mark.parametrize("seed", seeds_of(UNITS, 2))
def test_dealing_alone_never_raises_a_class_s_accrued_fee(new_book, seed):
    fund = random_fund(seed, wide=UNITS, **LONG_ACCRUAL)
    expected = fund.expected
    dealing_days = {deal["date"] for deal in expected.deals}
    accruing = {line["date"] for line in expected.class_rows if line["performance_fee_accrued"]}
    days = sorted(d for d in dealing_days & accruing if d < expected.performance_period(d).last)
    for day in random.Random(seed).sample(days, min(len(days), 3)):
        book, after = new_book(**fund.terms), day + ONE_DAY
        send(book, [e for e in fund.events if day_of(e) <= day and e["type"] != "close"])
        latest = {line.share_class: line for line in book.classes(end=day)}
        value = text(total(latest.values(), *HELD), expected.places)
        standing_still = [{"type": "valuation", "amount": value, "basis": "before_dealing"}] + [
            {"type": "index", "name": name, "amount": text(expected.levels.on(name, day), 18)}
            for name in sorted({name for name, _ in expected.levels})
        ]

        send(book, [event | {"date": str(after)} for event in standing_still])

        for line in book.classes(after, after):
            if line.share_class in latest and not rises_with_time(expected, day, line.share_class):
                now = total([line], "performance_fee_accrued", "performance_fee_charged")
                assert now <= latest[line.share_class].performance_fee_accrued
