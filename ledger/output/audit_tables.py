"""Builds the tables of the log, of the checks on a book, and of a team's books and roles."""

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

from attrs import astuple, evolve

from events import stored
from events.model import Event
from events.terms import Terms
from ledger.common.location import place_of
from ledger.output.cells import for_people, for_scripts, short_hash
from ledger.output.table import Layout, Table, columns_of, table_of
from projections.views.audit.audit_rows import (
    Checkpoint,
    Finding,
    FundSummary,
    LogEntry,
    Restatement,
    Role,
    Verification,
)
from projections.views.audit.reconciliation import Difference, first_to_look_at

NO_REASON = "no reason was recorded"


def further_fields(event: Event) -> dict[str, Any]:
    """Returns what an event states besides its date, type, ref, investor and amount."""
    shown = ("date", "type", "ref", "investor", "amount", "named", "row_hash")
    return {
        name: " ".join(map(str, value)) if type(value) is tuple else value
        for name, value in stored.stated(event).items()
        if name not in shown
    }


def _details(event: Event) -> str:
    return ", ".join(
        value.name if isinstance(value, Terms) else f"{name} {for_scripts(value)}"
        for name, value in further_fields(event).items()
    )


def log(entries: Iterable[LogEntry]) -> Table:
    """Returns the log with every column, for scripts."""
    columns = columns_of(LogEntry)
    leading = attrgetter(*columns[:-2])
    rows = ((*leading(entry), stored.encode(entry.event), entry.hash) for entry in entries)
    return Table("Log", columns, rows, Layout(), "No event matches.")


def log_for_people(entries: Iterable[LogEntry]) -> Table:
    """Returns the log with a few columns, and the rest as remarks under each row."""
    columns = ["seq", "date", "ref", "type", "investor", "amount", "details"]
    layout = Layout(keys=["seq", "ref"], spare=["date", "investor", "type"], below="details")
    rows = ((e.seq, e.date, e.ref, e.type, e.investor, e.amount, _remarks(e)) for e in entries)
    return Table("Log (times are UTC)", columns, rows, layout, "No event matches.")


def _remarks(entry: LogEntry) -> str:
    remarks = [
        _details(entry.event),
        entry.restatement != entry.event.reason
        and entry.restatement
        and f"restated: {entry.restatement}",
        entry.accepted_move and "large move accepted",
        entry.withdrawn_by and f"WITHDRAWN by {entry.withdrawn_by}",
        f"{for_people(entry.recorded_at)} by {entry.posted_by}",
        f"{entry.source_file}:{entry.source_row or ''}".rstrip(":"),
        f"hash {short_hash(entry.hash)}",
    ]
    return "; ".join(remark for remark in remarks if remark)


def understood(events: Iterable[Event]) -> Table:
    """Returns the table in which a dry run shows how it read the rows."""
    columns = ["date", "type", "investor", "amount", "ref", "details"]
    rows = [
        (e.date, e.type, vars(e).get("investor"), vars(e).get("amount"), e.ref, _details(e))
        for e in events
    ]
    return Table(
        "Rows as understood", columns, rows, Layout(optional=["investor"], below="details")
    )


def checkpoint(taken: Checkpoint) -> Table:
    return table_of("Checkpoint", Checkpoint, [taken], Layout(upright=True))


def differences(rows: Sequence[Difference], terms: Terms) -> Table:
    """Returns the table of what `reconcile` found."""
    layout = Layout(
        keys=["date", "investor", "figure"],
        spare=["step"],
        optional=["investor", "note", "step"],
        footnotes="note",
    )
    table = table_of("Reconciliation", Difference, rows, layout, "Every figure agrees.")
    return evolve(
        table, lead=_where_to_look(first_to_look_at(rows), terms.has_fixed_units) if rows else ""
    )


def _where_to_look(first: Difference, has_fixed_units: bool) -> str:
    lead = f"The first day that differs is {first.date}."
    if not first.step:
        return lead
    if first.note:
        return f"{lead} The book has no valuation for it."
    whose = first.investor or ("" if has_fixed_units else "INVESTOR")
    only = f"--class {first.share_class}" if first.share_class else ""
    command = " ".join(
        filter(None, ["feeledger explain BOOK", whose, only, f"--as-of {first.date}"])
    )
    return f"{lead} As a guess, the step at fault is `{first.step}`, in `{command}`."


def findings(rows: Iterable[Finding]) -> Table:
    """Returns the table of what `verify` found."""
    return table_of("Verification", Finding, rows, Layout(optional=["seq"]))


def restatements(posts: Iterable[Restatement]) -> Table:
    rows = (evolve(post, reason=post.reason or NO_REASON) for post in posts)
    title = "Restatements of the checkpoint's figures (times are UTC)"
    return table_of(title, Restatement, rows, Layout(below="reason"))


def roles(rows: Iterable[Role]) -> Table:
    return table_of("Roles", Role, rows, Layout(optional=["through"]))


def findings_by_book(results: Mapping[str, Verification]) -> Table:
    """Returns the findings of several books, with a last column that names the book."""
    rows = [(*astuple(f), book) for book, result in results.items() for f in result.findings]
    return Table("Verification", [*columns_of(Finding), "book"], rows, Layout())


def funds(rows: Iterable[FundSummary], *, short_names: bool) -> Table:
    """Returns the list of funds. `short_names` leaves out each book's folder or server."""
    if short_names:
        rows = [evolve(row, book=place_of(row.book).name) for row in rows]
    layout = Layout(
        keys=["book"],
        spare=["owed_to_fund", "owed_by_fund", "name"],
        optional=["owed_by_fund", "owed_to_fund"],
        below="problem",
    )
    return table_of("Funds", FundSummary, rows, layout, "There is no book here.")
