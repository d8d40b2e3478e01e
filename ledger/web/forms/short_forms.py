"""The forms for one valuation, order or cash movement, and for correcting an event."""

from collections.abc import Mapping
from decimal import Decimal

from attrs import evolve
from babel.numbers import get_decimal_symbol

from events import stored
from events.messages import message
from events.model import Event
from events.schemes import NO_BENCHMARK
from events.terms import Terms
from events.validation import COLUMNS
from ledger.output.cells import for_scripts
from ledger.reading.table_kinds import EVENTS
from ledger.web.forms.inputs import Input
from ledger.web.words.labels import label, word

CELL = "cell"
CORRECTION = "correction"

TITLES = {
    "valuation": message("A valuation"),
    "order": message("An order"),
    "cash": message("A cash movement"),
    "index": message("An index level"),
}
_TYPES = {
    "valuation": ("valuation",),
    "order": ("subscription", "redemption", "transfer", "rebate"),
    "cash": ("cash_in", "cash_out", "adjustment"),
    "index": ("index",),
}
_FIELDS = {
    "valuation": ("date", "amount"),
    "order": ("date", "time", "investor", "class", "amount", "units", "to", "to_class"),
    "cash": ("date", "account", "investor", "amount", "reason"),
    "index": ("date", "name", "amount"),
}
_HINTS = {
    ("index", "name"): message("As the terms name the benchmark"),
    ("order", "amount"): message("A redemption or transfer also takes “all”, or a percentage"),
    ("order", "units"): message("Instead of an amount, to redeem or transfer"),
    ("order", "to"): message("For a transfer"),
    ("order", "to_class"): message("For a transfer"),
    ("cash", "account"): message("By default subscriptions for cash in, and payouts for cash out"),
    ("cash", "investor"): message("Empty for the manager's fees"),
    ("cash", "reason"): message("For an adjustment"),
}
_BASES = {
    "before_dealing": message("Net assets before that day's subscriptions and redemptions"),
    "after_dealing": message("Net assets after that day's subscriptions and redemptions"),
    "total_assets": message("The custodian's total, with all cash in it"),
}
_NOT_CORRECTED = ("type", "ref", "replaces", "reason")


def offered(terms: Terms) -> dict[str, str]:
    own = [*terms.classes.values(), *terms.investors.values()]
    has_benchmark = bool(
        {terms.benchmark, *(each.benchmark for each in own)} - {None, NO_BENCHMARK}
    )
    is_needed = {"cash": terms.settlement == "posted", "index": has_benchmark}
    return {form: title for form, title in TITLES.items() if is_needed.get(form, True)}


def inputs_of(form: str, cells: Mapping[str, str], terms: Terms) -> list[Input]:
    """The form with those cells filled in. A type that cannot be chosen is a choice of one."""
    if form == CORRECTION:
        types: tuple[str, ...] = (cells.get("type", ""),)
        names = [name for name in COLUMNS.get(types[0], ()) if name not in _NOT_CORRECTED]
        names.sort(key=lambda name: name == "note")
    else:
        types, names = _TYPES[form], [*_FIELDS[form], "note"]
    unused = {"time": not terms.cut_off, "class": not terms.classes, "to_class": not terms.classes}
    kind = Input(f"{CELL}.type", label("type"), cells.get("type", ""), "choice")
    inputs = [evolve(kind, choices={each: word(each) for each in types}, is_required=True)]
    hints = _HINTS | {("valuation", "amount"): _BASES[terms.valuation_basis]}
    for name in names:
        if name in cells or not unused.get(name):
            is_required = all(COLUMNS[each].get(name) for each in types) and name != "reason"
            field = _input(name, cells.get(name, ""), terms)
            inputs.append(evolve(field, hint=hints.get((form, name), ""), is_required=is_required))
    own_ref = Input(f"{CELL}.ref", label("ref"), cells.get("ref", ""))
    return [*inputs, evolve(own_ref, hint=message("Optional: your own number for this entry"))]


def _input(name: str, value: str, terms: Terms) -> Input:
    field = Input(f"{CELL}.{name}", label(name), value)
    if name in ("class", "to_class"):
        return evolve(field, kind="choice", choices={each: each for each in terms.classes})
    if name == "crystallise":
        return evolve(field, kind="choice", choices={"false": message("no")})
    if words := EVENTS.words.get(name):
        return evolve(field, kind="choice", choices={each: word(each) for each in words.values()})
    if EVENTS.fields[name] == "date":
        return evolve(field, kind="date")
    return evolve(field, kind="number") if EVENTS.fields[name] == "number" else field


def cells_to_correct(event: Event, terms: Terms) -> dict[str, str]:
    """Numbers have the decimal mark that the reader expects of this fund."""
    mark = get_decimal_symbol(terms.locale or "en")
    cells = {
        name: for_scripts(value).replace(".", mark)
        if _is_figure(name, value)
        else for_scripts(value)
        for name, value in stored.stated(event).items()
        if name not in _NOT_CORRECTED
    }
    return cells | {"type": event.type, "replaces": event.ref}


def _is_figure(name: str, value: object) -> bool:
    return isinstance(value, Decimal) or EVENTS.fields[name] in ("number", "rate")


def can_be_corrected(event: Event) -> bool:
    return event.type in COLUMNS and event.type not in ("void", "close", "payment_order")
