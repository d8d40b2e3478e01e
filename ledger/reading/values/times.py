"""Reads times of day, from a column or a date cell, and converts them to the fund's zone."""

import datetime as dt
import re
from typing import NamedTuple
from zoneinfo import ZoneInfo

from events.messages import message
from events.problems import counted
from events.validation import COLUMNS
from ledger.reading.file_reading import FileReading
from ledger.reading.raw_table import Columns, Unreadable

CLOCK = r"\d\d?[:.]\d\d(?:[:.]\d\d(?:[.,]\d{1,9})?)?(?: ?[AP]M)?"
ZONE = r"Z|(?:UTC|GMT)?[-+]\d\d(?::?\d\d)?|UTC|GMT|[CEMPW][A-Z]{1,2}[TZ]"

_PARTS = re.compile(r"(\d\d?)[:.]?(\d\d)(?:[:.]?(\d\d)(?:[.,]\d+)?)? ?([AP]M)?", re.IGNORECASE)
_OFFSET = re.compile(r"(?:UTC|GMT|Z)?(?:([-+])([01]\d):?([0-5]\d)?)?")
_GERMAN_ZONES = {"MEZ": "CET", "MESZ": "CEST"}
_ORDERS = {kind for kind, fields in COLUMNS.items() if "time" in fields}
_MIDNIGHT, _EARLY, _LATE = dt.time(0), dt.time(4), dt.time(20)
NOT_A_TIME = Unreadable(message("this is not a time of day"), message("Write it as 14:30"))


class WrittenTime(NamedTuple):
    """Holds a time as it is written, perhaps with its day and its zone."""

    day: dt.date | None
    clock: str
    zone: str = ""

    @property
    def time(self) -> dt.time | None:
        if (match := _PARTS.fullmatch(self.clock)) is None:
            return None
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if half := match[4]:
            hour = hour % 12 + 12 * (half.upper() == "PM") if hour <= 12 else 24
        return dt.time(hour, minute, second) if hour < 24 and max(minute, second) < 60 else None

    @property
    def offset(self) -> dt.timedelta | None:
        if not self.zone or (match := _OFFSET.fullmatch(self.zone.upper())) is None:
            return None
        offset = dt.timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        return -offset if match[1] == "-" else offset

    @property
    def is_utc(self) -> bool:
        return self.offset == dt.timedelta(0)


def split_dates_and_times(columns: Columns, types: list[str | None], reading: FileReading) -> None:
    """Leaves plain days in the columns of dates, and the fund's own time of day in `time`."""
    dated = [
        name
        for name in reading.table_kind.of_kind("date")
        if WrittenTime in map(type, columns.get(name, ()))
    ]
    if "time" in columns or ("date" in dated and reading.terms.cut_off is not None):
        days, times = columns["date"], columns.setdefault("time", [None] * len(types))
        for at, kind in enumerate(types):
            if kind in _ORDERS:
                days[at], times[at] = _order_day_and_time(days[at], times[at], reading)
    for name in dated:
        written_times = {value for value in columns[name] if isinstance(value, WrittenTime)}
        _warn_of_midnight(written_times, reading)
        plain: dict[object, object] = {each: _day_of(each, reading) for each in written_times}
        columns[name] = list(map(plain.get, columns[name], columns[name]))


def _day_of(written_time: WrittenTime, reading: FileReading) -> object:
    """Returns the date as written, or the fund's own date for a time in UTC."""
    if not (written_time.is_utc and reading.terms.time_zone):
        return written_time.day
    local = _in_fund_zone(written_time, reading)
    return local if isinstance(local, Unreadable) else local.date()


def _warn_of_midnight(written_times: set[WrittenTime], reading: FileReading) -> None:
    if reading.terms.time_zone:
        return
    times = [time for each in written_times if each.is_utc and (time := each.time)]
    if near := sum(time >= _LATE or _MIDNIGHT < time < _EARLY for time in times):
        reading.notice(
            message(
                "kept the date as written for {times} in UTC near midnight, which may be "
                "on another day where the fund is; set time_zone in the terms to convert "
                "them",
                times=counted(near, "time"),
            )
        )


def _order_day_and_time(day: object, time: object, reading: FileReading) -> tuple[object, object]:
    """Returns an order's day and time in the fund's zone, from its date and time cells."""
    in_date = day if isinstance(day, WrittenTime) else None
    if in_date and in_date.time == _MIDNIGHT and (time or not in_date.zone):
        day, in_date = in_date.day, None  # how a program writes a date with no time
    written = in_date.day if in_date else day
    if not isinstance(written, dt.date) or isinstance(time, Unreadable):
        return day, time
    stated = [in_date] if in_date and reading.terms.cut_off is not None else []
    if isinstance(time, WrittenTime):
        if time.day not in (None, written):
            return day, Unreadable(
                message("this is on another day than the row's date"), message("Correct one")
            )
        stated.append(time._replace(day=written))
    if not stated:
        return day, time
    local, *others = (_in_fund_zone(written_time, reading) for written_time in stated)
    if isinstance(local, Unreadable):
        return (local, None) if stated[0] is in_date else (day, local)
    if others and others[0] != local:
        return day, Unreadable(
            message("the date cell gives another time"), message("Keep one of the two")
        )
    return local.date(), local.time()


def _in_fund_zone(written_time: WrittenTime, reading: FileReading) -> dt.datetime | Unreadable:
    """Returns the date and time on the fund's own clock."""
    if (time := written_time.time) is None or written_time.day is None:
        return NOT_A_TIME
    written = dt.datetime.combine(written_time.day, time)
    if not written_time.zone:
        return written
    if reading.terms.time_zone is None:
        return Unreadable(
            message("the fund has no zone to convert this to"),
            message("Set time_zone in the terms"),
        )
    own, name = ZoneInfo(reading.terms.time_zone), written_time.zone.upper()
    if (offset := written_time.offset) is None:
        # People write CET all year, so a name is trusted only where it is the fund's own that day.
        if written.replace(tzinfo=own).tzname() == _GERMAN_ZONES.get(name, name):
            return written
        return Unreadable(
            message("{name} is not the fund's zone on that day", name=name),
            message("Give an offset: +01:00"),
        )
    try:
        return written.replace(tzinfo=dt.timezone(offset)).astimezone(own).replace(tzinfo=None)
    except OverflowError:
        return Unreadable(message("the calendar has no such day"), message("Correct the date"))
