"""Builds the tables of the results that are not listings, such as a status or a report."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from events.model import CashIn, CashOut
from events.schemes import Band, EntryStep, ExitStep, Tier
from events.stored import NEWEST_FORMAT
from events.terms import TERMS, OwnTerms, Priority
from ledger.output.cells import Cell, for_scripts
from ledger.output.table import Layout, Table, columns_of, table_of
from projections.reports import Figure
from projections.views.changes.batch_effects import ClosedPeriod
from projections.views.changes.differences import Change, Diff, Impact
from projections.views.changes.price_errors import PriceError
from projections.views.explain.explanation import Step
from projections.views.figures.rows import FEES
from projections.views.figures.status import Status

_WIDEST_REFS = 16


def explanation(investor: str, steps: Sequence[Step]) -> Table:
    """Returns the table of the steps of one investor's fees or, with none, of classes."""
    rows = [(s.date, s.step, s.value, s.working, " ".join(s.refs), s.share_class) for s in steps]
    classes = {step.share_class for step in steps}
    only = classes.pop() if len(classes) == 1 else None
    layout = Layout(
        shown=[*(["class"] if only is None else []), "step", "value", "working", "refs"],
        # Long refs would leave the working a few words to a line.
        footnotes="refs" if any(len(" ".join(s.refs)) > _WIDEST_REFS for s in steps) else "",
    )
    who = f"{investor}, class {only}," if only else investor
    who = who if investor else f"Class {only}" if only else "The fund"
    return Table(f"{who} on {steps[0].date}", columns_of(Step), rows, layout)


def report(title: str, figures: Iterable[Figure]) -> Table:
    layout = Layout(
        keys=["figure", "period", "name"], optional=["period", "name", "note"], footnotes="note"
    )
    return table_of(title, Figure, figures, layout)


def changes(rows: Iterable[Change], title: str = "Figures that differ") -> Table:
    """Returns the table of the figures that differ between two states of the book."""
    layout = Layout(keys=["date", "investor", "ref", "figure"], optional=["investor", "ref"])
    return table_of(title, Change, rows, layout, "No figure differs.")


def impacts(rows: Iterable[Impact]) -> Table:
    """Returns the table of what the changed figures add up to for each investor."""
    amounts = columns_of(Impact)[1:]
    rows, optional = list(rows), ["entry_charge_change", "accrued_fee_change"]
    if not any(row.management_fee_change or row.performance_fee_change for row in rows):
        optional += ["management_fee_change", "performance_fee_change", "overcharged"]
    layout = Layout(keys=["investor"], totals=amounts, optional=optional)
    title = "Effect on each investor (negative: undercharged, or owed by the investor)"
    when_empty = "Nobody was over- or undercharged, and no deal's cash changed."
    return table_of(title, Impact, rows, layout, when_empty)


def price_errors(rows: Iterable[PriceError]) -> Table:
    title, layout = "Prices that differ (error: before / after - 1, in %)", Layout(keys=["date"])
    return table_of(title, PriceError, rows, layout, "No price differs.")


def cash_events(events: Iterable[CashIn | CashOut]) -> Table:
    """Returns the table of the cash that a post made from a statement or a settlement."""
    columns = ["date", "type", "account", "investor", "amount", "ref"]
    rows = [[getattr(event, column) for column in columns] for event in events]
    return Table("Cash posted", columns, rows, Layout(keys=columns[:5], optional=["investor"]))


def restatement(diff: Diff) -> list[Table]:
    """Returns the tables that sum up a restatement, for `diff` and for a receipt."""
    deals = [change for change in diff.changes if change.is_of_a_deal]
    is_cash = all(change.is_cash for change in deals)
    parts = {
        f"Deals whose {'cash amount' if is_cash else 'cash, units or tax'} changed": deals,
        "Units held that changed": [change for change in diff.changes if change.is_holding],
        "Fees charged to the classes that changed": [c for c in diff.changes if c.is_class_fee],
    }
    owed = [change for change in diff.changes if change.is_balance]
    title = "Balances that changed, with the cash that has moved (negative: the fund is owed)"
    return [
        *(changes(rows, heading) for heading, rows in parts.items() if rows),
        impacts(diff.impacts),
        *([changes(owed, title)] if owed else []),
    ]


def closed_periods(rows: Iterable[ClosedPeriod]) -> Table:
    layout = Layout(shown=["period", "fee_day", *FEES, "price"], totals=FEES, optional=["price"])
    return table_of("Periods closed", ClosedPeriod, rows, layout)


def status(record: Status) -> Table:
    """Returns the status as one row, with a column for each term."""
    terms = {n: term_cell(v) if record.terms.can_have(n) else None for n, v in record.terms}
    own = {name: getattr(record, name) for name in columns_of(Status) if name != "terms"}
    terms["own_terms"] = terms.pop("investors")
    owed = {name: own.pop(name) for name in ("open_balances", "owed_by_fund", "owed_to_fund")}
    cells = {"name": terms.pop("name"), "currency": terms.pop("currency"), **own, **terms}
    for version in range(2, NEWEST_FORMAT + 1):  # new columns go last
        added = {name: cells.pop(name) for name, term in TERMS.items() if term.format == version}
        cells |= added | owed
    cells["suspended_from"] = cells.pop("suspended_from")
    return Table("Status", list(cells), [list(cells.values())], Layout(upright=True))


def term_cell(value: Any) -> Cell:
    """Returns the value of a term as one cell."""
    if isinstance(value, tuple):
        return ", ".join(map(_step, value)) or "none"
    if isinstance(value, Priority):
        return f"({_own(value)})"
    if isinstance(value, dict):
        return "; ".join(f"{name}: {_own(own)}" for name, own in sorted(value.items()))
    return for_scripts(value) if isinstance(value, bool | dt.time) else value


def _step(step: Tier | Band | EntryStep | ExitStep | str) -> str:
    if isinstance(step, str):
        return step
    return f"{step.rate} above {step.above}" if isinstance(step, Band) else step.in_words()


def _own(own: OwnTerms | Priority) -> str:
    return ", ".join(f"{term} {term_cell(value)}" for term, value in own.stated().items())
