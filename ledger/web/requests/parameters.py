"""Declares the query parameters that routes share, named as the command line's flags are."""

from collections.abc import Callable, Iterator
from functools import cache
from inspect import Parameter
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from fastapi import Query, Request, params

from events.messages import message
from events.problems import Problem, refuse_any
from ledger.common.dynamic_signature import keyword
from ledger.output.listings import CLASS, INVESTOR
from ledger.output.listings.listing import Filter, Listing
from ledger.reading.values.dates import in_iso_form
from ledger.web.links import address
from ledger.web.requests.errors import Moved


def _query_of(declared: Filter) -> Any:
    return Query(alias=declared.name, description=declared.api_help or declared.help)


AsOf = Annotated[
    str | None, Query(description="Up to this day; 2024-06 means that month's last day.")
]
KnownAt = Annotated[
    str | None,
    Query(description="Use only what had been recorded by this sequence number or time (UTC)."),
]
Start = Annotated[str | None, Query(alias="from", description="The first day or month.")]
End = Annotated[str | None, Query(alias="to", description="The last day or month.")]
Investor = Annotated[str, Query(description="The investor's id.")]
OnlyInvestor = Annotated[str | None, _query_of(INVESTOR)]
OnlyClass = Annotated[str | None, _query_of(CLASS)]
OnlyRef = Annotated[str | None, Query(description="Only this event and its corrections.")]
Format = Annotated[
    Literal["json", "csv", "xlsx"], Query(alias="format", description="A file instead of JSON.")
]
Text = Annotated[str | None, Query()]
Switch = Annotated[bool, Query()]
FileFormat = Annotated[Literal["csv", "xlsx"] | None, Query(alias="format")]
Page = Annotated[int, Query(ge=1)]


def filter_parameters(listing: Listing, without: Filter | None = None) -> list[Parameter]:
    """Returns a route's parameters for a listing's dates and filters."""
    dates = [keyword("start", Start, None), keyword("end", End, None)] if listing.has_range else []
    return dates + [
        keyword(each.argument, Annotated[each.value_type, _query_of(each)], each.default)
        for each in listing.filters
        if each is not without
    ]


def report_options(
    series: Annotated[str, Query(description="nav, or market for exchange prices.")] = "nav",
    years: Annotated[list[int] | None, Query(description="sk: add a period of N years.")] = None,
    calendar: Annotated[bool, Query(description="sk: add past calendar years and months.")] = False,
    weeks: Annotated[bool, Query(description="sk: count periods in weeks.")] = False,
    publish: Annotated[bool, Query(description="mk: round to two decimals.")] = False,
    history: Annotated[bool, Query(description="mk: list every reference day.")] = False,
    group_by: Annotated[
        str | None, Query(description="si-monthly: the composition's groups.")
    ] = None,
    start: Annotated[
        str | None, Query(alias="from", description="mk: the history's start.")
    ] = None,
    quarter: Annotated[str | None, Query(description="mk: one quarter, such as 2024Q1.")] = None,
    investor: Annotated[str | None, Query(description="sk: this investor's own charges.")] = None,
    share_class: OnlyClass = None,
) -> dict[str, Any]:
    """Returns a report's parameters as `Ledger.report` takes them."""
    return {
        "start": start,
        "quarter": quarter,
        "investor": investor,
        "share_class": share_class,
        "series": series,
        "years": tuple(years or ()),
        "calendar": calendar,
        "weeks": weeks,
        "publish": publish,
        "history": history,
        "group_by": group_by,
    }


def as_parameters(choices: dict[str, Any]) -> dict[str, Any]:
    """Renames what `report_options` gave to the names that an address uses."""
    return {{"start": "from", "share_class": "class"}.get(n, n): v for n, v in choices.items()}


ReportChoices = Annotated[dict[str, Any], params.Depends(report_options)]


@cache
def parameters_of(endpoint: Callable[..., Any]) -> dict[str, bool]:
    """Returns the parameters that a route declares, and whether each may be repeated."""
    declared: dict[str, bool] = {}
    for name, hint in get_type_hints(endpoint, include_extras=True).items():
        match get_args(hint):
            case (kind, params.Query(alias=alias)):
                declared[alias or name] = any(get_origin(each) is list for each in get_args(kind))
            case (_, params.Depends(dependency=dependency)):
                declared |= parameters_of(dependency)
    return declared


def refuse_unknown(request: Request) -> None:
    """Refuses an unknown or repeated parameter, lest a mistyped `asof` give today's figures."""

    def problems() -> Iterator[Problem]:
        declared = parameters_of(request.scope["endpoint"])
        for name in request.query_params:
            if name not in declared:
                remedy = (
                    message("Use only {list}", list=", ".join(declared))
                    if declared
                    else message("Leave it out")
                )
                yield Problem(message("there is no such parameter here"), remedy, field=name or "=")
            elif len(request.query_params.getlist(name)) > 1 and not declared[name]:
                yield Problem(message("this is given twice"), message("Keep one"), field=name)

    refuse_any(problems())


_DAYS = ("as_of", "date", "from", "to")


def drop_blanks(request: Request) -> None:
    """Redirects to the address without a form's empty fields, and with its dates in ISO form."""
    given = request.query_params.multi_items()
    # The standard class has no name.
    filled = [(name, value) for name, value in given if value.strip() or name == "class"]
    filled = [(name, in_iso_form(text) if name in _DAYS else text) for name, text in filled]
    if filled != given:
        raise Moved(address(request.scope["path"], filled))
