"""Seeded funds of any size, written as the CSV that a transfer agent would post."""

import datetime as dt
import random
from collections import Counter

LAUNCH = dt.date(2014, 12, 31)
HEADER = "date,type,investor,amount,ref\n"
TERMS = 'name = "Benchmark Fund"\ncurrency = "CZK"\nvaluation_basis = "before_dealing"\n'
WIDER_TERMS = f"""{TERMS}performance_period = "yearly"
day_count = "actual/365"
management_fee_on = "daily"
management_fee = [{{ above = "0", rate = "1.5%" }}, {{ above = "1000000", rate = "0.9%" }}]
performance_fee = [{{ above = "0%", rate = "20%" }}]
benchmark = "INDEX"
high_water_mark = true
loss_memory_years = 5
"""
UNIT_TERMS = f"""{TERMS}fees_by = "class"
performance_period = "yearly"
day_count = "actual/365"
management_fee_on = "daily"
performance_fee = [{{ above = "0%", rate = "20%" }}]
high_water_mark = true
"""

_PRICE_SCALE = 10**9


def valuation_days(months, daily):
    """Every month's last day and, if `daily`, every weekday."""
    day, seen = LAUNCH, 0
    while seen < months:
        day += dt.timedelta(days=1)
        is_month_end = (day + dt.timedelta(days=1)).day == 1
        seen += is_month_end
        if is_month_end or (daily and day.weekday() < 5):
            yield day


def fund_rows(investors, events, months=120, daily=True, seed=1):
    """`events` rows: a launch, then valuations with the orders spread evenly among them."""
    chance = random.Random(seed)
    days = list(valuation_days(months, daily))
    orders = events - investors - len(days)
    orders_on = Counter(number * len(days) // orders for number in range(orders))
    names = [f"INV-{number:06}" for number in range(investors)]
    # A rough unit register, good enough to keep redemptions affordable and valuations plausible.
    units = [chance.randrange(10**7, 10**9) for _ in names]
    price, value, count = _PRICE_SCALE, sum(units), 0

    def row(day, kind, investor, cents):
        nonlocal count
        count += 1
        return f"{day},{kind},{investor},{cents // 100}.{cents % 100:02},E{count:07}\n"

    for name, amount in zip(names, units, strict=True):
        yield row(LAUNCH, "subscription", name, amount)
    swing = 120 if daily else 500  # in hundredths of a percent
    for number, day in enumerate(days):
        growth = 10_000 + chance.randrange(-swing, swing + swing // 10)
        price, value = price * growth // 10_000, value * growth // 10_000
        yield row(day, "valuation", "", value)
        for _ in range(orders_on[number]):
            who = chance.randrange(investors)
            amount = units[who] * price // _PRICE_SCALE * chance.randrange(1, 50) // 1000 + 1
            sign = 1 if chance.random() < 0.55 else -1
            units[who] += sign * amount * _PRICE_SCALE // price
            value += sign * amount
            yield row(day, "subscription" if sign > 0 else "redemption", names[who], amount)


def portfolio_rows(months=120):
    yield "date,type,amount,name,asset_type,category,side,ref\n"
    for day in valuation_days(months, daily=False):
        yield f"{day},expense,50000.00,,,custody,,X{day}\n"
        yield f"{day},trade,9000000.00,Asset 1,,,buy,T{day}\n"
        for number in range(1, 13):
            yield f"{day},holding,{number}0000000.00,Asset {number},equity,,,H{day}-{number}\n"


def index_rows(months=120):
    chance, level = random.Random(2), 100_000
    yield "date,type,name,amount\n"
    for day in (LAUNCH, *valuation_days(months, daily=False)):
        yield f"{day},index,INDEX,{level}\n"
        level += level * chance.randrange(-300, 330) // 10_000


def write_csv(path, rows):
    with path.open("w") as file:
        file.write(HEADER)
        file.writelines(rows)
    return path
