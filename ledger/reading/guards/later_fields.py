"""Reads the fields that came after format 1, whose headings files also use for other things.

`units` beside an amount, a bank `account` on an order or a `time` of entry is only information. So
each is read only on the rows that it can affect, and such a file keeps its events and its refs.
"""

from collections import Counter
from itertools import compress, starmap
from typing import get_args

from events.declaring import Requirement
from events.event_columns import EVENT_COLUMNS
from events.messages import listed, message
from events.model import OrderEvent
from events.money import with_places
from events.problems import counted, quote
from events.validation import COLUMNS
from ledger.reading.file_reading import FileReading, listed_in_quotes
from ledger.reading.guards.stated_charges import first_other_charge, possible_numbers
from ledger.reading.layout.header import Header, one_column, typo_refusal
from ledger.reading.raw_table import Cell, Table, Unreadable, trimmed
from ledger.reading.values.numbers import is_number, read_rate
from ledger.reading.values.text_values import BLANK, blank_or_fault, is_nothing

_ORDERS = {kind.model_fields["type"].default for kind in get_args(OrderEvent)}


# A release skipped these in any fund, so a heading that is nearly one must not fail a file.
_ONCE_SKIPPED = {
    name for name, each in EVENT_COLUMNS.items() if not (each.is_in_derived_ref or each.requires)
}


def later_cells(
    body: Table, header: Header, types: list[str | None], reading: FileReading
) -> dict[str, list[Cell]]:
    """Returns those fields' cells, blank where they affect nothing, and adds them to the header."""
    cells = order_numbers(body, header, types, reading)
    for name in reading.table_kind.later:
        typos = [column for column, meant in header.typos.items() if meant == name]
        if not typos and name not in header.later:
            continue
        if unmet := _unmet_requirement(name, reading):
            _notice_no_effect(name, unmet, body, header, reading)
            continue
        affected = _affected_rows(name, body, header, types, reading)
        if not any(affected):
            continue
        if name not in header.later and name in _ONCE_SKIPPED:
            continue
        if name not in header.later:
            raise typo_refusal(typos[0], header, reading)
        header.columns[name] = one_column(name, header.later[name], header, reading)
        column = body.column(header.columns[name])
        cells[name] = [cell if keep else "" for cell, keep in zip(column, affected, strict=True)]
        pairs = zip(column, cells[name], strict=True)
        if skipped := sum(cell != kept and bool(trimmed(cell)) for cell, kept in pairs):
            _notice_skipped(name, skipped, header, reading)
    if "units" in cells and "amount" in header.columns and reading.terms.has_fixed_units:
        cells["amount"] = _amounts_without_units(cells["units"], body, header, reading)
    return cells


def _amounts_without_units(
    units: list[Cell], body: Table, header: Header, reading: FileReading
) -> list[Cell]:
    """Blanks the value that a register gives beside the units of an opening."""
    amounts, heading = body.column(at := header.columns["amount"]), quote(header.headings[at])
    has_both = [not (is_nothing(a) or is_nothing(b)) for a, b in zip(units, amounts, strict=True)]
    if count := sum(has_both):
        reading.notice(
            message(
                "skipped {heading} on {rows}, as a unit fund's opening balance is its units",
                heading=heading,
                rows=counted(count, "row"),
            )
        )
    return ["" if skip else amount for amount, skip in zip(amounts, has_both, strict=True)]


def order_numbers(
    body: Table, header: Header, types: list[str | None], reading: FileReading
) -> dict[str, list[Cell]]:
    """Takes a column such as "Order no." for the ref of each order whose number is its own."""
    columns = header.later.get("ref", [])
    if len(columns) != 1 or _ORDERS.isdisjoint(types):
        return {}
    header.columns["ref"] = columns[0]
    pairs = zip(body.column(columns[0]), types, strict=True)
    refs = [cell if kind in _ORDERS and not is_nothing(cell) else "" for cell, kind in pairs]
    different = {(trimmed(ref), *row) for ref, row in zip(refs, body.rows, strict=True) if ref}
    counts = Counter(number for number, *_ in different)
    if shared := {number for number, count in counts.items() if count > 1}:
        reading.notice(
            message(
                "different orders share a number, so it was not taken for their ref: {list}",
                list=listed_in_quotes(sorted(map(str, shared))),
            )
        )
    return {"ref": ["" if trimmed(ref) in shared else ref for ref in refs]}


def _unmet_requirement(name: str, reading: FileReading) -> Requirement | None:
    """Returns what the terms lack for the field, unless the user has asked for it by name."""
    requirement, options = EVENT_COLUMNS[name].requires, reading.options
    if requirement is None or name in options.map or name in (options.columns or ()):
        return None
    # A time can be read as soon as its zone is known, even with no cut-off.
    term = "time_zone" if name == "time" else requirement.term
    return None if getattr(reading.terms, term) else requirement


def _notice_no_effect(
    name: str, unmet: Requirement, body: Table, header: Header, reading: FileReading
) -> None:
    for column in header.later.get(name, ()):
        texts = dict.fromkeys(map(trimmed, body.column(column)))
        if values := [quote(text) for text in texts if text]:
            reading.notice(
                message(
                    "{without}, so {heading} has no effect ({list})",
                    without=unmet.notice,
                    heading=quote(header.headings[column]),
                    list=listed(values[:3]),
                )
            )


def _notice_skipped(name: str, rows: int, header: Header, reading: FileReading) -> None:
    why = message("an amount, or no") if name == "units" else message("no", context="such field")
    reading.notice(
        message(
            "skipped {heading} on {rows} with {why} such field",
            heading=quote(header.headings[header.columns[name]]),
            rows=counted(rows, "row"),
            why=why,
        )
    )


def _affected_rows(
    name: str, body: Table, header: Header, types: list[str | None], reading: FileReading
) -> list[bool]:
    """Tells for each row whether the field can change what the row means."""
    if "type" not in reading.table_kind.fields:
        return [name != "account" or "owed" in header.columns] * len(types)
    owners = {kind for kind, fields in COLUMNS.items() if name in fields}
    if name == "class":
        owners.add("valuation")  # to be refused: one class's net assets are not the fund's
    has_field = list(map(owners.__contains__, types))
    if name in ("mark", "marked_on") and not _gives_marks(body, header, has_field, reading):
        return []
    if name == "charge_rate" and _restates_the_terms(body, header, types, reading):
        return []
    if name != "units":
        return has_field
    if "amount" not in header.columns:
        return [] if "amount" in reading.options.set else has_field
    amounts = body.column(header.columns["amount"])
    in_units = "opening" if reading.terms.has_fixed_units else ""
    return [
        owns and (kind == in_units or blank_or_fault(amount) is BLANK)
        for owns, kind, amount in zip(has_field, types, amounts, strict=True)
    ]


def _gives_marks(body: Table, header: Header, is_opening: list[bool], reading: FileReading) -> bool:
    """Tells a column of marks from one so headed that holds ticks, words, zeros or unit prices."""
    if "mark" in (*reading.options.map, *reading.options.set):
        return True

    def is_a_mark(cell: Cell, amount: Cell) -> bool:
        marks, amounts = (possible_numbers(each, reading) for each in (cell, amount))
        is_money = any(with_places(each, reading.terms.minor_unit) for each in marks)
        is_price = not is_money and 10 * max(marks, default=0) < min(amounts, default=0)
        return is_number(cell) and not (marks and (max(marks) <= 0 or is_price))

    for at in header.later.get("mark", ()):
        rows = zip(body.column(at), body.column(header.columns.get("amount", at)), strict=True)
        if any(starmap(is_a_mark, compress(rows, is_opening))):
            return True
    return False


def _restates_the_terms(
    body: Table, header: Header, types: list[str | None], reading: FileReading
) -> bool:
    """Tells a column that holds the amounts of the terms' own charges, and so is not of rates."""
    if "charge_rate" not in header.later or "amount" not in header.columns:
        return False
    at = header.later["charge_rate"][0]
    cells, heading = body.column(at), header.headings[at]
    filled = (cell for cell in set(cells) if blank_or_fault(cell) is None)
    if not any(isinstance(read_rate(cell, heading), Unreadable) for cell in filled):
        return False
    amounts = body.column(header.columns["amount"])
    return first_other_charge(cells, amounts, types, heading, reading) is None
