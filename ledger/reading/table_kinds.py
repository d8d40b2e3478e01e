"""The tables that are read: events, someone else's figures, and investors' names and accounts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from events.model import Account, AssetType, ExpenseCategory, Series
from events.terms import Basis
from events.validation import COLUMNS, POSTED_TYPES
from ledger.reading.words import FOREIGN_COLUMNS, FOREIGN_TYPES, YES_OR_NO, fold

Kind = Literal["date", "number", "rate", "word", "id", "text", "time"]


@dataclass(frozen=True, slots=True, kw_only=True)
class TableKind:
    fields: Mapping[str, Kind]
    # Every row gives all of `required`, and the header names at least one of `substance`.
    required: tuple[str, ...]
    substance: tuple[str, ...]
    may_be_empty: tuple[str, ...] = ()  # though its column is required
    example: str  # of --columns
    ignored: tuple[str, ...] = ()
    later: tuple[str, ...] = ()  # see later_fields.py
    # For each field that takes a word: folded spellings, and the word each stands for.
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def field_named(self, heading: str) -> str | None:
        name = FOREIGN_COLUMNS.get(fold(heading), fold(heading))
        return name if name in self.fields else None

    def of_kind(self, kind: Kind) -> list[str]:
        return [name for name, its_kind in self.fields.items() if its_kind == kind]


def _own(*words: str) -> dict[str, str]:
    return {word: word for word in words}


_WORDS = {
    "type": _own(*POSTED_TYPES) | FOREIGN_TYPES,
    "basis": _own(*get_args(Basis)),
    "series": _own(*get_args(Series)),
    "category": _own(*get_args(ExpenseCategory)),
    "account": _own(*get_args(Account)),
    "crystallise": YES_OR_NO,
    "side": _own("buy", "sell"),
    "asset_type": _own(*get_args(AssetType)),
}
_KINDS: dict[str, Kind] = {
    "date": "date",
    "amount": "number",
    "loss_carried": "number",
    "units": "number",
    "held_since": "date",
    "time": "time",
    "ter": "rate",
    **dict.fromkeys(_WORDS, "word"),
    **dict.fromkeys(("investor", "to", "ref", "replaces", "target"), "id"),
    **dict.fromkeys(("class", "to_class", "settles"), "id"),
}
EVENTS = TableKind(
    fields={name: _KINDS.get(name, "text") for columns in COLUMNS.values() for name in columns},
    required=("date", "type"),
    substance=("amount", "type", "investor", "target"),
    example="date,type,investor,amount,-",
    later=("units", "class", "to_class", "crystallise", "held_since", "time", "account", "settles"),
    words=_WORDS,
)

_FIGURES = (
    "post_fee_nav",
    "opening_nav",
    "subscriptions",
    "redemptions",
    "distributions",
    "gain",
    "pre_fee_nav",
    "management_fee",
    "performance_fee",
    "loss_carried",
    *("management_fee_accrued", "performance_fee_accrued", "units", "weight", "price"),
    *("owed", "instructed"),
)
FIGURES = TableKind(
    fields={
        "date": "date",
        "investor": "id",
        "class": "id",
        "account": "word",
        "currency": "text",
        **dict.fromkeys(_FIGURES, "number"),
    },
    required=("date", "investor"),
    may_be_empty=("investor",),  # the manager's balance has none
    substance=_FIGURES,
    example="date,investor,post_fee_nav,-",
    ignored=("status", "since"),
    later=("class", "account"),
    words={"account": _WORDS["account"]},
)

NAMES = TableKind(
    fields={"investor": "id", "name": "text", "address": "text"},
    required=("investor", "name"),
    substance=("name",),
    example="investor,name,-",
    ignored=("iban", "bic", "reference"),
)

ACCOUNTS = TableKind(
    fields={"investor": "id", "name": "text", "iban": "text", "bic": "text", "reference": "id"},
    required=("investor", "name"),
    substance=("iban",),
    example="investor,name,iban,-",
    ignored=("address",),
)
