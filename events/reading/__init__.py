"""Reads files, as people really save them, into rows of clean fields."""

import csv
import datetime as dt
import io
import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from events.problems import Problem, Refused
from events.terms import Terms


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """How to read a file that does not speak for itself. Each option mirrors a flag."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    columns: str | None = None
    rows: str | None = None
    map: Mapping[str, str] = field(default_factory=dict)
    set: Mapping[str, str] = field(default_factory=dict)
    translate: Mapping[str, str] = field(default_factory=dict)
    skip_zero: bool = False


@dataclass(frozen=True, slots=True)
class Reading:
    """A file's rows, each with its row number, and what the reader wants the user to know."""

    rows: list[tuple[int, dict[str, object]]]
    notices: list[str]
    problems: list[Problem]


def read_events(content: bytes, name: str, terms: Terms, options: ReadOptions) -> Reading:
    text = content.decode("utf-8-sig")
    if text.lstrip().startswith("{"):
        lines = enumerate(text.split("\n"), 1)
        rows = [(n, json.loads(line, parse_float=Decimal)) for n, line in lines if line.strip()]
    else:
        table = enumerate(csv.DictReader(io.StringIO(text, newline="")), 2)
        rows = [(n, {key: cell for key, cell in row.items() if cell}) for n, row in table]
    return Reading(rows, [], [])


def read_terms(content: bytes, name: str, encoding: str | None = None) -> dict[str, object]:
    try:
        return tomllib.loads(content.decode(encoding or "utf-8-sig"), parse_float=Decimal)
    except ValueError as error:
        raise Refused(Problem(f"this is not TOML: {error}", "Correct that line", name)) from None


MOST_BYTES = 256 * 2**20


def read_figures(content: bytes, name: str, terms: Terms, options: ReadOptions) -> Reading:
    reading = read_events(content, name, terms, options)
    for _, row in reading.rows:
        for ignored in ("status", "weight", "units"):
            row.pop(ignored, None)
        row["date"] = dt.date.fromisoformat(str(row["date"]))
        row.update({key: Decimal(str(row[key])) for key in row.keys() - {"date", "investor"}})
    return reading


def read_names(content: bytes, name: str, terms: Terms, options: ReadOptions) -> Reading:
    return read_events(content, name, terms, options)
