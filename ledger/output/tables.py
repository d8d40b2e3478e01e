"""The table of each command: its columns for scripts, and its layout for people."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

from attrs import astuple, evolve, fields

from events import stored
from events.model import Event, column_of
from events.problems import counted
from events.schemes import Band, ExitStep, OwnTerms, Tier
from events.terms import FORMAT_TWO_TERMS, Terms
from ledger.location import place_of
from ledger.output.cells import Cell, for_people, for_scripts
from ledger.output.table import Layout, Table
from projections.reports import Figure
from projections.views.audit_rows import (
    Checkpoint,
    Finding,
    FundSummary,
    LogEntry,
    Restatement,
    Role,
    Verification,
)
from projections.views.batch_effects import ClosedPeriod
from projections.views.differences import Change, Diff, Impact
from projections.views.explanation import Step
from projections.views.reconciliation import Difference
from projections.views.rows import FEES, Deal, Nav, Row, UnitPrice, UnitsHeld
from projections.views.status import Status

NO_REASON = "no reason was recorded"

_FLOWS = ("subscriptions", "redemptions", "distributions")
_ACCRUED = "performance_fee_accrued"
_MOVEMENT = ("opening_nav", *_FLOWS, "gain", "pre_fee_nav")


def _columns(kind: type) -> list[str]:
    return [column_of(field.name) for field in fields(kind)]


def _table(title: str, kind: type, items: Iterable[Any], layout: Layout, when_empty: str) -> Table:
    cells = attrgetter(*(field.name for field in fields(kind)))
    if "class" in (columns := _columns(kind)):
        keys, optional = [*(layout.keys or columns[:1]), "class"], [*layout.optional, "class"]
        layout = evolve(layout, keys=keys, optional=optional)
    return Table(title, columns, map(cells, items), layout, when_empty)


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
        panels=[(*_MOVEMENT, "weight", *closing, "units")],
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
    return _table(title, Row, rows, layout, "There are no balances on that day.")


def fees(rows: Iterable[Row]) -> Table:
    layout = Layout(
        panels=[("gain", "pre_fee_nav", *FEES, _ACCRUED, "post_fee_nav")],
        spare=["gain", "pre_fee_nav", _ACCRUED],
        optional=[_ACCRUED],
        keys=["date", "investor"],
        totals=["gain", *FEES],
    )
    return _table("Fees", Row, rows, layout, "There is no fee day in that range.")


def deals(rows: Iterable[Deal], *, pending: bool = False) -> Table:
    if pending:
        layout = Layout(
            panels=[("order_date", "ref", "investor", "type", "amount", "units")],
            optional=["units"],
        )
        return _table("Pending orders", Deal, rows, layout, "No order is pending.")
    layout = Layout(
        panels=[("type", "amount", "charge", *FEES, "price", "units")],
        keys=["date", "ref", "investor"],
        spare=["units", *FEES, "charge", "price", "type"],
        totals=["charge", *FEES],
        optional=["charge", *FEES],
        short_labels=True,
    )
    return _table("Deals", Deal, rows, layout, "No order dealt in that range.")


def units(rows: Iterable[UnitsHeld]) -> Table:
    layout = Layout(
        keys=["investor"], spare=["adjusted", "opening"], optional=["opening", "adjusted"]
    )
    return _table("Unit register", UnitsHeld, rows, layout, "Nobody held units in that range.")


def prices(rows: Iterable[UnitPrice]) -> Table:
    return _table("Unit prices", UnitPrice, rows, Layout(), "There is no price in that range.")


def nav(rows: Sequence[Nav]) -> Table:
    layout = Layout(
        panels=[("status", "pre_fee_nav", *FEES, *_carried(rows), "post_fee_nav", "price")],
        keys=["date"],
        spare=["pre_fee_nav", _ACCRUED, "status", *FEES],
        optional=["price"],
    )
    title = "Net assets, with fees from the period's start"
    return _table(title, Nav, rows, layout, "There is no valuation day in that range.")


def explanation(investor: str, steps: Sequence[Step]) -> Table:
    rows = [(s.date, s.step, s.value, s.working, " ".join(s.refs), s.share_class) for s in steps]
    layout = Layout(panels=[("class", "step", "value", "working", "refs")], optional=["class"])
    return Table(f"{investor} on {steps[0].date}", _columns(Step), rows, layout)


def report(title: str, figures: Iterable[Figure]) -> Table:
    return _table(
        title,
        Figure,
        figures,
        Layout(
            keys=["figure", "period", "name"], optional=["period", "name", "note"], footnotes="note"
        ),
        "",
    )


def changes(rows: Iterable[Change], title: str = "Figures that differ") -> Table:
    layout = Layout(keys=["date", "investor", "ref", "figure"], optional=["ref"])
    return _table(title, Change, rows, layout, "No figure differs.")


def impacts(rows: Iterable[Impact]) -> Table:
    amounts = _columns(Impact)[1:]
    layout = Layout(keys=["investor"], totals=amounts, optional=["entry_charge_change"])
    title = "Effect on each investor (negative: undercharged, or owed by the investor)"
    return _table(
        title, Impact, rows, layout, "Nobody was over- or undercharged, or is owed money."
    )


def cash_changes(rows: Iterable[Change]) -> Table:
    return changes(rows, "Deals whose cash amount changed")


def restatement(diff: Diff) -> list[Table]:
    """The summary that `diff` and a restating post share."""
    cash = [change for change in diff.changes if change.is_cash]
    owed = [change for change in diff.changes if change.is_balance]
    title = "Balances that changed, with the cash that has moved (negative: the fund is owed)"
    return [
        *([cash_changes(cash)] if cash else []),
        impacts(diff.impacts),
        *([changes(owed, title)] if owed else []),
    ]


def checkpoint(taken: Checkpoint) -> Table:
    return _table("Checkpoint", Checkpoint, [taken], Layout(upright=True), "")


def differences(rows: Iterable[Difference]) -> Table:
    layout = Layout(keys=["date", "investor", "figure"], optional=["note"], footnotes="note")
    return _table("Reconciliation", Difference, rows, layout, "Every figure agrees.")


def findings(rows: Iterable[Finding]) -> Table:
    return _table("Verification", Finding, rows, Layout(optional=["seq"]), "")


def restatements(posts: Iterable[Restatement]) -> Table:
    rows = (evolve(post, reason=post.reason or NO_REASON) for post in posts)
    title = "Restatements of the checkpoint's figures (times are UTC)"
    return _table(title, Restatement, rows, Layout(below="reason"), "")


def roles(rows: Iterable[Role]) -> Table:
    return _table("Roles", Role, rows, Layout(), "")


def findings_by_book(results: Mapping[str, Verification]) -> Table:
    rows = [(*astuple(f), book) for book, result in results.items() for f in result.findings]
    return Table("Verification", [*_columns(Finding), "book"], rows, Layout())


def funds(rows: Iterable[FundSummary], *, short_names: bool) -> Table:
    if short_names:
        rows = [evolve(row, book=place_of(row.book).name) for row in rows]
    layout = Layout(
        keys=["book"],
        spare=["owed_to_fund", "owed_by_fund", "name"],
        optional=["owed_by_fund", "owed_to_fund"],
        below="problem",
    )
    return _table("Funds", FundSummary, rows, layout, "There is no book here.")


def closed_periods(rows: Iterable[ClosedPeriod]) -> Table:
    layout = Layout(panels=[("period", "fee_day", *FEES, "price")], totals=FEES)
    return _table("Periods closed", ClosedPeriod, rows, layout, "")


def status(record: Status) -> Table:
    terms = {name: term_cell(value) for name, value in record.terms}
    own = {name: getattr(record, name) for name in _columns(Status) if name != "terms"}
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


def details(event: Event) -> str:
    """What an event says besides its date, type, ref, investor and amount."""
    shown = ("date", "type", "ref", "investor", "amount")
    return ", ".join(
        value.name if isinstance(value, Terms) else f"{name} {for_scripts(value)}"
        for name, value in stored.stated(event).items()
        if name not in (*shown, "named")
    )


def log(entries: Iterable[LogEntry]) -> Table:
    columns = _columns(LogEntry)
    leading = attrgetter(*columns[:-2])
    rows = ((*leading(entry), stored.encode(entry.event), entry.hash) for entry in entries)
    return Table("Log", columns, rows, Layout(), "No event matches.")


def log_for_people(entries: Iterable[LogEntry]) -> Table:
    columns = ["seq", "date", "ref", "type", "investor", "amount", "details"]
    layout = Layout(keys=["seq", "ref"], spare=["date", "investor", "type"], below="details")
    rows = ((e.seq, e.date, e.ref, e.type, e.investor, e.amount, _remarks(e)) for e in entries)
    return Table("Log (times are UTC)", columns, rows, layout, "No event matches.")


def _remarks(entry: LogEntry) -> str:
    remarks = [
        details(entry.event),
        entry.restatement != entry.event.reason
        and entry.restatement
        and f"restated: {entry.restatement}",
        entry.accepted_move and "large move accepted",
        entry.withdrawn_by and f"WITHDRAWN by {entry.withdrawn_by}",
        f"{for_people(entry.recorded_at)} by {entry.posted_by}",
        f"{entry.source_file}:{entry.source_row or ''}".rstrip(":"),
        f"hash {entry.hash[:12]}",
    ]
    return "; ".join(remark for remark in remarks if remark)


def understood(events: Iterable[Event]) -> Table:
    columns = ["date", "type", "investor", "amount", "ref", "details"]
    rows = [
        (e.date, e.type, vars(e).get("investor"), vars(e).get("amount"), e.ref, details(e))
        for e in events
    ]
    return Table(
        "Rows as understood", columns, rows, Layout(optional=["investor"], below="details")
    )
