"""Reads one event that was typed into a form. Unlike a file's columns, no field is skipped."""

from collections.abc import Mapping

from events.messages import Arithmetic, message
from events.problems import Problem, Refused, refuse_any
from events.terms import Terms
from events.validation import to_event
from ledger.reading.checked_options import check_options
from ledger.reading.file_reading import FileReading
from ledger.reading.guards.scaling import PER_UNIT_TYPES
from ledger.reading.raw_table import Columns, Unreadable
from ledger.reading.read_options import ReadOptions
from ledger.reading.table_kinds import EVENTS
from ledger.reading.values.column_values import cell_reader, part_of_a_stake
from ledger.reading.values.numbers import NOT_A_NUMBER, read_rate, unit_of, values_by_mark
from ledger.reading.values.scale_words import factor_of_unit
from ledger.reading.values.times import split_dates_and_times

FROM_A_FORM = "<form>"  # the source that the log records
_NO_PERCENT_SIGN = Unreadable(message("this is not a rate"), message("Write it as 0.85%"))


class TypedEntry(dict[str, object]):
    """Holds the clean values of one event from a form. `post` takes it as it takes any dict."""


def _reading(terms: Terms) -> FileReading:
    return FileReading("", terms, EVENTS, check_options(ReadOptions(), EVENTS))


def read_entry(cells: Mapping[str, str], terms: Terms, mark: str) -> TypedEntry:
    """Returns a form's values, or refuses each wrong field. `mark` is the page's decimal mark."""
    reading, kind, columns = _reading(terms), cells.get("type"), Columns()
    for name, text in cells.items():
        if EVENTS.fields.get(name) == "number":
            is_fine = name == "units" or kind in PER_UNIT_TYPES or terms.minor_unit > 2
            columns[name] = [read_number(text, terms, mark, may_have_thousandths=is_fine)]
        elif EVENTS.fields.get(name) == "rate":
            columns[name] = [read_rate(text, "") if "%" in text else _NO_PERCENT_SIGN]
        elif name in EVENTS.fields:
            columns[name] = [cell_reader(name, "", reading)(text)]
        else:
            columns[name] = [text]
    columns.setdefault("date", [Unreadable(message("this is missing"), message("Fill it in"))])
    split_dates_and_times(columns, [kind], reading)
    entry, problems = TypedEntry(), dict[str, Problem]()
    for name, (value,) in columns.items():
        if isinstance(value, Unreadable):
            problems[name] = Problem(value.cause, value.remedy, field=name, value=cells.get(name))
        elif value is not None:
            entry[name] = value
    try:
        to_event(entry, terms.minor_unit, "", 0)
    except Refused as refused:
        problems = {each.field: each for each in refused.problems} | problems
    refuse_any(problems.values())
    return entry


def read_number(text: str, terms: Terms, mark: str, *, may_have_thousandths: bool) -> object:
    """Reads a number in any style. One such as 1,250 must make sense as the page would print it."""
    reading = _reading(terms)
    if isinstance(found := values_by_mark(text, reading), Unreadable):
        return part_of_a_stake(text, reading) or found
    if factor_of_unit(unit_of(text), reading):
        return NOT_A_NUMBER
    small, large = min(found.values(), key=abs), max(found.values(), key=abs)
    likely = small if may_have_thousandths else large
    if found.get(mark, likely) == likely:
        return likely
    cause = message(
        "nothing says whether this is {found} or {other_found}",
        found=Arithmetic(f"{small:f}0"),
        other_found=Arithmetic(f"{large:f}"),
    )
    return Unreadable(cause, message("Write it without a sign between the thousands"))
