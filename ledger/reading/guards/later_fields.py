"""Fields that came with format 2, under headings that files also use for other things.

`units` beside an amount, a bank `account` on an order or a `time` of entry only inform. So each of
these is read just on the rows that it can bear on, and such a file keeps its events and its refs.
"""

from events.messages import listed, message
from events.problems import counted, quote
from events.validation import COLUMNS
from ledger.reading.file_reading import FileReading
from ledger.reading.layout.header import Header, one_column, typo_refusal
from ledger.reading.raw_table import Cell, Table, trimmed
from ledger.reading.values.text_values import BLANK, blank_or_fault

_WITHOUT = {
    "class": message("the fund's terms have no classes"),
    "to_class": message("the fund's terms have no classes"),
    "time": message("the fund's terms have no cut_off"),
}


def later_cells(
    body: Table, header: Header, types: list[str | None], reading: FileReading
) -> dict[str, list[Cell]]:
    """The cells of those fields, blank where they only inform. Their columns join the header's."""
    cells = {}
    for name in reading.table_kind.later:
        typos = [column for column, meant in header.typos.items() if meant == name]
        if not typos and name not in header.later:
            continue
        if not _has_use_for(name, reading):
            _name_unused(name, body, header, reading)
            continue
        bears = _rows_it_bears_on(name, body, header, types, reading)
        if not any(bears):
            continue
        if name not in header.later:
            raise typo_refusal(typos[0], header, reading)
        header.columns[name] = one_column(name, header.later[name], header, reading)
        column = body.column(header.columns[name])
        cells[name] = [cell if counts else "" for cell, counts in zip(column, bears, strict=True)]
        if idle := sum(
            a != b and bool(trimmed(a)) for a, b in zip(column, cells[name], strict=True)
        ):
            why = (
                message("an amount, or no")
                if name == "units"
                else message("no", context="such field")
            )
            heading = quote(header.headings[header.columns[name]])
            reading.notice(
                message(
                    "skipped {heading} on {rows} with {why} such field",
                    heading=heading,
                    rows=counted(idle, "row"),
                    why=why,
                )
            )
    return cells


def _has_use_for(name: str, reading: FileReading) -> bool:
    if (
        name not in _WITHOUT
        or name in reading.options.map
        or name in (reading.options.columns or ())
    ):
        return True
    return bool(reading.terms.time_zone if name == "time" else reading.terms.classes)


def _name_unused(name: str, body: Table, header: Header, reading: FileReading) -> None:
    for column in header.later.get(name, ()):
        if said := [
            quote(text) for text in dict.fromkeys(map(trimmed, body.column(column))) if text
        ]:
            heading = quote(header.headings[column])
            reading.notice(
                message(
                    "{without}, so {heading} has no effect ({list})",
                    without=_WITHOUT[name],
                    heading=heading,
                    list=listed(said[:3]),
                )
            )


def _rows_it_bears_on(
    name: str, body: Table, header: Header, types: list[str | None], reading: FileReading
) -> list[bool]:
    if "type" not in reading.table_kind.fields:
        return [name != "account" or "owed" in header.columns] * len(types)
    owners = {kind for kind, fields in COLUMNS.items() if name in fields}
    if name == "class":
        owners.add("valuation")  # to be refused: one class's net assets are not the fund's
    bears = list(map(owners.__contains__, types))
    if name != "units":
        return bears
    if "amount" not in header.columns:
        return [] if "amount" in reading.options.set else bears
    amounts = body.column(header.columns["amount"])
    return [
        owns and blank_or_fault(amount) is BLANK
        for owns, amount in zip(bears, amounts, strict=True)
    ]
