"""A report's amounts are those of the second model's rows, whatever the terms."""

import datetime as dt
from fractions import Fraction

from tests.funds import random_fund
from tests.oracle import ONE_DAY, PLACES, rounded
from tests.properties.books import either_format


def total(expected, day, share_class, column):
    if expected.terms["fees_by"] == "investor":
        return sum(row[column] for row in expected.rows[day] if row["share_class"] == share_class)
    return sum(
        line["net_assets"]
        for line in expected.class_rows
        if (line["date"], line["share_class"]) == (day, share_class)
    )


def arisen_by(expected, end, share_class, fee):
    """Since launch: each closed period's fee, and the open one's so far."""
    if expected.terms["fees_by"] == "class":
        lines = [
            c for c in expected.class_rows if c["share_class"] == share_class and c["date"] <= end
        ]
        return sum(c[f"{fee}_charged"] for c in lines) + sum(
            c[f"{fee}_accrued"] for c in lines[-1:]
        )
    days = [day for day in expected.rows if day <= end]
    counting = {*(day for day in days if day in expected.fee_days), *days[-1:]}
    return sum(total(expected, day, share_class, fee) for day in counting)


def end_of(year, month):
    return dt.date(year + month // 12, month % 12 + 1, 1) - ONE_DAY


@either_format(2, 6, dealing=1, units=2)
def test_each_classs_price_net_assets_and_fees_are_the_oracles(book_of, seed, wide):
    fund = random_fund(seed, wide=wide)
    book, expected, places = book_of(fund), fund.expected, PLACES[fund.terms["currency"]]
    last = max(expected.rows)
    start, end = end_of(last.year - 1, last.month), end_of(last.year, last.month)

    for name, price in expected.prices[last].items():
        rows = [
            row for m in ("si-kd", "si-monthly") for row in book.report(m, end, share_class=name)
        ]
        got = {row.name or row.figure: row for row in rows}
        first = min(day for day in expected.rows if name in expected.prices[day])
        days = [day for day in expected.rows if day > start and day >= first]
        average = Fraction(
            sum(total(expected, day, name, "post_fee_nav") for day in days), len(days)
        )
        management, performance = (
            arisen_by(expected, end, name, fee) - arisen_by(expected, start, name, fee)
            for fee in ("management_fee", "performance_fee")
        )

        assert got["price"].value == price
        assert got["net_assets"].value == total(expected, last, name, "post_fee_nav")
        assert got["average_net_assets"].value == rounded(average, places)
        assert got["management_fee"].value == management
        if average and (begun := got["average_net_assets"].start) < end:
            scale = Fraction(365, (end - begun).days) if begun > start else 1
            ratio = 100 * scale * (management + performance) / average
            assert got["ter_with_performance_fee"].value == rounded(ratio, 2)
