"""The Slovak rules on what may be shown (III.2 and III.3)."""

from attrs import evolve

from projections.reports.facts import Facts
from projections.reports.figure import Figure
from projections.reports.windows import INCEPTION, Window, same_day_number

_YOUNG = "for client reports only, as the fund is under a year old"
_ALONE = "a period under a year may appear only beside one of a year or more, and there is none"


def slovak_rules(facts: Facts, rows: list[tuple[Window, Figure]]) -> list[Figure]:
    dates = facts.prices.dates
    if dates and dates[0] > same_day_number(facts.end, 12):
        return [evolve(row, note="; ".join(filter(None, (_YOUNG, row.note)))) for _, row in rows]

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
