"""With no change, `what-if` gives the book's own figures, whatever the fund."""

from collections import Counter

from projections.views.changes.what_if import FIGURES
from tests.funds import random_fund
from tests.properties.books import either_format

FEES = ("management_fee", "performance_fee")


def sums_of(rows, key):
    sums = Counter()
    for row in rows:
        sums.update({(key(row), fee): getattr(row, fee) for fee in FEES})
    return sums


@either_format(4, 10, 10, 12)
def test_with_no_change_every_figure_is_the_books_own(book_of, seed, wide):
    book = book_of(random_fund(seed, wide=wide))
    days, last_month = book.nav(), book.terms().year_end_month
    for as_of in (None, days[len(days) // 2].date):
        result = book.what_if(as_of=as_of)

        for each in (*result.outcomes, *result.so_far.values()):
            assert [getattr(each, f"{n}_if") for n in FIGURES] == [
                getattr(each, n) for n in FIGURES
            ]
        assert result.orders == []

        last, held = book.nav(as_of=as_of)[-1], book.balances(as_of)
        periods = {nav.date: nav for nav in [*book.nav(fee_days=True, as_of=as_of), last]}.values()
        by_year = sums_of(periods, lambda nav: nav.date.year + (nav.date.month > last_month))
        assert sums_of(result.years, lambda each: each.year) == by_year
        rows = {*book.fees(as_of=as_of), *held}
        assert sums_of(result.investors, lambda e: e.investor) == sums_of(
            rows, lambda r: r.investor
        )
        for each in result.investors:
            own = sum(row.post_fee_nav for row in held if row.investor == each.investor)
            assert each.closing_value == own
        fund = result.fund
        assert (result.date, fund.closing_value) == (last.date, last.post_fee_nav)
        assert fund.fees_accrued == last.management_fee_accrued + last.performance_fee_accrued
        assert fund.fees_charged + fund.fees_accrued == fund.management_fee + fund.performance_fee
        assert fund.management_fee + fund.performance_fee == by_year.total()
