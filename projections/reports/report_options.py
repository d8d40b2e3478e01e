"""Defines the options that a report takes, and checks them."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from typing import get_args

from attrs import field, fields, frozen

from events.fields import FIRST_DAY, LAST_DAY
from events.messages import message
from events.model import Series
from events.problems import Problem, refuse_any, use_one_of
from projections.engine import month_end

GROUPINGS = ("asset_type", "sector", "country", "currency", "name", "ter", "own_group")
MOST_YEARS = 300

_QUARTER = re.compile(r"(\d{4})[ -]?Q([1-4])", re.ASCII | re.IGNORECASE)
_FLAGS = {"start": "from", "share_class": "class"}


def _as_tuple(years: Iterable[int] | int) -> tuple[int, ...]:
    return tuple(years) if isinstance(years, Iterable) and not isinstance(years, str) else (years,)


@frozen(kw_only=True)
class ReportOptions:
    """Holds a report's options, and refuses those that make no sense.

    Every method takes `series` and `share_class`. Each of the others belongs to one method.
    """

    series: str = "nav"
    share_class: str | None = None
    years: tuple[int, ...] = field(default=(), converter=_as_tuple)
    calendar: bool = False
    weeks: bool = False
    publish: bool = False
    history: bool = False
    start: dt.date | None = None
    quarter: str | None = None
    group_by: str | None = None
    investor: str | None = None

    def __attrs_post_init__(self) -> None:
        refuse_any(self._problems())

    def chosen(self) -> list[str]:
        """Returns the names of the options that were given and that belong to one method."""
        names = [option.name for option in fields(ReportOptions)]
        return [n for n in names if n not in ("series", "share_class") and getattr(self, n)]

    @property
    def quarter_days(self) -> tuple[dt.date, dt.date] | None:
        """Returns the first and last day of `quarter`, or None if it names no quarter."""
        found = _QUARTER.fullmatch((self.quarter or "").strip())
        if not found or not FIRST_DAY.year <= int(found[1]) <= LAST_DAY.year:
            return None
        last_month = dt.date(int(found[1]), 3 * int(found[2]), 1)
        return last_month.replace(month=last_month.month - 2), month_end(last_month)

    def _problems(self) -> Iterator[Problem]:
        if self.series not in get_args(Series):
            remedy = message(
                "Use nav for the fund's own unit price, or market for its exchange price"
            )
            yield _problem("series", self.series, message("there is no such series"), remedy)
        if self.group_by not in (None, *GROUPINGS):
            cause = message("holdings cannot be grouped by this")
            remedy = use_one_of(GROUPINGS) + message(
                ". To group by another column of your file, post it as own_group"
            )
            yield _problem("group_by", self.group_by, cause, remedy)
        if self.quarter is not None and not self.quarter_days:
            cause = message("this is not a quarter")
            yield _problem("quarter", self.quarter, cause, message("Write it as 2024Q1"))
        if self.start and self.quarter:
            cause = message("a quarter has its own first day")
            yield _problem("start", self.start, cause, message("Leave it out"))
        elif self.start and not self.history:
            cause = message("only the history of reference days has a first day")
            yield _problem("start", self.start, cause, message("Add --history, or leave it out"))
        for years in self.years:
            if type(years) is not int or not 1 <= years <= MOST_YEARS:
                cause = message("a period is 1 to {most_years} whole years", most_years=MOST_YEARS)
                yield _problem("years", years, cause, message("Give a number such as 10"))


def flag(option: str) -> str:
    """Returns an option's command-line flag, such as `--group-by`."""
    return "--" + _FLAGS.get(option, option).replace("_", "-")


def _problem(option: str, value: object, cause: str, remedy: str) -> Problem:
    return Problem(cause, remedy, field=flag(option), value=str(value))
