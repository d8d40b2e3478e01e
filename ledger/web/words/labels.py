"""Gives the words that pages use for columns, fields, terms and their values."""

import datetime as dt
from decimal import Decimal
from typing import Any, get_args

from events.event_columns import EVENT_COLUMNS
from events.messages import Percent, joined, message
from events.model import EVENT_TYPES, Event, Limit, LineDecision, StatementEvent
from events.term_keys import Key
from events.terms import TERMS, OwnTerms, Priority, Terms
from ledger.bank.matching.deciding import DECIDED_AGAIN
from ledger.documents.phrases import DEALS, WAITS_FOR
from ledger.output import text
from ledger.output.audit_tables import further_fields
from ledger.output.cells import Cell, for_people
from ledger.output.listings import column_labels
from projections.views.explain.fee_steps.value_steps import OWED_TITLES

_COLUMNS = {
    **column_labels(),
    **OWED_TITLES,
    "changed": message("Changed columns"),
    "after": message("After"),
    "always": message("Later lines are known by"),
    "batch": message("Batch"),
    "before": message("Before"),
    "booked_with": message("Booked together with"),
    "check": message("Check"),
    "closing_value": message("Closing value"),
    "column": message("Column"),
    "day_opening": message("Balance as the day began"),
    "deals": message("Deals"),
    "decision": message("Decision"),
    "details": message("Details"),
    "difference": message("Difference"),
    "end": message("To", context="a date"),
    "entry_charge_change": message("Entry charge change"),
    "error": message("Error (%)"),
    "fee_day": message("Fee day"),
    "figure": message("Figure"),
    "finding": message("Finding"),
    "forgotten": message("Forgotten"),
    "limit": message("Limit"),
    "lost": message("Events whose rows were lost"),
    "management_fee_change": message("Management fee change"),
    "material": message("Material"),
    "other_ref": message("Refers to"),
    "accrued_fee_change": message("Accrued fee change"),
    "overcharged": message("Overcharged"),
    "owed_to_investor": message("Owed to investor"),
    "payments": message("Payments"),
    "performance_fee_change": message("Performance fee change"),
    "period": message("Period"),
    "post_fee_nav_change": message("Post-fee NAV change"),
    "progress": message("Status"),
    "refs": message("Refs"),
    "row_hash": message("Hash of the row"),
    "stage": message("The portfolio's year"),
    "start": message("From", context="a date"),
    "step": message("Step"),
    "term": message("Term", context="of the fund"),
    "unit": message("Unit"),
    "value": message("Value"),
    "working": message("Working"),
    "row": message("Whole row"),
    "theirs": message("Theirs"),
    "ours": message("In the book"),
    "as_it_was": message("As it was"),
    "would_be": message("Would be"),
}
_LABELS = {
    **{name: term.label for name, term in TERMS.items()},
    "own_terms": TERMS["investors"].label,
    **{name: column.label for name, column in EVENT_COLUMNS.items()},
    **_COLUMNS,
}
# For each term or column whose values are our own words, the label of each word. Any other text is
# the users', and stays as it is.
_CHOICES = {
    name: {value: choice.label for value, choice in declaration.choices.items()}
    for name, declaration in (TERMS | EVENT_COLUMNS).items()
    if declaration.choices
}
_CHOICES |= {
    name: {value: choice.label for value, choice in LineDecision.declarations[name].choices.items()}
    for name in ("decision", "always")
}
_CHOICES["limit"] = {name: TERMS[name].label for name in get_args(Limit)}
_CHOICES["status"] = {
    "accrued": message("accrued"),
    "final": message("final"),
    "matched": message("matched"),
    "own": message("the fund's own"),
    "held": message("held"),
    "open": message("open", context="line"),
}
_CHOICES["type"] = {
    **{name: kind.about.label for name, kind in EVENT_TYPES.items()},
    "entry_charge": message("entry charge"),
    "exit_charge": message("exit charge"),
    "management_fee": message("management fee"),
    "performance_fee": message("performance fee"),
    "remainder": message("remainder"),
    "transfer_in": message("transfer in"),
    "transfer_out": message("transfer out"),
}
_WORDS = {value: text for labels in _CHOICES.values() for value, text in labels.items()}
_WORDS["none"] = message("none")
_CHOICES["waits_for"] = {**WAITS_FOR}  # these mean something else in any other column
LANGUAGES = {
    "en": "English",
    "cs": "čeština",
    "sk": "slovenčina",
    "sl": "slovenščina",
    "mk": "македонски",
}
_FREE_TERMS = ("name", "benchmark", "risk_proxy")  # their values are the users' own text
_OF_A_STATEMENT = {"since": "first_day", "opening": "opening_balance", "closing": "closing_balance"}
_SWITCHES = {name for name, each in EVENT_COLUMNS.items() if each.kind == "switch"}
_SWITCHES |= {"material", "falls_short"}


def label(name: str) -> str:
    """Returns the label of a column, a field or a term."""
    if name.endswith("_if"):  # it stands beside the column that it is another outcome of
        return _LABELS["would_be"]
    return _LABELS.get(name) or text.label(name)


def of_a_person(name: str) -> str:
    """Returns the label of a column about people. Some languages have two words for a name."""
    return message("Name", context="of a person") if name == "name" else label(name)


def word(value: str) -> str:
    """Returns the label of one of our own words, such as a type of event or an account."""
    if value.endswith("%"):
        return Percent(value)
    return _WORDS.get(value) or value.replace("_", " ")


def worded(name: str, value: Cell | tuple[Cell, ...]) -> Cell:
    """Returns the value of a column, a field or a term as a page shows it."""
    if isinstance(value, tuple):
        return joined(
            (for_people(v) if name != "changed" else of_a_person(str(v)) for v in value), ", "
        )
    if type(value) is str and name in ("address", "old", "new"):
        return ", ".join(value.splitlines())
    if name == "reason" and value == DECIDED_AGAIN:
        return DECIDED_AGAIN
    if type(value) is str and name == "field":
        return of_a_person(value)
    if type(value) is str and name == "account" and ", " in value:  # of a line in parts
        return joined(map(word, value.split(", ")), ", ")
    if isinstance(value, bool) and name in _SWITCHES:
        return message("yes") if value else message("no")
    if type(value) is str and name in _CHOICES:
        return _CHOICES[name].get(value) or word(value)
    return value


def changed_figure(figure: str) -> str:
    """Returns the label of a figure of `diff`: a row's column, or a deal's type and column."""
    kind = next((k for k in sorted(DEALS, reverse=True) if figure.startswith(f"{k}_")), None)
    if kind is None or figure in _COLUMNS:
        return label(figure)
    return joined([label(figure.removeprefix(f"{kind}_")), word(kind)], ", ")


def details(event: Event) -> str:
    """Lists the fields of an event that have no column of their own in the log's table."""
    lists = {name: value for name, value in vars(event).items() if type(value) is tuple}
    fields = {name: lists.get(name, value) for name, value in further_fields(event).items()}
    return joined(
        value.name if isinstance(value, Terms) else named(label(name), worded(name, value))
        for name, value in by_labels(event, fields).items()
        if name != "day_opening"
    )


def by_labels(event: Event, fields: dict[str, Any]) -> dict[str, Any]:
    """Renames the fields of an event whose own names have another column's label."""
    names = _OF_A_STATEMENT if type(event) is StatementEvent else {}
    return {names.get(name, name): value for name, value in fields.items()}


def terms_in_words(terms: Terms | OwnTerms) -> dict[str, Cell]:
    """Returns each stated term's value as a page shows it."""
    stated = dict(terms) if isinstance(terms, Terms) else terms.stated()
    return {
        "own_terms" if name == "investors" else name: term_value(name, value)
        for name, value in stated.items()
        if value not in (None, {}) and (value or name != "bank_accounts")
        if not isinstance(terms, Terms) or terms.can_have(name)
    }


def value_of_key(terms: Terms, key: Key) -> Cell:
    """Returns what the terms state under one key, as a page shows it."""
    table = getattr(terms, key[0]).get(key[1]) if key[1:] else terms
    if len(key) == 2:
        return message("no") if table is None else message("yes")
    value = getattr(table, key[-1], None)
    return "–" if value is None else term_value(key[-1], value)


def named(name: str, value: Cell) -> str:
    """Returns a value after its label, as in "Amount: 5"."""
    shown = value if isinstance(value, str | Decimal | dt.date) else for_people(value)
    return message("{name}: {value}", name=name, value=shown)


def term_value(name: str, value: Any) -> Cell:
    """Returns one term's value as a page shows it."""
    match value:
        case bool():
            return message("yes") if value else message("no")
        case tuple() if name == "bank_accounts":
            return joined(value, ", ") or word("none")
        case tuple():
            return joined(
                each if isinstance(each, str) else each.in_words() for each in value
            ) or word("none")
        case Priority():
            return _priority(value)
        case dict():
            return joined(_own_terms(whose, own) for whose, own in sorted(value.items()))
        case "none" if name == "benchmark":
            return word("none")
        case str() if value.endswith("%") and name not in _FREE_TERMS:
            return Percent(value)
    return worded(name, value)


def _priority(priority: Priority) -> str:
    low, high = priority.at_least, priority.at_most
    parts = (
        low and message("at least {rate} a year", rate=Percent(low)),
        high and message("at most {rate} a year", rate=Percent(high)),
        priority.cumulative and message("a shortfall is made up later"),
        message("the rest goes to class {name}", name=priority.junior),
    )
    return joined((part for part in parts if part), ", ")


def _own_terms(whose: str, own: OwnTerms) -> str:
    shown = joined((named(label(term), value) for term, value in terms_in_words(own).items()), ", ")
    return message("{whose} ({terms})", whose=whose, terms=shown) if shown else whose
