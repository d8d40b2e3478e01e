"""Reads documents back. Importing this skips a test module where the extra is not installed."""

import io

import pytest

from tests.support import FIXTURES

pytest.importorskip("typst")
PdfReader = pytest.importorskip("pypdf").PdfReader

MARKUP = '#panic("x") *a* $b^2$ <c> @d // \\ ] _e_'


def pages(pdf):
    return PdfReader(io.BytesIO(pdf) if isinstance(pdf, bytes) else pdf).pages


def metadata(pdf):
    return PdfReader(io.BytesIO(pdf)).metadata


def text_of(pdf):
    """The text of every page, with each run of spaces of any kind as one plain space."""
    return " ".join(" ".join(page.extract_text() for page in pages(pdf)).split())


def factsheet(book, *arguments, **options):
    book.factsheet(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def statement(book, investor, **options):
    book.statement(investor, output=(file := io.BytesIO()), **options)
    return file.getvalue()


def invoice(book, period, **options):
    book.invoice(period, file := io.BytesIO(), **options)
    return file.getvalue()


def monthly(new_book, **terms):
    book = new_book(valuation_basis="after_dealing", **terms)
    book.post(FIXTURES / "monthly" / "events.csv")
    return book
