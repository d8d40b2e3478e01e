"""Works out the terms that apply on a day, when an amendment may wait for a period to end."""

from typing import TypeVar

from events.terms import FEE_PERIOD_TERMS, PERFORMANCE_TERMS, ClassTerms, OwnTerms, Terms

_Table = TypeVar("_Table", Terms, ClassTerms, OwnTerms)


def terms_in_force(today: Terms, fees: Terms, performance: Terms) -> Terms:
    """Returns today's terms, except for those that wait for the next period.

    `fees` and `performance` are the terms that the open fee and performance periods began under.
    """
    classes, investors = {}, {}
    for name, own in today.classes.items():
        begun = fees.classes.get(name, own)  # a new class has its terms at once
        versions = own, begun, performance.classes.get(name, begun)
        classes[name] = _merged(*versions, fees.scheme_of(share_class=name))
    for name in performance.investors | fees.investors | today.investors:
        now, then, first = (t.investors.get(name, OwnTerms()) for t in (today, fees, performance))
        merged = _merged(now, then, first, fees.scheme_of(name))
        if merged.stated() or name in fees.investors:
            investors[name] = merged
    fund = _merged(today, fees, performance, fees)
    return fund.model_copy(update={"classes": fees.classes | classes, "investors": investors})


def _merged(today: _Table, fees: _Table, performance: _Table, scheme: Terms) -> _Table:
    """Returns today's table, with each term that waits put back to its earlier value."""
    held = {term: value for term, value in fees if term in FEE_PERIOD_TERMS}
    held |= {term: value for term, value in performance if term in PERFORMANCE_TERMS}
    if scheme.management_fee_on == "daily":  # each day pays the rate in force on it
        del held["management_fee"]
    return today.model_copy(update=held)
