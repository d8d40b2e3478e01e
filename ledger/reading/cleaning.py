"""Turns a table's data into rows of clean fields. It works by column, each different cell once."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from events.problems import counted, quote
from events.validation import COLUMNS
from ledger.reading.body import fields_of, types_in
from ledger.reading.dates import read_dates, read_flag_date
from ledger.reading.flags import NO_COLUMN, word_key
from ledger.reading.forms import EVENTS, FIGURES
from ledger.reading.header import Header, near_miss, no_column
from ledger.reading.job import Job, listed
from ledger.reading.numbers import PLAIN, is_own_currency, read_numbers, read_rate
from ledger.reading.sheet import Cell, Table, Unreadable, trimmed
from ledger.reading.values import (
    BLANK,
    means_all,
    read_id,
    read_text,
    read_word,
    settled,
)
from ledger.reading.words import fold

Fields = dict[str, object]

_PER_UNIT_TYPES = ("price", "distribution")
# Most ids and text are this simple, and then mean just what they say.
_SIMPLE_TEXT = re.compile(r"(?!\W)[\w./ -]*+(?<=\w)", re.ASCII)
# A data tool that took a column of ids for numbers writes 1001 as 1001.0.
_WHOLE_AS_FLOAT = re.compile(r"(?:[1-9][0-9]{0,14}\.0)?")
# Our own CSV puts an apostrophe before text that a spreadsheet would run as a formula.
_DEFUSED = re.compile(r"^'(?=[' ]*[-=+@])")


def clean_rows(table: Table, body: Table, header: Header, job: Job) -> list[tuple[int, Fields]]:
    """`body` is the data of `table`. Rows with a fault are left out, and become problems."""
    fixed = {name: _fixed_value(name, text, job) for name, text in job.flags.set.items()}
    cells = {name: body.column(column) for name, column in header.columns.items()}
    types = types_in(body, header, job)
    wanted = fields_of(types, job)
    cells = {name: column for name, column in cells.items() if name in wanted}
    if job.form is not EVENTS and table.separator and "investor" in cells:
        cells["investor"] = [_DEFUSED.sub("", str(cell)) for cell in cells["investor"]]
    _check_columns(table, body, header, types, job)
    _name_skipped_columns(body, header, wanted, job)
    values = _read_amounts(cells, body, types, job)
    for name in cells.keys() - values.keys():
        values[name] = _read_column(name, cells[name], header, job)
    rows = _as_rows({name: values[name] for name in cells}, len(body.rows))
    _add_fixed_values(rows, fixed, wanted, job)
    dropped = _zero_rows(rows, job) if job.flags.skip_zero else set()
    faulty = _faulty_rows(body, cells, values, dropped, job)
    numbered = list(zip(body.numbers, rows, strict=True))
    if left_out := dropped | faulty:
        numbered = [row for place, row in enumerate(numbered) if place not in left_out]
    if "currency" in cells or "currency" in fixed:
        numbered = [row for row in numbered if _is_in_own_currency(*row, job)]
    if job.form is not EVENTS:
        numbered = [row for row in numbered if _is_complete(*row, job)]
    return numbered


def _fixed_value(name: str, text: str, job: Job) -> object:
    """What --set gives a field. The file's way with numbers and dates has no say in it."""
    kind, value = job.form.fields[name], settled(text)
    if value is BLANK:
        return BLANK
    if value is None and kind == "number":
        if name == "amount" and means_all(text, job):
            return "all"
        if PLAIN.fullmatch(text):
            return Decimal(text)
        value = Unreadable("this is not a plain number", "Write it as 1234.50")
    read = partial(read_flag_date, job=job) if kind == "date" else _reader(name, "", job)
    found = value or read(text)
    if isinstance(found, Unreadable):
        raise job.refusal(found.cause, found.remedy, None, f"--set {name}", text)
    return found


def _check_columns(table: Table, body: Table, header: Header, types: set[str], job: Job) -> None:
    wanted = fields_of(types, job)
    for column, meant in header.slips.items():
        if meant not in header.columns:
            is_missed = meant in wanted
        else:
            pairs = zip(body.column(column), body.column(header.columns[meant]), strict=True)
            is_missed = meant in wanted and any(trimmed(a) and not trimmed(b) for a, b in pairs)
        if is_missed:
            raise near_miss(column, header, table, job)
    for kind in sorted(() if body.keyed else types):
        for name, is_required in COLUMNS[kind].items():
            if is_required and name not in header.columns and name not in job.flags.set:
                raise no_column(name, header, table, job)


def _name_skipped_columns(body: Table, header: Header, wanted: set[str], job: Job) -> None:
    read = {column for name, column in header.columns.items() if name in wanted}
    unknown, unsuited = [], []
    for column in range(max(map(len, body.rows), default=0)):
        heading = header.headings[column] if column < len(header.headings) else ""
        if column in read or fold(heading) in job.form.ignored:
            continue
        if header.place < 0 and heading == NO_COLUMN:
            continue
        if column in header.columns.values():
            if any(map(trimmed, body.column(column))):
                unsuited.append(quote(heading))
        elif heading:
            unknown.append(quote(heading))
        elif any(map(trimmed, body.column(column))):
            unknown.append(f"column {column + 1}, which has no heading")
    if unknown:
        job.notice(f"skipped {counted(len(unknown), 'column')}: {listed(unknown)}")
    if unsuited := unsuited + [f"--set {name}" for name in job.flags.set if name not in wanted]:
        job.notice(f"skipped what no row's type has a field for: {listed(unsuited)}")


def _reader(name: str, heading: str, job: Job) -> Callable[[Cell], object]:
    match job.form.fields[name]:
        case "word":
            return partial(read_word, name, job=job)
        case "rate":
            return partial(read_rate, heading=heading)
        case "id":
            return read_id
        case _:
            return read_text


def _read_amounts(
    cells: dict[str, list[Cell]], body: Table, types: set[str], job: Job
) -> dict[str, list[object]]:
    """The values of every column of numbers, which share one style."""
    amounts = [name for name in job.form.of_kind("number") if name in cells]
    thousandths = job.terms.minor_unit > 2 or not types.isdisjoint(_PER_UNIT_TYPES)
    different = dict.fromkeys(cell for name in amounts for cell in cells[name])
    numbers = read_numbers(different, body, thousandths or job.form is FIGURES, job)
    for cell in [cell for cell, value in numbers.items() if type(value) is Unreadable]:
        if job.form is EVENTS and means_all(cell, job):
            numbers[cell] = "all"
        elif job.form is FIGURES and trimmed(cell):
            # Among figures a dash may mean zero, and must not pass as "nothing to compare".
            numbers[cell] = settled(cell) or numbers[cell]
        elif (value := settled(cell)) is not None:
            numbers[cell] = value
    return {name: list(map(numbers.__getitem__, cells[name])) for name in amounts}


def _read_column(name: str, cells: list[Cell], header: Header, job: Job) -> list[object]:
    kind = job.form.fields[name]
    odd = list(dict.fromkeys(cells))
    if kind == "id" and any(odd) and all(_WHOLE_AS_FLOAT.fullmatch(str(cell)) for cell in odd):
        job.notice(f"every {name} ends in .0, so they were read as whole numbers")
        return [str(cell).removesuffix(".0") or BLANK for cell in cells]
    if kind in ("id", "text"):
        odd = [cell for cell in odd if not (type(cell) is str and _SIMPLE_TEXT.fullmatch(cell))]
    meanings: dict[Cell, object] = {}
    rest = []
    for cell in odd:
        is_translated = kind == "word" and word_key(str(cell)) in job.flags.translate
        if is_translated or (value := settled(cell)) is None:
            rest.append(cell)
        else:
            meanings[cell] = value
    if kind == "date":
        meanings |= read_dates(rest, job)
    else:
        read = _reader(name, header.headings[header.columns[name]], job)
        meanings |= {cell: read(cell) or BLANK for cell in rest}
    return list(map(meanings.get, cells, cells))


def _as_rows(columns: dict[str, list[object]], count: int) -> list[Fields]:
    rows: list[Fields] = [{} for _ in range(count)]
    for name, values in columns.items():
        for row, value in zip(rows, values, strict=True):
            if value is not BLANK:
                row[name] = value
    return rows


def _add_fixed_values(rows: list[Fields], fixed: Fields, wanted: set[str], job: Job) -> None:
    """Each row gets those values of --set that its type has a field for."""
    for name, value in sorted(fixed.items(), key=lambda item: item[0] != "type"):
        if name not in wanted or value is BLANK:
            continue
        without = {kind for kind, columns in COLUMNS.items() if name not in columns}
        for row in rows:
            if name == "currency" or row.get("type") not in without:
                row[name] = value


def _zero_rows(rows: list[Fields], job: Job) -> set[int]:
    places = {place for place, row in enumerate(rows) if row.get("amount") == 0}
    if places:
        job.notice(f"skipped {counted(len(places), 'row')} with an amount of zero")
    return places


def _faulty_rows(
    body: Table,
    cells: dict[str, list[Cell]],
    values: dict[str, list[object]],
    dropped: set[int],
    job: Job,
) -> set[int]:
    places = set()
    for name, column in cells.items():
        if Unreadable not in set(map(type, values[name])):
            continue
        for place, fault in enumerate(values[name]):
            if isinstance(fault, Unreadable) and place not in dropped:
                text = fault.text or trimmed(column[place])
                job.problem(fault.cause, fault.remedy, body.numbers[place], name, text)
                places.add(place)
    return places


def _is_in_own_currency(number: int, row: Fields, job: Job) -> bool:
    """A holding's currency describes the asset. On any other row it describes the amount."""
    if row.get("type") == "holding" or "currency" not in row:
        return True
    if is_own_currency(currency := str(row.pop("currency")), job):
        return True
    cause = f"the fund's currency is {job.terms.currency}"
    job.problem(cause, f"Give the amount in {job.terms.currency}", number, "currency", currency)
    return False


def _is_complete(number: int, row: Fields, job: Job) -> bool:
    missing = [name for name in job.form.required if name not in row]
    for name in missing:
        job.problem("this is missing", "Fill it in", number, name)
    return not missing
