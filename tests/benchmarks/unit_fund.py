"""Times a unit fund's engine alone, as a whole command would mostly time reading the register."""

import datetime as dt
import gc
import time
import tomllib
from decimal import Decimal

from events.model import TermsEvent, Valuation
from events.validation import to_terms
from projections.engine import LiveEvents, Order, replay
from projections.views.figures.daily import day_totals
from tests.benchmarks.funds import LAUNCH, UNIT_TERMS


def valuation_time(holders, days):
    """So many days with no orders after the launch, each with its price and the fund's totals."""
    gc.disable()  # as the commands do
    terms = to_terms(tomllib.loads(UNIT_TERMS), "")
    live, amount = LiveEvents(), Decimal(1000)
    live.add(TermsEvent(date=LAUNCH, ref="terms", terms=terms))
    live.add_all(
        Order(LAUNCH, LAUNCH, False, f"E{n}", "subscription", f"INV-{n}", amount)
        for n in range(holders)
    )
    for n in range(1, days + 3):
        value = holders * (amount + n % 7 + n // 10)
        live.add(Valuation(date=LAUNCH + dt.timedelta(n), ref=f"V{n}", amount=value))
    replayed = replay(live.timeline())
    for _ in range(3):  # the launch, and two days in which its deals are freed
        day_totals(next(replayed))
    started = time.process_time()
    assert sum(bool(day_totals(day).nav().price) for day in replayed) == days
    return time.process_time() - started
