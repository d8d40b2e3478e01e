"""Puts words in place of the names that scripts use for a report's figures."""

import datetime as dt
from typing import Any

from attrs import evolve

from events.messages import joined, message, plural
from ledger.documents.publications.factsheet import ASSET_TYPES
from ledger.documents.publications.method_tables import COSTS
from projections.reports import Figure
from projections.reports.measures.portfolio import GROUPED_BY
from projections.reports.series.windows import INCEPTION

# Each method's author, and what it covers.
REPORTS = {
    "sk": (
        message("Slovak association"),
        message("performance with dividends reinvested, before and after charges"),
    ),
    "mk": (
        message("Macedonian commission"),
        message("returns, weekly mean, volatility and risk class"),
    ),
    "si-kd": (
        "KD Investments",
        message("returns, Friday mean and deviation, expense ratio and turnover"),
    ),
    "si-monthly": (
        message("Slovenian monthly report"),
        message("returns, risk class, net assets, holdings and composition"),
    ),
}
_FIGURES = {
    "average_net_assets": message("Average net assets"),
    "composition": message("Composition"),
    "holding": message("Holding", context="of the portfolio"),
    "investor_return": message("Investor's return after charges"),
    "measured_class": message("Measured risk class"),
    "net_assets": message("Net assets"),
    "price": message("Unit price"),
    "ptr": message("Portfolio turnover"),
    "return": message("Return"),
    "risk_class": message("Risk class"),
    "ter": message("Total expense ratio (TER)"),
    "ter_cost": message("Cost"),
    "ter_with_performance_fee": message("TER with the performance fee"),
    "volatility": message("Volatility"),
    "weekly_mean": message("Mean weekly return"),
    "weekly_sd": message("Standard deviation of the weekly return"),
}
_PERIODS = {INCEPTION: message("since inception"), "YTD": message("this year")}
_UNITS = {"class": "", "% p.a.": message("% p.a.")}
_NAMES = {"composition": ASSET_TYPES, "ter_cost": COSTS}


def figure_in_words(figure: Figure) -> Figure:
    """Returns the row in words. Only its unit marks a yearly rate or an amount in euros."""
    kind = figure.figure.removeprefix("fund_").removesuffix("_pa").removesuffix("_eur")
    scope = message("whole fund") if figure.figure.startswith("fund_") else ""
    title = joined([_FIGURES[kind], scope], ", ")
    is_users_text = kind == "composition" and GROUPED_BY["asset_type"] not in figure.note
    name: Any = figure.name if is_users_text else _NAMES.get(kind, {}).get(figure.name, figure.name)
    if figure.name and kind not in ("holding", *_NAMES):
        name = dt.date.fromisoformat(figure.name)  # a reference day
    unit = _UNITS.get(figure.unit, figure.unit)
    return evolve(figure, figure=title, period=_period(figure.period), name=name, unit=unit)


def _period(name: str) -> str:
    if name[:-1].isdecimal() and name[-1] in "WMY":
        count = int(name[:-1])
        return {
            "W": plural("{count} week", "{count} weeks", count),
            "M": plural("{count} month", "{count} months", count),
            "Y": plural("{count} year", "{count} years", count),
        }[name[-1]]
    return _PERIODS.get(name, name)
