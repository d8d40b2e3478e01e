"""Checks a whole set of reading options against the kind of table that is read."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from events.messages import message
from ledger.reading.option_checks import NO_COLUMN, flag_refusal
from ledger.reading.option_spec import Scope, flag_of
from ledger.reading.read_options import OPTIONS, ReadOptions, options_up_to
from ledger.reading.table_kinds import TableKind


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckedOptions(ReadOptions):
    """Holds options that passed their checks, each in one spelling. These have been parsed."""

    columns: list[str] | None  # type: ignore[assignment]
    rows: list[range] | None  # type: ignore[assignment]
    where: Mapping[str, list[str]]
    scale: Decimal | None


def check_options(options: ReadOptions, table_kind: TableKind) -> CheckedOptions:
    """Returns the options as the reader uses them, or refuses the first that is wrong."""
    values: dict[str, Any] = {}
    for name, spec in OPTIONS.items():
        value = getattr(options, name)
        if spec.check and (value is not None or spec.kind.is_repeatable):
            value = spec.check(flag_of(name), value, table_kind)
        values[name] = value
    checked = CheckedOptions(**values)
    _check_one_source_per_field(checked)
    if "amount" not in table_kind.fields:
        _refuse_options_for_events(checked)
    return checked


def _check_one_source_per_field(options: CheckedOptions) -> None:
    if options.columns and options.map:
        cause = message("--columns reads no header, so there is no heading to map")
        raise flag_refusal("--map", None, cause, message("Give one of the two"))
    for name in options.set:
        if options.map.get(name, NO_COLUMN) != NO_COLUMN or name in (options.columns or ()):
            cause = message("this field is also given a column")
            raise flag_refusal("--set", name, cause, message("Give it once"))


def _refuse_options_for_events(options: CheckedOptions) -> None:
    for name in options_up_to(Scope.EVENTS):
        if OPTIONS[name].scope is Scope.EVENTS and getattr(options, name):
            cause = message("this file has no amount column")
            raise flag_refusal(flag_of(name), None, cause, message("Leave it out"))
