"""The tables of figures: each one's columns for scripts, and its layout for people."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from events.problems import counted
from events.schemes import Band, ExitStep, OwnTerms, Tier
from events.terms import FORMAT_TWO_TERMS
from ledger.output.cells import Cell, for_scripts
from ledger.output.table import Layout, Table, columns_of, table_of
from projections.reports import Figure
from projections.views.changes.batch_effects import ClosedPeriod
from projections.views.changes.differences import Change, Diff, Impact
from projections.views.explain.explanation import Step
from projections.views.figures.rows import FEES, Deal, Nav, Row, UnitPrice, UnitsHeld
from projections.views.figures.status import Status

_FLOWS = ("subscriptions", "redemptions", "distributions")
_WIDEST_REFS = 16
_ACCRUED = "performance_fee_accrued"
_MOVEMENT = ("opening_nav", *_FLOWS, "gain", "pre_fee_nav")


def _carried(rows: Sequence[Row] | Sequence[Nav]) -> list[str]:
    """What is accrued is worth a column where some of it outlasts a fee period."""
    outlasts = any(
        row.performance_fee_accrued
        and (row.status == "final" or row.performance_fee_accrued > row.performance_fee)
        for row in rows
    )
    return [_ACCRUED] if outlasts else []


def balances(rows: Sequence[Row]) -> Table:
    closing = (*FEES, *_carried(rows), "post_fee_nav", "loss_carried")
    is_one_unit = len({row.share_class for row in rows}) == 1
    layout = Layout(
        shown=[*_MOVEMENT, "weight", *closing, "units"],
        spare=[
            *("weight", *_FLOWS, "opening_nav", "gain", "loss_carried", "units", "pre_fee_nav"),
            *(_ACCRUED, *FEES),
        ],
        short_labels=True,
        keys=["investor"],
        totals=[*_MOVEMENT, *closing, *(["units"] if is_one_unit else [])],
        optional=[*_FLOWS, "loss_carried"],
    )
    title = f"Balances on {rows[0].date} ({rows[0].status})" if rows else "Balances"
    return table_of(title, Row, rows, layout, "There are no balances on that day.")


def fees(rows: Iterable[Row]) -> Table:
    layout = Layout(
        shown=["gain", "pre_fee_nav", *FEES, _ACCRUED, "post_fee_nav"],
        spare=["gain", "pre_fee_nav", _ACCRUED],
        optional=[_ACCRUED],
        keys=["date", "investor"],
        totals=["gain", *FEES],
    )
    return table_of("Fees", Row, rows, layout, "There is no fee day in that range.")


def deals(rows: Iterable[Deal], *, pending: bool = False) -> Table:
    if pending:
        layout = Layout(
            shown=["order_date", "ref", "investor", "type", "amount", "units"],
            optional=["units"],
        )
        return table_of("Pending orders", Deal, rows, layout, "No order is pending.")
    layout = Layout(
        shown=["type", "amount", "charge", *FEES, "price", "units"],
        keys=["date", "ref", "investor"],
        spare=["units", *FEES, "charge", "price", "type"],
        totals=["charge", *FEES],
        optional=["charge", *FEES],
        short_labels=True,
    )
    return table_of("Deals", Deal, rows, layout, "No order dealt in that range.")


def units(rows: Iterable[UnitsHeld]) -> Table:
    layout = Layout(
        keys=["investor"], spare=["adjusted", "opening"], optional=["opening", "adjusted"]
    )
    return table_of("Unit register", UnitsHeld, rows, layout, "Nobody held units in that range.")


def prices(rows: Iterable[UnitPrice]) -> Table:
    return table_of("Unit prices", UnitPrice, rows, Layout(), "There is no price in that range.")


def nav(rows: Sequence[Nav]) -> Table:
    layout = Layout(
        shown=["status", "pre_fee_nav", *FEES, *_carried(rows), "post_fee_nav", "price"],
        keys=["date"],
        spare=["pre_fee_nav", _ACCRUED, "status", *FEES],
        optional=["price"],
    )
    title = "Net assets, with fees from the period's start"
    return table_of(title, Nav, rows, layout, "There is no valuation day in that range.")


def explanation(investor: str, steps: Sequence[Step]) -> Table:
    rows = [(s.date, s.step, s.value, s.working, " ".join(s.refs), s.share_class) for s in steps]
    classes = {step.share_class for step in steps}
    only = classes.pop() if len(classes) == 1 else None
    layout = Layout(
        shown=[*(["class"] if only is None else []), "step", "value", "working", "refs"],
        # Long refs would leave the working a few words to a line.
        footnotes="refs" if any(len(" ".join(s.refs)) > _WIDEST_REFS for s in steps) else "",
    )
    who = f"{investor}, class {only}," if only else investor
    return Table(f"{who} on {steps[0].date}", columns_of(Step), rows, layout)


def report(title: str, figures: Iterable[Figure]) -> Table:
    layout = Layout(
        keys=["figure", "period", "name"], optional=["period", "name", "note"], footnotes="note"
    )
    return table_of(title, Figure, figures, layout)


def changes(rows: Iterable[Change], title: str = "Figures that differ") -> Table:
    layout = Layout(keys=["date", "investor", "ref", "figure"], optional=["ref"])
    return table_of(title, Change, rows, layout, "No figure differs.")


def impacts(rows: Iterable[Impact]) -> Table:
    amounts = columns_of(Impact)[1:]
    layout = Layout(keys=["investor"], totals=amounts, optional=["entry_charge_change"])
    title = "Effect on each investor (negative: undercharged, or owed by the investor)"
    return table_of(
        title, Impact, rows, layout, "Nobody was over- or undercharged, or is owed money."
    )


def restatement(diff: Diff) -> list[Table]:
    """The summary that `diff` and a restating post share."""
    cash = [change for change in diff.changes if change.is_cash]
    owed = [change for change in diff.changes if change.is_balance]
    title = "Balances that changed, with the cash that has moved (negative: the fund is owed)"
    return [
        *([changes(cash, "Deals whose cash amount changed")] if cash else []),
        impacts(diff.impacts),
        *([changes(owed, title)] if owed else []),
    ]


def closed_periods(rows: Iterable[ClosedPeriod]) -> Table:
    layout = Layout(shown=["period", "fee_day", *FEES, "price"], totals=FEES, optional=["price"])
    return table_of("Periods closed", ClosedPeriod, rows, layout)


def status(record: Status) -> Table:
    terms = {name: term_cell(value) for name, value in record.terms}
    own = {name: getattr(record, name) for name in columns_of(Status) if name != "terms"}
    terms["own_terms"] = terms.pop("investors")
    terms |= {term: terms.pop(term) for term in FORMAT_TWO_TERMS}  # new columns go last
    owed = {name: own.pop(name) for name in ("open_balances", "owed_by_fund", "owed_to_fund")}
    cells = {"name": terms.pop("name"), "currency": terms.pop("currency"), **own, **terms, **owed}
    return Table("Status", list(cells), [list(cells.values())], Layout(upright=True))


def term_cell(value: Any) -> Cell:
    if isinstance(value, tuple):
        return ", ".join(map(_step, value)) or "none"
    if isinstance(value, dict):
        return "; ".join(f"{name}: {_own(own)}" for name, own in sorted(value.items()))
    return for_scripts(value) if isinstance(value, bool | dt.time) else value


def _step(step: Tier | Band | ExitStep) -> str:
    if isinstance(step, ExitStep):
        return f"{step.rate} within {counted(step.within_months, 'month')}"
    return f"{step.rate} above {step.above}"


def _own(own: OwnTerms) -> str:
    return ", ".join(f"{term} {term_cell(value)}" for term, value in own.stated().items())
