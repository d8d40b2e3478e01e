"""The seeds that are held against the oracle reach every term, and the corners between them."""

from fractions import Fraction
from itertools import pairwise

import pytest

from tests.funds import RICHEST_SEEDS, random_fund
from tests.oracle import day_of, model, overlay


def stakes_terms(fund):
    """The terms of each stake on each day on which it has a row."""
    for day, rows in fund.expected.rows.items():
        for row in rows:
            yield row, overlay(fund.expected.agreed.on(day), row["investor"], row["share_class"])


def dealt(fund):
    posted = {event["ref"]: event for event in fund.events}
    return [(posted[deal["ref"]], deal) for deal in fund.expected.deals]


def has_row(holds):
    return lambda fund: any(holds(row, terms) for row, terms in stakes_terms(fund))


def has_deal(holds):
    return lambda fund: any(holds(order, deal) for order, deal in dealt(fund))


def has_event(holds):
    return lambda fund: any(map(holds, fund.events))


def pays(fee, **stated):
    return has_row(lambda row, terms: row[fee] > 0 and stated.items() <= terms.items())


def waits(term):
    def reached(fund):
        return any(
            order["type"] in term.replace("cut_off", "subscription redemption")
            and (terms := fund.expected.agreed.on(day_of(order)))[term]
            and (term != "cut_off" or order.get("time", "") >= terms[term])
            for order, _ in dealt(fund)
        )

    return reached


def amends(term):
    def reached(fund):
        launch = min(fund.expected.rows)
        pairs = pairwise(fund.expected.agreed.versions)
        return any(day > launch and old[term] != new[term] for (_, old), (day, new) in pairs)

    return reached


def pays_an_exit_scale(fund):
    def scale(deal):
        terms = fund.expected.agreed.on(deal["date"])
        return overlay(terms, deal["investor"], deal["share_class"])["exit_charge"]

    exits = [deal for deal in fund.expected.deals if deal["type"] == "redemption"]
    return any(deal["charge"] and isinstance(scale(deal), list) for deal in exits)


def is_suspended_over_a_performance_day(fund):
    expected = fund.expected
    return any(
        expected.period(day).last < (end := expected.performance_period(day).last) < later
        and expected.period(end).first > day
        and any(row["performance_fee_accrued"] for row in expected.rows[day])
        for day, later in pairwise(expected.rows)
    )


def lets_a_loss_expire(fund):
    def never(terms):
        own = {
            group: {name: each | {"loss_memory_years": "never"} for name, each in stated.items()}
            for group in ("classes", "investors")
            if (stated := terms.get(group))
        }
        return terms | own | {"loss_memory_years": "never"}

    if not has_row(
        lambda row, terms: row["loss_carried"] and terms["loss_memory_years"] != "never"
    )(fund):
        return False
    posted = [e | {"terms": never(e["terms"])} if "terms" in e else e for e in fund.events]
    return model(never(fund.terms), posted).rows != fund.expected.rows


def is_valued_with_money_owed(basis):
    def reached(fund):
        expected = fund.expected
        return any(
            event.get("basis", expected.agreed.on(day_of(event))["valuation_basis"]) == basis
            and expected.accounts.owed(day_of(event))
            for event in fund.events
            if event["type"] == "valuation"
        )

    return reached


def splits_under_a_waiting_order(fund):
    splits = fund.expected.splits_between
    return any(
        "units" in order and splits(deal["share_class"], deal["order_date"], deal["date"])
        for order, deal in dealt(fund)
    )


REACHED = {
    "an accrued fee given back": has_row(lambda row, _: row["performance_fee"] < 0),
    "a year that ends in June": pays(
        "performance_fee", performance_period="yearly", year_end_month=6
    ),
    **{
        count: pays("management_fee", day_count=count)
        for count in ("actual/360", "actual/365", "actual/actual")
    },
    "the daily base": pays("management_fee", management_fee_on="daily"),
    "a higher band": has_row(
        lambda row, terms: (
            isinstance(bands := terms["management_fee"], list)
            and row["post_fee_nav"] > Fraction(bands[1]["above"])
        )
    ),
    "a benchmark": pays("performance_fee", benchmark="BONDS"),
    "only on gains": pays("performance_fee", benchmark="BONDS", only_on_gains=True),
    "a charge on the amount invested": pays(
        "subscriptions", entry_charge_on="invested", entry_charge="2%"
    ),
    "an exit scale": pays_an_exit_scale,
    "held_since": has_deal(lambda order, _: order.get("held_since", order["date"]) < order["date"]),
    "an order in units": has_deal(lambda order, _: "units" in order),
    "an order in percent": has_deal(lambda order, _: "%" in order.get("amount", "")),
    **{
        term: waits(term)
        for term in ("cut_off", "subscription_notice_days", "redemption_notice_days")
    },
    "a transfer that keeps the mark": has_deal(lambda order, _: "crystallise" in order),
    "a switch": has_deal(lambda order, _: order.get("to") == order["investor"]),
    "a rebate": has_deal(lambda order, _: order["type"] == "rebate"),
    "a distribution of a class": has_row(
        lambda row, _: row["distributions"] and row["share_class"]
    ),
    "a split": lambda fund: fund.expected.splits,
    "a split under a waiting order": splits_under_a_waiting_order,
    "a suspension over a performance day": is_suspended_over_a_performance_day,
    "a loss that expires": lets_a_loss_expire,
    **{
        f"an amended {term}": amends(term)
        for term in (
            *("management_fee", "performance_fee", "benchmark", "exit_charge", "classes"),
            *("cut_off", "settlement", "valuation_basis"),
        )
    },
    **{
        f"money owed on {basis}": is_valued_with_money_owed(basis)
        for basis in ("before_dealing", "after_dealing", "total_assets")
    },
    **{
        kind: has_event(lambda event, kind=kind: event["type"] == kind)
        for kind in ("cash_in", "cash_out", "adjustment", "payment_order")
    },
    "a settled payment order": has_event(lambda event: "settles" in event),
    "sixteen whole digits": has_row(lambda row, _: row["post_fee_nav"] >= 10**15),
}


@pytest.mark.parametrize("corner", REACHED)
def test_some_seed_reaches(corner):
    assert any(REACHED[corner](random_fund(seed, wide=True)) for seed in RICHEST_SEEDS)
