"""Tiny ledgers written inline."""

import csv
import io
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")

_POSITIONAL = {
    "subscription": ["investor", "amount"],
    "redemption": ["investor", "amount"],
    "opening": ["investor", "amount", "loss_carried"],
    "transfer": ["investor", "to", "amount"],
    "void": ["target", "reason"],
    "expense": ["amount", "category"],
}


def terms_of(**terms):
    return {"name": "Test Fund", "currency": "CZK", "valuation_basis": "before_dealing"} | terms


def events(text):
    """One event a line: `2024-01-31 subscription ANNA 1000.00 ref=S1`."""
    rows = []
    for line in filter(str.strip, text.split("\n")):
        date, kind, *words = shlex.split(line)
        plain = [word for word in words if "=" not in word]
        row = dict(zip(_POSITIONAL.get(kind, ["amount"]), plain, strict=False))
        row |= dict(word.split("=", 1) for word in words if "=" in word)
        rows.append({"date": date, "type": kind} | row)
    return rows


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text)))


def figures(row, *columns):
    """Those columns of a row, as text, so that the decimal places are checked too."""
    return tuple(str(getattr(row, column)) for column in columns)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return read_csv(self.out)
