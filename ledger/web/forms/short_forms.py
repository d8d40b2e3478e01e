"""Builds the forms that enter one event, and the form that corrects one."""

import datetime as dt
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from attrs import Factory, evolve, frozen
from babel.numbers import get_decimal_symbol

from events import stored
from events.event_columns import EVENT_COLUMNS, labels_of
from events.fields import ratio
from events.messages import message
from events.model import Event
from events.schemes import NO_BENCHMARK, highest_rate
from events.terms import Terms
from events.validation import COLUMNS, POSTED_TYPES
from ledger.output.cells import for_scripts
from ledger.output.languages import Language
from ledger.web.forms.inputs import Input
from ledger.web.words.labels import label, word

CELL = "cell"
CORRECTION = "correction"


@frozen
class _ShortForm:
    """Lays out one form. Each type of event declares the form that enters it."""

    title: str
    fields: tuple[str, ...]  # in order; any other that one of its types requires comes after them
    hints: Mapping[str, str] = Factory(dict)
    is_needed: Callable[[Terms], bool] = lambda _: True


def _has_benchmark(terms: Terms) -> bool:
    return bool(set(terms.stated_values(lambda scheme: scheme.benchmark)) - {NO_BENCHMARK})


def _keeps_cash(terms: Terms) -> bool:
    return terms.settlement == "posted"


_OWN_RATE = message("Such as 0.5%, in place of the charge in the terms")
_FORMS = {
    "valuation": _ShortForm(message("A valuation"), ("date", "amount")),
    "order": _ShortForm(
        message("An order"),
        (
            "date",
            "time",
            "investor",
            "class",
            "amount",
            "units",
            "to",
            "to_class",
            "cost",
            "charge_rate",
            "distributor",
        ),
        {
            "amount": message("A redemption or transfer also takes “all”, or a percentage"),
            "units": message("Instead of an amount, to redeem or transfer"),
            "to": message("For a transfer"),
            "to_class": message("For a transfer"),
            "cost": message("For a transfer that is a sale: what the receiver paid"),
            "charge_rate": _OWN_RATE,
            "distributor": message("For a subscription"),
        },
    ),
    "cash": _ShortForm(
        message("A cash movement"),
        ("date", "account", "investor", "amount", "reason"),
        {
            "account": message("By default subscriptions for cash in, and payouts for cash out"),
            "investor": message("Empty for the manager's fees"),
            "reason": message("For an adjustment"),
        },
        _keeps_cash,
    ),
    "index": _ShortForm(
        message("An index level"),
        ("date", "name", "amount"),
        {"name": message("As the terms name the benchmark")},
        _has_benchmark,
    ),
    "plan": _ShortForm(
        message("A savings plan"),
        ("date", "investor", "class", "charge_rate", "distributor", "until"),
        {
            "date": message("From this day, whatever the investor pays in is invested"),
            "charge_rate": _OWN_RATE,
            "until": message("Empty for no end"),
        },
        _keeps_cash,
    ),
    "gate": _ShortForm(
        message("A gate"),
        ("date", "amount"),
        {
            "date": message("A valuation day"),
            "amount": message("The most that can be redeemed that day, such as 5% of net assets"),
        },
    ),
    "suspension": _ShortForm(
        message("Suspend or resume dealing"),
        ("date", "reason"),
        {
            "date": message("The first day on which this holds"),
            "reason": message("For a suspension"),
        },
    ),
}
TITLES = {name: form.title for name, form in _FORMS.items()}

_BASES = {
    "before_dealing": message("Net assets before that day's subscriptions and redemptions"),
    "after_dealing": message("Net assets after that day's subscriptions and redemptions"),
    "total_assets": message("The custodian's total, with all cash in it"),
}
_UNIT_FUND_HINTS = {
    "order": {"to_class": message("For a switch: a transfer to the same investor")},
    "cash": {"investor": message("Empty for the manager's fees and for tax")},
}
_NOT_CORRECTED = ("type", "ref", "replaces", "reason")


def offered(terms: Terms) -> dict[str, str]:
    """Returns the title of each form that a fund with these terms has a use for."""
    return {name: form.title for name, form in _FORMS.items() if form.is_needed(terms)}


def inputs_of(form: str, cells: Mapping[str, str], terms: Terms) -> list[Input]:
    """Returns a form's inputs, with those cells filled in. A fixed type is a choice of one."""
    types, names = _types_and_fields(form, cells)
    hints = {} if form == CORRECTION else _FORMS[form].hints
    if form == "valuation":
        hints = {"amount": _BASES[terms.valuation_basis]}
    if terms.has_fixed_units:
        hints = {**hints, **_UNIT_FUND_HINTS.get(form, {})}
    kind = Input(f"{CELL}.type", label("type"), cells.get("type", ""), "choice")
    inputs = [evolve(kind, choices={each: word(each) for each in types}, is_required=True)]
    for name in names:
        if name in cells or _has_a_use(name, types, terms):
            is_required = all(COLUMNS[each].get(name) for each in types) and name != "reason"
            field = _input(name, cells.get(name, ""), terms)
            inputs.append(evolve(field, hint=hints.get(name, ""), is_required=is_required))
    own_ref = Input(f"{CELL}.ref", label("ref"), cells.get("ref", ""))
    return [*inputs, evolve(own_ref, hint=message("Optional: your own number for this entry"))]


def _has_a_use(name: str, types: list[str], terms: Terms) -> bool:
    """Tells whether a field can change anything under these terms."""
    if name == "charge_rate":  # it cannot be above the terms' own
        exits = terms.stated_values(lambda own: own.exit_charge) * ("redemption" in types)
        entries = terms.stated_values(lambda own: own.entry_charge) * (types != ["redemption"])
        return any(ratio(highest_rate(each)) for each in [*entries, *exits])
    if name in ("crystallise", "mark", "marked_on", "loss_carried"):
        return not terms.has_fixed_units
    if types == ["opening"] and name in ("amount", "units"):
        return terms.has_fixed_units == (name == "units")
    requirement = EVENT_COLUMNS[name].requires
    return requirement is None or bool(getattr(terms, requirement.term))


def _types_and_fields(form: str, cells: Mapping[str, str]) -> tuple[list[str], list[str]]:
    """Returns the types of event that a form enters, and its fields in order."""
    if form == CORRECTION:
        kind = cells.get("type", "")
        names = [name for name in COLUMNS.get(kind, ()) if name not in _NOT_CORRECTED]
        return [kind], sorted(names, key=lambda name: name == "note")
    types = [name for name, kind in POSTED_TYPES.items() if kind.about.form == form]
    required = (name for each in types for name in COLUMNS[each] if COLUMNS[each][name])
    return types, list(dict.fromkeys([*_FORMS[form].fields, *required, "note"]))


def _input(name: str, value: str, terms: Terms) -> Input:
    field, column = Input(f"{CELL}.{name}", label(name), value), EVENT_COLUMNS[name]
    if column.requires and isinstance(tables := getattr(terms, column.requires.term), dict):
        return evolve(field, kind="choice", choices={each: each for each in tables})
    match column.kind:
        case "switch":  # it is true by default
            return evolve(field, kind="choice", choices={"false": message("no")})
        case "word":
            lacking = ("basis", "after_dealing") if terms.has_fixed_units else ("account", "tax")
            choices = {w: text for w, text in labels_of(name).items() if (name, w) != lacking}
            return evolve(field, kind="choice", choices=choices)
        case "date" | "number":
            return evolve(field, kind=column.kind)
    return field


def decimal_mark(language: Language) -> str:
    return get_decimal_symbol(language.spell.numbers)


def cells_to_correct(event: Event, language: Language) -> dict[str, str]:
    """Returns an event as its correction form's cells, spelled as the page spells them."""
    cells = {
        name: _as_typed(name, value, language)
        for name, value in stored.stated(event).items()
        if name not in _NOT_CORRECTED
    }
    return cells | {"type": event.type, "replaces": event.ref}


def _as_typed(name: str, value: Any, language: Language) -> str:
    if isinstance(value, dt.date):
        return language.translate(value)
    is_number = isinstance(value, Decimal) or EVENT_COLUMNS[name].kind in ("number", "rate")
    return for_scripts(value).replace(".", decimal_mark(language) if is_number else ".")


def can_be_corrected(event: Event) -> bool:
    """Tells whether the browser offers a form that replaces this event."""
    return event.type in POSTED_TYPES and event.about.has_correction_form
