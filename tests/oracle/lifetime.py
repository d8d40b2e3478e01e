"""From a set of live events to the fund's days."""

from contextlib import suppress
from datetime import date
from fractions import Fraction

from tests.oracle.arithmetic import InvalidError, percent
from tests.oracle.debts import CASH_EVENTS
from tests.oracle.living import Fund
from tests.oracle.pooling import ORDERS, class_of
from tests.oracle.queueing import CONTROLS, has_its_day, is_paid_for
from tests.oracle.timekeeping import ONE_DAY, day_of
from tests.oracle.unit_living import UnitFund


def empty_fund(terms):
    return (UnitFund if terms.get("fees_by") == "class" else Fund)(terms)


def days_made_by_orders(fund, after):
    """While the fund has no holders, the days on which an order stops waiting."""

    def can_deal(order, day):
        return has_its_day(fund, order, day, False) and is_paid_for(fund, order, day)

    changes = {day_of(event) for event in fund.accounts.cash + fund.controls}
    for order in [] if fund.holders else fund.waiting:
        earliest = fund.agreed.earliest_day(order)
        for day in sorted({earliest, *changes}):
            needs_value = fund.launch and fund.agreed.on(day)["valuation_basis"] == "total_assets"
            if day <= after or day < earliest or needs_value:
                continue
            if can_deal(order, day) and not can_deal(order, day - ONE_DAY):
                yield day
                break


def model(terms, events):
    """The fund after these live events. An amendment is `{"type": "terms", "date", "terms"}`."""
    fund = empty_fund(terms)
    events = sorted(events, key=lambda event: (event["date"], event.get("ref", "")))

    def of_type(*types):
        return [event for event in events if event["type"] in types]

    for amendment in of_type("terms"):
        fund.agreed.amend(day_of(amendment), amendment["terms"])
    for index in of_type("index"):
        fund.levels[index["name"], day_of(index)] = Fraction(index["amount"])
    fund.accounts.cash = of_type(*CASH_EVENTS)
    if any(fund.agreed.on(day_of(e))["settlement"] != "posted" for e in fund.accounts.cash):
        raise InvalidError("cash in a fund that settles on dealing")
    fund.waiting, fund.controls = of_type(*ORDERS), of_type(*CONTROLS)
    if any(fund.agreed.on(day_of(plan))["settlement"] != "posted" for plan in of_type("plan")):
        raise InvalidError("a plan in a fund that settles on dealing")
    classless = [event for event in of_type(*ORDERS, "plan") if not class_of(event)]
    if classless and all(fund.agreed.on(day_of(event))["classes"] for event in classless):
        raise InvalidError("an order of no class, in a fund that has never been without classes")
    for order in (event for event in events if "charge_rate" in event):
        if percent(order["charge_rate"]) > fund.agreed.highest_charge(order):
            raise InvalidError(f"{order['ref']}: a charge above the terms' highest")
    launch = min(map(fund.agreed.earliest_day, fund.waiting), default=date.max)
    for price in of_type("price"):
        if price.get("series", "nav") == "nav":
            if day_of(price) > launch:
                raise InvalidError(f"{price['date']}: a published price after the launch")
            if not class_of(price) and fund.agreed.on(day_of(price))["classes"]:
                raise InvalidError(f"{price['date']}: a price of no class")
            fund.first_prices[class_of(price)] = Fraction(price["amount"])
    valuations = {day_of(valuation): valuation for valuation in of_type("valuation")}
    for gate in of_type("gate"):
        if day_of(gate) not in valuations and any(day > day_of(gate) for day in valuations):
            raise InvalidError(f"{gate['date']}: a gate on no valuation day")
    closed = {fund.period(day_of(close)) for close in of_type("close")}
    # A split is dated on the first day of the new price, so it comes before that day's payout.
    between = sorted(of_type("split") + of_type("distribution"), key=day_of)

    def next_day(fund, after):
        days = [day for day in valuations if day > after]
        return min([*days, *days_made_by_orders(fund, after)], default=None)

    def is_fee_day(day):
        period = fund.period(day)
        following = min((later for later in valuations if later > day), default=None)
        if day != period.last and (following is None or following > period.last):
            # Should the day leave the fund empty, the next order makes a valuation day too.
            trial = fund.trial()
            with suppress(InvalidError):  # the day itself will say so, if it still holds then
                trial.live(day, valuations.get(day), False)
            following = next_day(trial, day)
        if following is None:
            return day == period.last or period in closed
        return following > period.last

    day = date.min
    while day := next_day(fund, day):
        while between and day_of(between[0]) <= day:
            fund.between_days(between.pop(0))
        fund.live(day, valuations.get(day), is_fee_day(day))

    # A distribution that no valuation has followed is in no row yet, but it is owed.
    trial = fund.trial()
    for event in between:
        with suppress(InvalidError):
            trial.between_days(event)
    fund.accounts = trial.accounts
    return fund
