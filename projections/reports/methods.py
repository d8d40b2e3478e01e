"""Names each measure once, and declares the published methods as tables of them."""

from collections.abc import Callable
from functools import partial

from attrs import evolve

from projections.reports.facts import Facts
from projections.reports.layout import Measure, Method
from projections.reports.measures import costs, euros, performance, portfolio
from projections.reports.series import returns
from projections.reports.series.measurement import Measurement
from projections.reports.series.totals import recent_month_ends, twelve_months
from projections.reports.series.windows import Window, same_day_number
from projections.reports.slovak_rules import slovak_rules


def _return(formula: returns.Formula) -> Measure:
    return Measure("return", "%", partial(performance.total_return, formula))


def _yearly(total: Measure) -> Measure:
    """Returns a measure of the same return a year, for periods longer than a year."""
    return Measure(
        f"{total.figure}_pa",
        "% p.a.",
        lambda facts, window: list(map(performance.per_annum, total.measurements(facts, window))),
        applies=performance.is_over_a_year,
    )


def _in_euros(amount: Measure) -> Measure:
    """Returns a measure of the same amount in euros, for a fund in another currency."""
    return Measure(
        f"{amount.figure}_eur",
        "EUR",
        lambda facts, window: [portfolio.in_euros(facts, *amount.measurements(facts, window))],
        lambda facts, window: euros.is_needed(facts, window) and amount.applies(facts, window),
    )


def _of_whole_fund(figure: str, take: Callable[[Facts, Window], Measurement]) -> Measure:
    """Returns a measure of the whole fund, which is shown only if it has several classes."""
    return Measure(figure, "currency", take, lambda facts, window: facts.has_other_classes)


PRICE_RETURN = _return(returns.ignoring_distributions)
ADDED_RETURN = _return(returns.adding_distributions)
REINVESTED_RETURN = _return(returns.reinvesting_distributions)
INVESTOR_RETURN = Measure("investor_return", "%", performance.investor_return)
WEEKLY_MEAN = Measure("weekly_mean", "%", performance.weekly_mean)
FRIDAY_MEAN = Measure("weekly_mean", "%", performance.friday_mean)
FRIDAY_SD = Measure("weekly_sd", "%", performance.friday_deviation)
VOLATILITY = Measure("volatility", "%", performance.volatility)
MEASURED_CLASS = Measure("measured_class", "class", performance.measured_class)
RISK_CLASS = Measure("risk_class", "class", performance.risk_class)
FILLED_VOLATILITY = Measure("volatility", "%", performance.filled_volatility)
FILLED_RISK_CLASS = Measure("risk_class", "class", performance.filled_risk_class)
PRICE = Measure("price", "currency", performance.closing_price)
AVERAGE_NET_ASSETS = Measure("average_net_assets", "currency", costs.average_net_assets)
AVERAGE_IN_EUROS = Measure("average_net_assets_eur", "EUR", costs.average_in_euros, euros.is_needed)
TER = Measure("ter", "%", costs.ter)
FULL_TER = Measure("ter_with_performance_fee", "%", costs.ter_with_performance_fee)
TER_COSTS = Measure("ter_cost", "currency", costs.ter_costs)
PTR = Measure("ptr", "%", costs.turnover)
NET_ASSETS = Measure("net_assets", "currency", portfolio.net_assets)
IN_EUROS = _in_euros(NET_ASSETS)
FUND_AVERAGE = _of_whole_fund("fund_average_net_assets", costs.fund_average_net_assets)
FUND_NET_ASSETS = _of_whole_fund("fund_net_assets", portfolio.fund_net_assets)
FUND_IN_EUROS = _in_euros(FUND_NET_ASSETS)
HOLDINGS = Measure("holding", "%", portfolio.largest_holdings)
COMPOSITION = Measure("composition", "%", portfolio.composition)

SK = Method(
    title="Slovak association: performance with dividends reinvested, before and after charges",
    groups=[
        (
            "1M 3M 6M YTD 1Y 3Y 5Y inception",
            [
                REINVESTED_RETURN,
                _yearly(REINVESTED_RETURN),
                INVESTOR_RETURN,
                _yearly(INVESTOR_RETURN),
            ],
        )
    ],
    counting=same_day_number,
    options=("years", "calendar", "weeks", "investor"),
    present=slovak_rules,
)

MK = Method(
    title="Macedonian commission: returns, weekly mean, volatility and risk class",
    groups=[
        ("1W 1M 6M 1Y 2Y 5Y inception", [ADDED_RETURN]),
        ("1Y 2Y 5Y inception", [WEEKLY_MEAN]),
        ("1Y 2Y 5Y inception", [VOLATILITY]),
        ("5Y", [MEASURED_CLASS, RISK_CLASS]),
    ],
    places=5,
    options=("publish", "history", "start", "quarter"),
)

SI_KD = Method(
    title="KD Investments: returns, Friday mean and deviation, expense ratio and turnover",
    groups=[
        ("6M 1Y 3Y", [PRICE_RETURN]),
        ("1Y", [FRIDAY_MEAN, FRIDAY_SD, AVERAGE_NET_ASSETS, AVERAGE_IN_EUROS, FUND_AVERAGE]),
        ("1Y", [TER, FULL_TER, TER_COSTS, PTR]),
        ("", [IN_EUROS, FUND_IN_EUROS]),
    ],
    on_month_ends=True,
    days_needed=twelve_months,
    present=euros.noting_their_lack,
)

SI_MONTHLY = Method(
    title="Slovenian monthly report: returns, risk class, net assets, holdings and composition",
    groups=[
        ("1Y 3Y 5Y", [REINVESTED_RETURN]),
        ("5Y", [FILLED_VOLATILITY, FILLED_RISK_CLASS]),
        ("", [NET_ASSETS, IN_EUROS, FUND_NET_ASSETS, FUND_IN_EUROS]),
        ("", [PRICE, HOLDINGS, COMPOSITION]),
    ],
    on_month_ends=True,
    options=("group_by",),
    days_needed=recent_month_ends,
    present=euros.noting_their_lack,
)

FACTSHEET = evolve(
    SI_MONTHLY,
    groups=[
        *SI_MONTHLY.groups,
        ("3Y 5Y", [_yearly(REINVESTED_RETURN)]),
        ("1Y", [TER, FULL_TER, PTR]),
    ],
    days_needed=twelve_months,
    present=None,
)

BY_NAME = {"sk": SK, "mk": MK, "si-kd": SI_KD, "si-monthly": SI_MONTHLY}
