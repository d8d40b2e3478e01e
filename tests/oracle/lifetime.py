"""From a set of live events to the fund's days."""

from contextlib import suppress
from datetime import date
from fractions import Fraction

from tests.oracle.arithmetic import InvalidError
from tests.oracle.dealer import ORDERS, class_of
from tests.oracle.debts import CASH_EVENTS
from tests.oracle.living import Fund
from tests.oracle.timekeeping import day_of


def model(terms, events):
    """The fund after these live events. An amendment is `{"type": "terms", "date", "terms"}`."""
    fund = Fund(terms)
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
    fund.waiting = of_type(*ORDERS)
    launch = min(map(fund.agreed.earliest_day, fund.waiting), default=date.max)
    for price in of_type("price"):
        if price.get("series", "nav") == "nav":
            if day_of(price) > launch:
                raise InvalidError(f"{price['date']}: a published price after the launch")
            if not class_of(price) and fund.agreed.on(day_of(price))["classes"]:
                raise InvalidError(f"{price['date']}: a price of no class")
            fund.first_prices[class_of(price)] = Fraction(price["amount"])
    valuations = {day_of(valuation): valuation for valuation in of_type("valuation")}
    closed = {fund.period(day_of(close)) for close in of_type("close")}
    # A split is dated on the first day of the new price, so it comes before that day's payout.
    between = sorted(of_type("split") + of_type("distribution"), key=day_of)

    def next_day(fund, after):
        days = [day for day in valuations if day > after]
        for day in map(fund.agreed.earliest_day, [] if fund.holders else fund.waiting):
            needs_value = fund.units and fund.agreed.on(day)["valuation_basis"] == "total_assets"
            if day > after and not needs_value:
                days.append(day)
        return min(days, default=None)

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
