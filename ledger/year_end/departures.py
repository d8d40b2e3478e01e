"""Finds a year's corrections, its exceptions, and the rows that were set aside."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ledger.audit.log_listing import EXCEPTIONS
from ledger.common.arguments import Span
from projections.views.audit.audit_rows import LogEntry


class Departures(NamedTuple):
    """Holds the entries of the log that an auditor will ask about."""

    corrections: list[LogEntry]
    exceptions: list[LogEntry]
    set_aside: list[LogEntry]


def _is_correction(entry: LogEntry) -> bool:
    return bool(entry.withdraws or entry.withdrawn_by or entry.restatement)


def _is_exception(entry: LogEntry) -> bool:
    return entry.type in EXCEPTIONS or entry.accepted_move


def departures(entries: Iterable[LogEntry], aside: Collection[int], year: Span) -> Departures:
    """Returns those dated in the year, and those of earlier years recorded since it began.

    A correction comes with what it withdrew. A faulty row's date means nothing, so all come.
    """
    found = [each for each in entries if _is_correction(each) or _is_exception(each)]
    faulty = {each.seq: each for each in found if each.seq in aside or each.type == "set_aside"}
    refs = {
        each.ref
        for each in found
        if each.date <= year.last and year.first <= max(each.date, each.recorded_at.date())
    }
    own = [e for e in found if e.seq not in faulty and refs & {e.ref, e.withdraws, e.withdrawn_by}]
    return Departures(
        [*filter(_is_correction, own)], [*filter(_is_exception, own)], [*faulty.values()]
    )
