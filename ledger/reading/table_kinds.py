"""Describes each kind of table that is read: events, figures to reconcile, and people."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from events.declaring import EventColumn
from events.event_columns import EVENT_COLUMNS
from events.model import column_of
from events.validation import COLUMNS, POSTED_TYPES
from ledger.reading.words import FOREIGN_COLUMNS, FOREIGN_TYPES, YES_OR_NO, fold, meanings
from projections.views.audit.people_rows import PARTICULARS

Kind = Literal["date", "number", "rate", "word", "id", "text", "time"]


@dataclass(frozen=True, slots=True, kw_only=True)
class TableKind:
    """Describes the columns of one kind of table."""

    fields: Mapping[str, Kind]
    # Every row gives all of `required`, and the header names at least one of `substance`.
    required: tuple[str, ...]
    substance: tuple[str, ...]
    may_be_empty: tuple[str, ...] = ()  # though its column is required
    example: str  # of --columns
    ignored: tuple[str, ...] = ()
    later: tuple[str, ...] = ()  # read only on the rows that they affect: see later_fields.py
    # For each field that takes a word: folded spellings, and the word each stands for.
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    other_names: Mapping[str, str] = field(default_factory=dict)  # fields, by folded heading

    def field_named(self, heading: str) -> str | None:
        """Returns the field that a heading names, in any language that the reader knows."""
        word = fold(heading)
        name = self.other_names.get(word) or FOREIGN_COLUMNS.get(word, word)
        return name if name in self.fields else None

    def of_kind(self, kind: Kind) -> list[str]:
        return [name for name, its_kind in self.fields.items() if its_kind == kind]


def _words_of(column: EventColumn) -> Mapping[str, str]:
    return YES_OR_NO if column.kind == "switch" else {word: word for word in column.choices}


def _event_fields() -> dict[str, Kind]:
    names = (name for columns in COLUMNS.values() for name in columns)
    kinds = {name: EVENT_COLUMNS[name].kind for name in names}
    return {name: "word" if kind == "switch" else kind for name, kind in kinds.items()}


def _later_event_fields() -> tuple[str, ...]:
    """Returns the columns that no event of format 1 had."""
    first = {
        column_of(name)
        for kind in POSTED_TYPES.values()
        for name, declaration in kind.declarations.items()
        if kind.first_format == declaration.format == 1
    }
    return tuple(name for name in EVENT_COLUMNS if name in _FIELDS and name not in first)


_FIELDS = _event_fields()
_WORDS = {name: _words_of(EVENT_COLUMNS[name]) for name, kind in _FIELDS.items() if kind == "word"}
_WORDS["type"] = {name: name for name in POSTED_TYPES} | FOREIGN_TYPES

EVENTS = TableKind(
    fields=_FIELDS,
    required=("date", "type"),
    substance=("amount", "type", "investor", "target"),
    example="date,type,investor,amount,-",
    later=_later_event_fields(),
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
    *("management_fee_charged", "performance_fee_charged", "owed", "instructed"),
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

_NOT_OF_THE_FUND = ("investor", "account", "weight", "owed", "instructed")
# "NAV" alone is not here, as some mean the price by it and others the net assets.
FUND_FIGURES = TableKind(
    fields={name: kind for name, kind in FIGURES.fields.items() if name not in _NOT_OF_THE_FUND},
    required=("date",),
    substance=("price", *(name for name in _FIGURES if name not in _NOT_OF_THE_FUND)),
    example="date,price,net_assets",
    ignored=("status", "investors", "mark"),
    other_names=meanings(
        price="unit_price nav_per_unit nav_per_share cena cena_jednotky kurz hodnota_podielu "
        "hodnota_podílového_listu hodnota_investiční_akcie vep цена нето_вредност_на_уделот",
        post_fee_nav="net_assets total_net_assets čistá_hodnota_aktiv fondový_kapitál "
        "čistá_hodnota_majetku čista_vrednost_sredstev čvs нето_вредност_на_имотот",
    ),
)

PEOPLE = TableKind(
    fields={"investor": "id", **dict.fromkeys(PARTICULARS, "text"), "reference": "id"},
    required=("investor",),
    substance=PARTICULARS,
    example="investor,name,iban,-",
    other_names=meanings(
        name="jméno meno ime име",
        address="street adresa ulice ulica naslov адреса улица",
        town="city město obec mesto kraj град",
        postcode="post_code postal_code zip psč poštna_številka поштенски_број",
        country="země stát krajina štát država држава земја",
        email="e-mail e-pošta е-пошта",
        language="jazyk jezik јазик",
        iban="account bank_account účet číslo_účtu račun trr сметка",
        bic="swift",
        reference="vs variable_symbol variabilní_symbol variabilný_symbol sklic referenca",
    ),
)

NAMES = TableKind(
    fields={"investor": "id", "name": "text", "address": "text"},
    required=("investor", "name"),
    substance=("name",),
    example="investor,name,-",
    ignored=tuple(PEOPLE.fields.keys() - {"investor", "name", "address"}),
)

_NOT_FOR_THE_BANK = "email", "language"
ACCOUNTS = TableKind(
    fields={name: kind for name, kind in PEOPLE.fields.items() if name not in _NOT_FOR_THE_BANK},
    required=("investor", "name"),
    substance=("iban",),
    example="investor,name,iban,-",
    ignored=_NOT_FOR_THE_BANK,
)
