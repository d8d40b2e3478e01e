"""The choices that a report can be asked for."""

from collections.abc import Iterable, Iterator
from typing import get_args

from attrs import field, fields, frozen

from events.model import Series
from events.problems import Problem, refuse_any

GROUPINGS = ("asset_type", "sector", "country", "currency")
MOST_YEARS = 300


def _as_tuple(years: Iterable[int] | int) -> tuple[int, ...]:
    return tuple(years) if isinstance(years, Iterable) and not isinstance(years, str) else (years,)


@frozen(kw_only=True)
class ReportOptions:
    """Every method takes `series`. Each of the others belongs to one method."""

    series: str = "nav"
    years: tuple[int, ...] = field(default=(), converter=_as_tuple)
    calendar: bool = False
    weeks: bool = False
    publish: bool = False
    history: bool = False
    group_by: str | None = None

    def __attrs_post_init__(self) -> None:
        refuse_any(self._problems())

    def chosen(self) -> list[str]:
        """The options that were given, `series` aside."""
        names = [option.name for option in fields(ReportOptions)]
        return [name for name in names if name != "series" and getattr(self, name)]

    def _problems(self) -> Iterator[Problem]:
        if self.series not in get_args(Series):
            remedy = "Use nav for the fund's own unit price, or market for its exchange price"
            yield _problem("series", self.series, "there is no such series", remedy)
        if self.group_by not in (None, *GROUPINGS):
            remedy = f"Use one of {', '.join(GROUPINGS)}"
            yield _problem("group_by", self.group_by, "holdings cannot be grouped by this", remedy)
        for years in self.years:
            if type(years) is not int or not 1 <= years <= MOST_YEARS:
                cause = f"a period is 1 to {MOST_YEARS} whole years"
                yield _problem("years", years, cause, "Give a number such as 10")


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _problem(option: str, value: object, cause: str, remedy: str) -> Problem:
    return Problem(cause, remedy, field=flag(option), value=str(value))
