"""Turns a table's data into columns of clean values."""

import re
from itertools import chain, compress

from events.messages import message
from events.problems import counted
from events.validation import COLUMNS
from ledger.reading.file_reading import FileReading
from ledger.reading.guards.amounts import check_counts, check_currency, check_signs, empty_rows
from ledger.reading.guards.column_coverage import check_missing_columns, report_skipped_columns
from ledger.reading.guards.later_fields import later_cells
from ledger.reading.guards.scaling import PER_UNIT_TYPES, scale_amounts
from ledger.reading.layout.header import Header
from ledger.reading.layout.row_types import fields_of, row_types
from ledger.reading.raw_table import Cell, Columns, Table, Unreadable, trimmed
from ledger.reading.table_kinds import EVENTS, PEOPLE, TableKind
from ledger.reading.values.column_values import fixed_value, read_column, read_number_columns
from ledger.reading.values.numbers import as_fractions
from ledger.reading.values.times import split_dates_and_times

# Our own CSV puts an apostrophe before text that a spreadsheet would run as a formula.
_FORMULA_ESCAPE = re.compile(r"^'(?=[' ]*[-=+@])")


def clean_columns(body: Table, header: Header, reading: FileReading) -> tuple[list[int], Columns]:
    """Returns the rows' numbers and values. Rows with a fault are left out and become problems."""
    fixed = {name: fixed_value(name, text, reading) for name, text in reading.options.set.items()}
    types = row_types(body, header, reading)
    wanted = fields_of(types, reading)
    cells = _cells_by_field(body, header, types, wanted, reading)
    check_missing_columns(body, header, types, reading)
    report_skipped_columns(body, header, wanted | cells.keys(), reading)

    columns = _read_values(cells, body, header, types, reading)
    check_counts(columns, cells, header, reading)
    scale_amounts(columns, cells, body, header, types, reading)
    columns |= _fixed_columns(fixed, wanted, types)
    split_dates_and_times(columns, types, reading)

    left_out = _zero_rows(columns, reading) if reading.options.skip_zero else set()
    left_out |= empty_rows(columns, cells, types, reading)
    check_signs(columns, types, reading)
    check_currency(columns, body, header, types, reading)
    _mark_missing_values(columns, reading.table_kind)
    left_out |= _faulty_rows(body, cells, columns, left_out, reading)
    return _without_rows(left_out, body.numbers, columns)


def _cells_by_field(
    body: Table, header: Header, types: list[str | None], wanted: set[str], reading: FileReading
) -> dict[str, list[Cell]]:
    cells = {name: body.column(at) for name, at in header.columns.items() if name in wanted}
    cells |= later_cells(body, header, types, reading)
    if reading.table_kind is not EVENTS and body.separator:
        escaped = cells if reading.table_kind is PEOPLE else ("investor", "class")
        for name in cells.keys() & escaped:
            cells[name] = [_FORMULA_ESCAPE.sub("", str(cell)) for cell in cells[name]]
    return cells


def _mark_missing_values(columns: Columns, table_kind: TableKind) -> None:
    """Makes a fault of each blank in a required column. Events have their own validation."""
    if table_kind is EVENTS:
        return
    missing = Unreadable(message("this is missing"), message("Fill it in"))
    for name in table_kind.required:
        if name not in table_kind.may_be_empty:
            columns[name] = [missing if value is None else value for value in columns[name]]


def _without_rows(
    places: set[int], numbers: list[int], columns: Columns
) -> tuple[list[int], Columns]:
    if not places:
        return numbers, columns
    kept = [place not in places for place in range(len(numbers))]
    columns = {name: list(compress(values, kept)) for name, values in columns.items()}
    return list(compress(numbers, kept)), columns


def _read_values(
    cells: dict[str, list[Cell]],
    body: Table,
    header: Header,
    types: list[str | None],
    reading: FileReading,
) -> Columns:
    """Turns each field's cells into values. A cell that gives none becomes an `Unreadable`."""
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


def _fixed_columns(fixed: dict[str, object], wanted: set[str], types: list[str | None]) -> Columns:
    """Gives each row those values of --set that its type has a field for."""
    columns = {}
    for name in filter(wanted.__contains__, fixed):
        without = {kind for kind, own in COLUMNS.items() if name not in own and name != "currency"}
        columns[name] = [None if kind in without else fixed[name] for kind in types]
    return columns


def _zero_rows(columns: Columns, reading: FileReading) -> set[int]:
    """Returns the places of the rows whose amount or units are zero, and says how many."""
    sizes = (columns.get(name, ()) for name in ("amount", "units"))
    places = {place for column in sizes for place, size in enumerate(column) if size == 0}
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
    """Records a problem for each unreadable value, and returns the places of those rows."""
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
