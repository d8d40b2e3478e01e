"""Applies the Slovak method's rules on what may be shown (III.2 and III.3)."""

from attrs import evolve

from events.messages import Message, joined, message
from projections.reports.facts import Facts
from projections.reports.figure import Figure
from projections.reports.series.windows import INCEPTION, Window, same_day_number

_YOUNG_FUND = message("for client reports only, as the fund is under a year old")
_YOUNG_PRICES = message("for client reports only, as these prices began under a year ago")
_ALONE = message(
    "a period under a year may appear only beside one of a year or more, and there is none"
)


def young_fund_warning(facts: Facts) -> Message | None:
    """Returns the warning that figures need if prices began under a year ago, or else None."""
    dates = facts.prices.dates
    if not dates or dates[0] <= same_day_number(facts.end, 12):
        return None
    return _YOUNG_FUND if facts.starts_with_the_fund else _YOUNG_PRICES


def slovak_rules(facts: Facts, rows: list[tuple[Window, Figure]]) -> list[Figure]:
    """Adds the warning to a young fund's rows, or withholds short periods that stand alone."""
    if warning := young_fund_warning(facts):
        return [evolve(row, note=joined([warning, row.note])) for _, row in rows]

    long_ends = {window.end for window, row in rows if _is_long(window) and row.value is not None}

    def stands_alone(window: Window) -> bool:
        # A period that runs up to the report's day needs a long one that ends with it.
        return facts.end not in long_ends if window.end == facts.end else not long_ends

    return [
        evolve(row, start=None, end=window.end, value=None, note=_ALONE)
        if row.value is not None and stands_alone(window)
        else row
        for window, row in rows
    ]


def _is_long(window: Window) -> bool:
    return window.months >= 12 or window.name == INCEPTION
