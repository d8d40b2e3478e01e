"""Shorthands for reading a file written inline."""

import datetime as dt
import io
import tomllib
import zipfile
from functools import cache
from pathlib import Path

import pytest
import xlsxwriter

from events import stored
from events.problems import Refused
from events.validation import to_event, to_terms
from ledger.posting.drafts import Drafter, Origin
from ledger.reading import ReadOptions, read_events
from tests.support import terms_of

ROOT = Path(__file__).parents[3]
FIXTURES = ROOT / "fixtures" / "files"
HOLDINGS = {"type": "holding", "date": "2024-01-31", "asset_type": "equity"}


@cache
def terms(currency="CZK", locale=None, fund=""):
    """`fund` is further terms, as TOML."""
    stated = {"name": "Test", "currency": currency, "valuation_basis": "before_dealing"}
    stated |= tomllib.loads(fund) | ({"locale": locale} if locale else {})
    return to_terms(stated, "terms.toml")


def reading(content, currency="CZK", locale=None, read=read_events, fund="", **options):
    content = content.encode() if isinstance(content, str) else content
    return read(content, "file", terms(currency, locale, fund), ReadOptions(**options))


def events(content, currency="CZK", locale=None, **options):
    """The file's events, or Refused with every fault, as a post would give."""
    found = reading(content, currency, locale, **options)
    problems, made = list(found.problems), []
    for number, fields in found.rows:
        try:
            made.append(to_event(fields, terms(currency).minor_unit, "file", number))
        except Refused as refusal:
            problems += refusal.problems
    if problems:
        raise Refused(*problems)
    return made


def values(name, content, **options):
    return [str(getattr(event, name)) for event in events(content, **options)]


def refusal(content, **options):
    with pytest.raises(Refused) as caught:
        events(content, **options)
    return str(caught.value)


def hints(content, **options):
    """What settles the file's first problem: each option, its key and its candidates."""
    with pytest.raises(Refused) as caught:
        events(content, **options)
    return [
        (hint.option, hint.key, *hint.candidates) for hint in caught.value.problems[0].settled_by
    ]


def notices(content, **options):
    return "\n".join(reading(content, **options).notices)


def xlsx(*sheets, **options):
    """A workbook. A cell is a value, or a pair of a value and its number format."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, **options}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    usual = "d.m.yyyy" if isinstance(cell, dt.date) else "General"
                    value, style = cell if isinstance(cell, tuple) else (cell, usual)
                    sheet.write(row, column, value, book.add_format({"num_format": style}))
    return stream.getvalue()


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return stream.getvalue()


def edited(workbook, part, old, new):
    with zipfile.ZipFile(io.BytesIO(workbook)) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def ods(*rows):
    """A workbook of one sheet. A row is its XML or a list, and a cell is its XML or text."""
    body = "".join(row if isinstance(row, str) else ods_row(row) for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Sheet1">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def ods_row(cells, repeated=1):
    inside = "".join(cell if cell.startswith("<") else ods_cell("string", cell) for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{repeated}">{inside}</table:table-row>'


def ods_cell(kind, shown, attributes=""):
    opening = f'<table:table-cell office:value-type="{kind}" {attributes}>'
    return f"{opening}<text:p>{shown}</text:p></table:table-cell>"


_TOLD = ReadOptions(hidden="read", scale=1000, signed=True, skip_empty=True, date_order="dmy")
_RICH = {"locale": "cs", "cut_off": "14:00", "time_zone": "Europe/Prague", "classes": {"A": {}}}
_WAYS = [(to_terms(terms_of(), ""), ReadOptions()), (to_terms(terms_of(**_RICH), ""), _TOLD)]


def read_or_refuse(content):
    """Whatever the bytes, only rows that the log can hold or plain refusals may come out."""
    for agreed, options in _WAYS:
        try:
            found = read_events(content, "file", agreed, options)
        except Refused as refused:
            said = refused.problems
        else:
            drafter = Drafter(Origin("file"), agreed.minor_unit, None)
            for draft in drafter.of_file(found):
                assert stored.encode(stored.decode(draft.text)) == draft.text
            said = [*found.problems, *drafter.problems]
        assert all(problem.file and problem.remedy for problem in said)
