"""Finds the header, and works out which column holds which field."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field

from events.messages import message
from events.problems import Hint, Refused, quote
from ledger.reading.encoding import UNDECODED, encoding_fault
from ledger.reading.file_reading import FileReading, listed_in_quotes
from ledger.reading.layout.headings import (
    count_named_fields,
    field_if_typo,
    field_of_heading,
    fields_mapped_to,
    heading_of,
    named_fields,
)
from ledger.reading.option_checks import NO_COLUMN
from ledger.reading.raw_table import Row, Table, Unreadable, trimmed
from ledger.reading.values.currencies import foreign_currency_in
from ledger.reading.values.dates import is_date
from ledger.reading.words import fold

ROWS_SEARCHED = 200


@dataclass(slots=True)
class Header:
    """Holds a table's headings, and the column of each field.

    `place` is its index among the table's rows, or -1 where --columns stands in for it.
    """

    place: int
    headings: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    # Columns whose heading is nearly a field's name, and that field.
    typos: dict[int, str] = field(default_factory=dict)
    # The columns that may hold each later field, until the rows show whether they do.
    later: dict[str, list[int]] = field(default_factory=dict)
    number: int | None = None  # of its row
    ignored: set[int] = field(default_factory=set)  # knowingly
    scaling: list[int] = field(default_factory=list)  # columns that may say "thousands"

    def name_of(self, column: int) -> str:
        """Returns a column's heading, or its number where it has none."""
        heading = self.headings[column] if column < len(self.headings) else ""
        return UNDECODED.sub("\ufffd", heading) if heading.strip(NO_COLUMN) else str(column + 1)

    def columns_called(self, name: str, reading: FileReading) -> list[int]:
        """Returns the columns that a flag means: by their heading, field or number."""
        names = [*map(self.name_of, range(len(self.headings)))]
        found = [at for at, own in enumerate(names) if own == name]
        found = found or [at for at, own in enumerate(names) if fold(own) == fold(name) != ""]
        if not found and (field := reading.table_kind.field_named(name)):
            found = [self.columns[field]] if field in self.columns else self.later.get(field, [])
        return found or ([int(name) - 1] if re.fullmatch("[1-9][0-9]{0,2}", name) else [])

    def choices(self) -> tuple[str, ...]:
        """Returns the headings that a user can choose from."""
        return tuple(UNDECODED.sub("\ufffd", heading) for heading in self.headings if heading)


def could_hold_table(table: Table, reading: FileReading) -> bool:
    """Says whether a sheet has a header, or has rows and needs none."""
    return bool(table.rows) and (
        bool(reading.options.columns) or _header_place(table, reading) is not None
    )


def find_header(table: Table, reading: FileReading) -> Header:
    """Returns the header, or refuses the file if a required field has no column."""
    header = likeliest_header(table, reading)
    given = header.columns.keys() | reading.options.set.keys()
    for name in reading.table_kind.required:
        if name not in given:
            raise missing_column_refusal(name, header, reading)
    if given.isdisjoint(reading.table_kind.substance):
        raise missing_column_refusal(reading.table_kind.substance[0], header, reading)
    return header


def likeliest_header(table: Table, reading: FileReading) -> Header:
    """Returns the header, or the row that comes nearest to being one."""
    if names := reading.options.columns:
        if table.is_json:
            raise reading.refusal(
                "JSON has keys, so --columns does not apply", "Use --map FIELD=KEY"
            )
        header = Header(-1, names)
        _mark_ignored(header, reading)
        _assign_columns(
            {name: [at] for at, name in enumerate(names) if name != NO_COLUMN}, header, reading
        )
        return header
    place = 0 if table.is_json else _header_place(table, reading)
    return _header_at(table, _likeliest_place(table, reading) if place is None else place, reading)


def missing_column_refusal(name: str, header: Header, reading: FileReading) -> Refused:
    """Returns the error for a field with no column, and points out any likely typo."""
    for column, meant in header.typos.items():
        if meant == name:
            return typo_refusal(column, header, reading)
    to_set = Hint(
        "set", tuple(dict.fromkeys(reading.table_kind.words.get(name, {}).values())), name
    )
    if header.place < 0:
        remedy = f"Add it to --columns, or give every row one value with --set {name}=VALUE"
        return reading.refusal(
            message("no column is named {name}", name=name), remedy, hints=[Hint("columns"), to_set]
        )
    headings = listed_in_quotes(filter(None, header.headings))
    remedy = f'Name it with --map {name}="HEADING", or give one value with --set {name}=VALUE'
    cause = message("there is no {name} column among {headings}", name=name, headings=headings)
    hints = [Hint("map", header.choices(), name), to_set]
    return reading.refusal(cause, remedy, header.number, hints=hints)


def typo_refusal(column: int, header: Header, reading: FileReading) -> Refused:
    """Returns the error for a heading that is nearly a field's name."""
    heading, meant = header.headings[column], header.typos[column]
    remedy = f"Read it with --map {meant}={quote(heading)}, or skip it with --map {meant}=-"
    cause = message("this is nearly {meant}, but not quite", meant=meant)
    hints = [Hint("map", (heading, NO_COLUMN), meant)]
    return reading.refusal(cause, remedy, header.number, "column", heading, hints)


def _candidate_places(table: Table, reading: FileReading) -> list[int]:
    """Returns where the header may be. With --rows, the nearest above them comes first."""
    start = min(span.start for span in reading.options.rows) if reading.options.rows else 0
    first = bisect_left(table.numbers, start)
    above = range(min(first, len(table.rows) - 1), max(first - ROWS_SEARCHED, -1), -1)
    places = [*above, *range(first, first + ROWS_SEARCHED), *range(ROWS_SEARCHED)]
    return [place for place in dict.fromkeys(places) if place < len(table.rows)]


def _header_place(table: Table, reading: FileReading) -> int | None:
    """Returns the place of the first row that names all that a header must."""
    mapped = {name for name, heading in reading.options.map.items() if heading != NO_COLUMN}
    needed = {*reading.table_kind.required, *mapped} - reading.options.set.keys()
    for place in _candidate_places(table, reading):
        named = named_fields(table.rows[place], reading)
        if named and "date" not in named and _unheaded_dates(table, place, reading) is not None:
            named.add("date")
        if named and named >= needed and not named.isdisjoint(reading.table_kind.substance):
            dated = [cell for cell in table.rows[place] if is_date(cell)]
            # "Date:, 2024-01-31, Type:, Orders" is a title.
            is_mapped = any(fields_mapped_to(str(cell), reading) for cell in dated)
            if not dated or len(named) > 2 or is_mapped:
                return place
    return None


def _likeliest_place(table: Table, reading: FileReading) -> int:
    """Returns the row to explain the refusal with, when none will do as the header."""
    places = _candidate_places(table, reading)
    if not places:
        raise reading.refusal(message("the file is empty"), message("Export it again"))
    place = max(
        places,
        key=lambda at: (count_named_fields(table.rows[at], reading), _count_words(table.rows[at])),
    )
    row = table.rows[place]
    if isinstance(row[0], Unreadable):
        raise reading.refusal(row[0].cause, row[0].remedy, table.numbers[place])
    has_dates = any(map(is_date, row))
    if count_named_fields(row, reading) > has_dates or (_count_words(row) > 1 and not has_dates):
        return place
    example = reading.table_kind.example
    remedy = f"If the file has none, list its columns in order, as in --columns {example}"
    cause = message(
        "no row is a header that names {list}", list=" and ".join(reading.table_kind.required)
    )
    raise reading.refusal(
        cause, remedy, hints=[Hint("columns", (*reading.table_kind.fields, NO_COLUMN))]
    )


def _count_words(row: Row) -> int:
    return sum(isinstance(cell, str) and cell.strip()[:1].isalpha() for cell in row)


def _header_at(table: Table, place: int, reading: FileReading) -> Header:
    headings = [heading_of(cell) for cell in table.rows[place]]
    header = Header(place, headings, number=table.numbers[place])
    _mark_ignored(header, reading)
    candidates = _candidate_columns(header, reading)
    _check_mapped_columns(candidates, header, reading)
    if "date" not in candidates and (dated := _unheaded_dates(table, place, reading)) is not None:
        candidates["date"] = [dated]
        reading.notice(
            message("read the dates from column {dated}, which has no heading", dated=dated + 1)
        )
    _assign_columns(candidates, header, reading)
    return header


def _candidate_columns(header: Header, reading: FileReading) -> dict[str, list[int]]:
    """Returns the columns whose heading names each field, and records likely typos."""
    candidates: dict[str, list[int]] = {}
    for column, heading in enumerate(header.headings):
        if column in header.ignored:
            continue
        own = field_of_heading(heading, reading)
        names = fields_mapped_to(heading, reading) or ([own] if own else [])
        if not names:
            _record_typo(column, header, reading)
        for name in set(names) - reading.options.set.keys():
            candidates.setdefault(name, []).append(column)
    return candidates


def _record_typo(column: int, header: Header, reading: FileReading) -> None:
    """Records a heading that nearly names a field, or refuses it if its encoding is the cause."""
    heading, terms = header.headings[column], reading.terms
    meant = field_if_typo(heading, reading)
    if not meant or meant in reading.options.set:
        return
    may_be_read = meant not in reading.table_kind.later or terms.classes or terms.time_zone
    if may_be_read and UNDECODED.search(heading):
        raise encoding_fault(heading).refusal(reading.file, header.number, "column")
    header.typos[column] = meant


def _check_mapped_columns(
    candidates: dict[str, list[int]], header: Header, reading: FileReading
) -> None:
    """Refuses a --map that names a heading which the file lacks."""
    for name, wanted in reading.options.map.items():
        if wanted != NO_COLUMN and name not in candidates:
            headings = listed_in_quotes(filter(None, header.headings))
            cause = message("there is no such column")
            remedy = message("Use one of {headings}", headings=headings)
            hints = [Hint("map", header.choices(), name)]
            raise reading.refusal(cause, remedy, header.number, "--map", wanted, hints)


def _mark_ignored(header: Header, reading: FileReading) -> None:
    """Records the columns that --ignore or `--map FIELD=-` skips."""
    for name in reading.options.ignore:
        if not (columns := header.columns_called(name, reading)):
            reading.notice(message("there is no column {name} to ignore", name=quote(name)))
        header.ignored.update(columns)
    for at, heading in enumerate(header.headings):
        if reading.options.map.get(reading.table_kind.field_named(heading) or "") == NO_COLUMN:
            header.ignored.update(() if fields_mapped_to(heading, reading) else [at])


def _unheaded_dates(table: Table, place: int, reading: FileReading) -> int | None:
    """Returns the one column with dates under a blank heading, as data tools write an index."""
    is_given = "date" in reading.options.set or "date" in reading.options.map
    if is_given or "date" not in reading.table_kind.fields:
        return None
    headings, below = table.rows[place], table.rows[place + 1 : place + 4]
    dated = {
        at
        for row in below
        for at, cell in enumerate(row[: len(headings)])
        if not trimmed(headings[at]) and is_date(cell)
    }
    return dated.pop() if len(dated) == 1 else None


def _assign_columns(candidates: dict[str, list[int]], header: Header, reading: FileReading) -> None:
    for name, columns in candidates.items():
        own = [at for at in columns if fold(header.headings[at]) == name]
        is_order_number = name == "ref" and not own and name not in reading.options.map
        if name == "ref" or name in reading.table_kind.later:
            columns = own or columns  # a file may have always had another beside ours
        if name in reading.table_kind.later or is_order_number:
            header.later[name] = columns
        else:
            header.columns[name] = one_column(name, columns, header, reading)


def one_column(name: str, columns: list[int], header: Header, reading: FileReading) -> int:
    """Returns a field's one column. It refuses two, and amounts in another currency."""
    exact = [at for at in columns if header.headings[at] == reading.options.map.get(name)]
    if len(columns := exact or columns) > 1:
        one, other = (f"{at + 1} ({quote(header.headings[at])})" for at in columns[:2])
        both = message("{one} and {other}", one=one, other=other)
        remedy = "Choose one with --map, or list the columns by position with --columns"
        hints = [Hint("map", tuple(header.headings[at] for at in columns), name)]
        cause = message("columns {both} both give {name}", both=both, name=name)
        raise reading.refusal(cause, remedy, header.number, hints=hints)
    heading = header.headings[columns[0]]
    if reading.table_kind.fields[name] == "number" and (
        unit := foreign_currency_in(heading, reading)
    ):
        cause = message(
            "these amounts are in {unit}, and the fund's currency is {currency}",
            unit=unit,
            currency=reading.terms.currency,
        )
        remedy = message("Give the amounts in {currency}", currency=reading.terms.currency)
        raise reading.refusal(cause, remedy, header.number, "column", heading)
    return columns[0]
