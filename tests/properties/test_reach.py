"""The seeds that are held against the oracle reach every term, and the corners between them."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

import pytest

from tests.funds import DEALING, RICHEST_SEEDS, UNITS, random_fund
from tests.oracle import commissions, day_of, model, overlay
from tests.oracle.queueing import is_suspended


def stakes_terms(fund):
    """The terms of each stake on each day on which it has a row."""
    for day, rows in fund.expected.rows.items():
        for row in rows:
            yield row, overlay(fund.expected.agreed.on(day), row["investor"], row["share_class"])


def dealt(fund):
    posted = {event["ref"]: event for event in fund.events}
    return [(posted[deal["ref"].partition("/")[0]], deal) for deal in fund.expected.deals]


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
        return any(
            day > launch and old.get(term) != new.get(term) for (_, old), (day, new) in pairs
        )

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


def has_deal_under(holds):
    def reached(fund):
        agreed = fund.expected.agreed
        return any(
            holds(deal, overlay(agreed.on(deal["date"]), deal["investor"], deal["share_class"]))
            for deal in fund.expected.deals
        )

    return reached


def passes_a_day_under(term, kind):
    """An order deals only after a valuation day that it was in time for."""

    def reached(fund):
        agreed = fund.expected.agreed
        return any(
            agreed.earliest_day(order) <= day < deal["date"] and agreed.on(day).get(term)
            for order, deal in dealt(fund)
            for day in fund.expected.rows
            if order["type"] == kind
        )

    return reached


def waits_out_a_suspension(fund):
    return any(
        is_suspended(fund.expected, order["type"], day)
        for order, deal in dealt(fund)
        for day in fund.expected.rows
        if fund.expected.agreed.earliest_day(order) <= day < deal["date"]
    )


def deals_in_parts(holds):
    def reached(fund):
        parts = Counter(o["ref"] for o, _ in dealt(fund) if o["type"] == "redemption" and holds(o))
        return max(parts.values(), default=0) > 1

    return reached


def has_class_row(holds):
    def reached(fund):
        agreed = fund.expected.agreed
        return any(
            holds(line, overlay(agreed.on(line["date"]), None, line["share_class"]))
            for line in fund.expected.class_rows
        )

    return reached


IN_A_QUEUE = {
    "subscription_days": passes_a_day_under("subscription_days", "subscription"),
    "redemption_days": passes_a_day_under("redemption_days", "redemption"),
    "a wait for cash": passes_a_day_under("subscriptions_need_cash", "subscription"),
    "a suspension": waits_out_a_suspension,
    "a plan": has_deal(lambda order, _: order["type"] == "plan"),
    "a gate on all": deals_in_parts(lambda order: order.get("amount") == "all"),
    "a gate on a part": deals_in_parts(lambda order: order.get("amount") != "all"),
    "a switch": REACHED["a switch"],
    "a split": REACHED["a split"],
    "half years": lambda fund: fund.terms.get("performance_period") == "half_yearly",
    "an entry scale": has_deal_under(
        lambda deal, terms: (
            deal["type"] == "subscription"
            and deal["charge"]
            and type(terms["entry_charge"]) is list
        )
    ),
    "an order's own rate": has_deal(lambda order, deal: "charge_rate" in order and deal["charge"]),
    "a commission": lambda fund: any(line["commission"] for line in commissions(fund.expected)),
    "initial_mark": has_deal_under(lambda _, terms: "initial_mark" in terms),
    **{
        f"an amended {term}": amends(term)
        for term in ("redemption_days", "subscriptions_need_cash", "entry_charge")
    },
}
BY_INVESTOR = {
    "an opening with a mark": has_deal(
        lambda order, _: {"mark"} == {"mark", "marked_on"} & {*order}
    ),
    "marked_on": has_deal(lambda order, _: "marked_on" in order),
}
BY_CLASS = {
    "a fee that is locked in": has_class_row(
        lambda line, _: line["performance_fee_charged"] and line["mark"] != line["price"]
    ),
    "an offset": lambda fund: any(unit.offset for unit in fund.expected.units.values()),
    "a performance fee": has_class_row(lambda line, _: line["performance_fee_charged"]),
    "a class that is emptied": has_class_row(lambda line, _: not line["units"]),
    "a priority class": has_class_row(lambda _, terms: terms["priority"]),
    "a cumulative claim": has_class_row(
        lambda line, terms: (
            (terms["priority"] or {}).get("cumulative")
            and line["date"].day > 27
            and line["mark"] > (line["price"] or line["mark"])
        )
    ),
    **{
        f"the {base} base": pays("management_fee", management_fee_on=base)
        for base in ("opening", "closing", "daily")
    },
    **{
        f"{term} = {value}": has_deal_under(lambda _, terms, t=term, v=value: terms[t] == v)
        for term, value in [
            ("unit_decimals", 0),
            ("remainder", "investor"),
            ("price_rounding", "down"),
        ]
    },
    "a charge for the fund": has_deal_under(
        lambda deal, terms: deal["charge"] and terms["charges_to"] == "fund"
    ),
    "the initial price": lambda fund: any(
        deal["price"] != fund.expected.prices[deal["date"]][deal["share_class"]]
        for deal in fund.expected.deals
    ),
    "a gains tax": has_deal(lambda _, deal: deal["tax"]),
    "a distribution tax": lambda fund: any(each["tax"] for each in fund.expected.payments),
    "an exit scale": pays_an_exit_scale,
    "a sale": has_deal(lambda order, _: order["type"] == "transfer" and "cost" in order),
    "an opening's cost": has_deal(lambda order, _: order["type"] == "opening" and "cost" in order),
}
CORNERS = {True: REACHED, DEALING: IN_A_QUEUE | BY_INVESTOR, UNITS: IN_A_QUEUE | BY_CLASS}


@pytest.mark.parametrize(("wide", "corner"), [(w, each) for w in CORNERS for each in CORNERS[w]])
def test_some_seed_reaches(wide, corner):
    assert any(CORNERS[wide][corner](random_fund(seed, wide=wide)) for seed in RICHEST_SEEDS[wide])
