"""Turns a table's data into columns of clean values."""

import re
from itertools import chain, compress

from events.messages import listed, message
from events.problems import counted, quote
from events.validation import COLUMNS
from ledger.reading.file_reading import FileReading
from ledger.reading.guards.amounts import check_counts, check_currency, empty_rows, settle_signs
from ledger.reading.guards.later_fields import later_cells
from ledger.reading.guards.scaling import PER_UNIT_TYPES, scale_amounts
from ledger.reading.layout.body import fields_of, row_types
from ledger.reading.layout.header import Header, missing_column_refusal, typo_refusal
from ledger.reading.option_checks import NO_COLUMN
from ledger.reading.raw_table import Cell, Columns, Table, Unreadable, trimmed
from ledger.reading.table_kinds import EVENTS
from ledger.reading.values.column_values import fixed_value, read_column, read_number_columns
from ledger.reading.values.numbers import as_fractions
from ledger.reading.values.times import settle_times
from ledger.reading.words import fold

# Our own CSV puts an apostrophe before text that a spreadsheet would run as a formula.
_DEFUSED = re.compile(r"^'(?=[' ]*[-=+@])")


def clean_columns(body: Table, header: Header, reading: FileReading) -> tuple[list[int], Columns]:
    """The rows' numbers, and their values. Rows with a fault are left out, and become problems."""
    fixed = {name: fixed_value(name, text, reading) for name, text in reading.options.set.items()}
    types = row_types(body, header, reading)
    wanted = fields_of(types, reading)
    cells = {name: body.column(at) for name, at in header.columns.items() if name in wanted}
    cells |= later_cells(body, header, types, reading)
    if reading.table_kind is not EVENTS and body.separator:
        for name in cells.keys() & {"investor", "class"}:
            cells[name] = [_DEFUSED.sub("", str(cell)) for cell in cells[name]]
    _check_columns(body, header, types, reading)
    _name_skipped_columns(body, header, wanted | cells.keys(), reading)
    columns = _values(cells, body, header, types, reading)
    check_counts(columns, cells, header, reading)
    scale_amounts(columns, cells, body, header, types, reading)
    columns |= _fixed_columns(fixed, wanted, types)
    settle_times(columns, types, reading)
    left_out = _zero_rows(columns, reading) if reading.options.skip_zero else set()
    left_out |= empty_rows(columns, cells, types, reading)
    settle_signs(columns, types, reading)
    check_currency(columns, body, header, types, reading)
    if reading.table_kind is not EVENTS:
        for name in [
            name
            for name in reading.table_kind.required
            if name not in reading.table_kind.may_be_empty
        ]:
            missing = Unreadable(message("this is missing"), message("Fill it in"))
            columns[name] = [missing if value is None else value for value in columns[name]]
    left_out |= _faulty_rows(body, cells, columns, left_out, reading)
    if not left_out:
        return body.numbers, columns
    kept = [place not in left_out for place in range(len(types))]
    columns = {name: list(compress(values, kept)) for name, values in columns.items()}
    return list(compress(body.numbers, kept)), columns


def _values(
    cells: dict[str, list[Cell]],
    body: Table,
    header: Header,
    types: list[str | None],
    reading: FileReading,
) -> Columns:
    amounts = {name: cells[name] for name in reading.table_kind.of_kind("number") if name in cells}
    thousandths = (
        reading.terms.minor_unit > 2
        or reading.table_kind is not EVENTS
        or "units" in amounts
        or reading.options.scale is not None
        or not set(types).isdisjoint(PER_UNIT_TYPES)
    )
    others = chain.from_iterable(body.unpicked_column(header.columns[name]) for name in amounts)
    values = read_number_columns(amounts, others, body, thousandths, reading)
    if "weight" in values:
        heading = header.headings[header.columns["weight"]]
        values["weight"] = list(as_fractions(values["weight"], cells["weight"], heading))
    for name in cells:
        if name not in values:
            at = header.columns[name]
            unpicked = body.unpicked_column(at)
            values[name] = read_column(name, cells[name], unpicked, header.headings[at], reading)
    return {name: values[name] for name in cells}


def _check_columns(
    body: Table, header: Header, types: list[str | None], reading: FileReading
) -> None:
    wanted = fields_of(types, reading).difference(reading.table_kind.later)
    for column, meant in header.typos.items():
        if meant not in header.columns:
            is_missed = meant in wanted
        else:
            pairs = zip(body.column(column), body.column(header.columns[meant]), strict=True)
            is_missed = meant in wanted and any(trimmed(a) and not trimmed(b) for a, b in pairs)
        if is_missed:
            raise typo_refusal(column, header, reading)
    given = header.columns.keys() | reading.options.set.keys()
    for kind in sorted(() if body.keyed else filter(None, set(types))):
        for name, is_required in COLUMNS[kind].items():
            if name not in given and (is_required or (name == "amount" and "units" not in given)):
                raise missing_column_refusal(name, header, reading)


def _name_skipped_columns(
    body: Table, header: Header, wanted: set[str], reading: FileReading
) -> None:
    read = {column for name, column in header.columns.items() if name in wanted}
    known = {*header.columns.values(), *chain.from_iterable(header.later.values())}
    unknown: list[str] = []
    unsuited: list[str] = []
    for column in range(max(map(len, body.rows), default=0)):
        heading = header.headings[column] if column < len(header.headings) else ""
        if (
            column in read
            or column in header.ignored
            or fold(heading) in reading.table_kind.ignored
        ):
            continue
        if header.place < 0 and heading == NO_COLUMN:
            continue
        if column in known:
            if any(map(trimmed, body.column(column))):
                (unsuited if column in header.columns.values() else unknown).append(quote(heading))
        elif heading:
            unknown.append(quote(heading))
        elif any(map(trimmed, body.column(column))):
            unknown.append(message("column {column}, which has no heading", column=column + 1))
    if unknown:
        reading.notice(
            message(
                "skipped {columns}: {list}",
                columns=counted(len(unknown), "column"),
                list=listed(unknown),
            )
        )
    if unsuited := unsuited + [
        f"--set {name}" for name in reading.options.set if name not in wanted
    ]:
        reading.notice(
            message("skipped what no row's type has a field for: {list}", list=listed(unsuited))
        )


def _fixed_columns(fixed: dict[str, object], wanted: set[str], types: list[str | None]) -> Columns:
    """Each row gets those values of --set that its type has a field for."""
    columns = {}
    for name in filter(wanted.__contains__, fixed):
        without = {kind for kind, own in COLUMNS.items() if name not in own and name != "currency"}
        columns[name] = [None if kind in without else fixed[name] for kind in types]
    return columns


def _zero_rows(columns: Columns, reading: FileReading) -> set[int]:
    places = {place for place, amount in enumerate(columns.get("amount", ())) if amount == 0}
    if places:
        reading.notice(
            message("skipped {rows} with an amount of zero", rows=counted(len(places), "row"))
        )
    return places


def _faulty_rows(
    body: Table,
    cells: dict[str, list[Cell]],
    columns: Columns,
    dropped: set[int],
    reading: FileReading,
) -> set[int]:
    places = set()
    for name, values in columns.items():
        if Unreadable not in set(map(type, values)):
            continue
        for place, fault in enumerate(values):
            if isinstance(fault, Unreadable) and place not in dropped:
                text = fault.text or (trimmed(cells[name][place]) if name in cells else "")
                number = body.numbers[place]
                reading.problem(
                    fault.cause, fault.remedy, number, name, text or None, fault.settled_by
                )
                places.add(place)
    return places
