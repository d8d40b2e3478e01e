"""Turns loose fields into events and terms, or says in plain words why it cannot."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import TYPE_CHECKING
from zoneinfo import available_timezones

from pydantic import ValidationError

from events.fields import FIRST_DAY
from events.messages import message
from events.model import EVENT_TYPES, Event, PersonEvent, SetAside, TermsEvent, Void, column_of
from events.money import minor_unit_of
from events.problems import InvalidValue, Problem, Refused, use_one_of, with_article
from events.stored import stated
from events.term_conflicts import first_conflict
from events.terms import TERMS, Terms

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

POSTED_TYPES = {name: kind for name, kind in EVENT_TYPES.items() if not kind.about.if_posted}

# For each type, its fields by their names in files, and whether a row must give each.
COLUMNS = {
    name: {column_of(field): about.is_required() for field, about in kind.model_fields.items()}
    for name, kind in POSTED_TYPES.items()
}

_LISTS = {name: term.list_of for name, term in TERMS.items() if term.list_of}
_IF_MISSING = {name: term.if_missing for name, term in TERMS.items() if term.if_missing}


def to_event(fields: Mapping[str, object], minor_unit: int, file: str, row: int) -> Event:
    """Returns the event that one row describes. Raises Refused with every fault of the row."""
    name = fields.get("type")
    kind = POSTED_TYPES.get(name) if isinstance(name, str) else None
    if kind is None or not isinstance(name, str):
        raise Refused(_unknown_type(name, file, row))
    try:
        event: Event = kind.__pydantic_validator__.validate_python(fields, context=minor_unit)
    except ValidationError as invalid:
        raise Refused(*_problems(invalid, with_article(name), COLUMNS[name], file, row)) from None
    for conflict in event.conflicts():
        value = stated(event).get(conflict.field)
        raise Refused(replace(conflict, file=file, row=row, value=value and str(value)))
    return event


def why_not_withdrawn(
    correction: Event, target: Event | None, gone_by: str | None
) -> tuple[str, str] | None:
    """Returns the cause and the remedy if the target cannot be withdrawn."""
    if target is None:
        return message("no earlier event has this ref"), message("Look it up with `feeledger log`")
    if gone_by:
        remedy = message("Correct its replacement, if it has one, or post a new event")
        return message("this was already voided or replaced by {gone_by}", gone_by=gone_by), remedy
    if isinstance(target, Void):
        remedy = message("Post the voided event again, with a new ref")
        return message("a void cannot be withdrawn"), remedy
    if isinstance(target, SetAside):
        return message("a row set aside cannot be withdrawn"), message("Use `set-aside`")
    if isinstance(target, PersonEvent):
        return message("a change of the register cannot be withdrawn"), message("Use `people`")
    voids_amendment = isinstance(correction, Void) and target.date > FIRST_DAY
    if isinstance(target, TermsEvent) and not (
        isinstance(correction, TermsEvent) or voids_amendment
    ):
        remedy = message("Change them with `feeledger amend`")
        return message("these terms cannot be withdrawn this way"), remedy
    return None


def to_terms(fields: Mapping[str, object], file: str) -> Terms:
    """Returns the terms that a table states, with every default and the minor unit filled in."""
    fields = dict(fields)
    problems = [*_complete_currency(fields, file), *_normalise_locale(fields, file)]
    problems += _unknown_zone(fields.get("time_zone"), file)
    try:
        terms = Terms.model_validate(fields)
    except ValidationError as invalid:
        problems += _problems(invalid, "the terms", TERMS, file, None)
    else:
        if conflict := first_conflict(terms):
            problems.append(replace(conflict, file=file))
    if problems:
        raise Refused(*problems)
    return terms


def _complete_currency(fields: dict[str, object], file: str) -> Iterable[Problem]:
    """Puts the currency in capitals and adds its minor unit. Yields what is wrong with either."""
    currency, places = fields.get("currency"), None
    if isinstance(currency, str):
        fields["currency"] = currency.strip().upper()
        places = minor_unit_of(currency.strip().upper())
        if places is None:
            remedy = _IF_MISSING["currency"]
            yield Problem(
                message("there is no such currency"), remedy, file, None, "currency", currency
            )
    if fields.setdefault("minor_unit", places or 0) != places and places is not None:
        yield Problem(
            "the currency sets the minor unit", message("Remove it"), file, None, "minor_unit"
        )


def _normalise_locale(fields: dict[str, object], file: str) -> Iterable[Problem]:
    """Gives the locale its standard spelling, or yields a problem if there is no such locale."""
    from babel import Locale, UnknownLocaleError

    if isinstance(locale := fields.get("locale"), str):
        try:
            fields["locale"] = str(Locale.parse(locale.strip().replace("-", "_")))
        except (UnknownLocaleError, ValueError):
            remedy = message('Give a language code such as "cs", "sk", "sl", "mk", "de" or "en_GB"')
            yield Problem(message("there is no such locale"), remedy, file, None, "locale", locale)


def _unknown_zone(zone: object, file: str) -> Iterable[Problem]:
    if isinstance(zone, str) and zone not in available_timezones():
        remedy = message('Give an IANA name, such as "Europe/Prague"')
        yield Problem(message("there is no such time zone"), remedy, file, None, "time_zone", zone)


def _unknown_type(name: object, file: str, row: int) -> Problem:
    if isinstance(name, str) and (kind := EVENT_TYPES.get(name)) and kind.about.if_posted:
        return Problem(*kind.about.if_posted, file, row, "type", name)
    remedy: str = use_one_of(POSTED_TYPES)
    if name is None:
        return Problem(message("this is missing"), remedy, file, row, "type")
    remedy = did_you_mean(str(name), POSTED_TYPES) or remedy
    return Problem(message("there is no such type of event"), remedy, file, row, "type", str(name))


def _problems(
    invalid: ValidationError, owner: str, known: Iterable[str], file: str, row: int | None
) -> list[Problem]:
    problems = []
    for error in invalid.errors():
        field = ".".join(str(part + 1 if isinstance(part, int) else part) for part in error["loc"])
        value = None if error["type"] == "missing" else str(error["input"])
        problems.append(Problem(*_in_words(error, owner, known), file, row, field, value))
    return problems


def _in_words(error: "ErrorDetails", owner: str, known: Iterable[str]) -> tuple[str, str]:
    """Returns the cause and the remedy for one of pydantic's errors."""
    key = str(error["loc"][-1]) if error["loc"] else ""
    match error["type"]:
        case "value_error" if isinstance(invalid := error["ctx"]["error"], InvalidValue):
            return invalid.cause, invalid.remedy
        case "missing":
            remedy = _IF_MISSING.get(key, message("Fill it in"))
            return message("this is missing from {owner}", owner=owner), remedy
        case "extra_forbidden" if len(error["loc"]) == 3 and key in TERMS:
            whose = "a class" if error["loc"][0] == "classes" else "an investor"
            return f"{whose} cannot have its own value of this term", "State it for the whole fund"
        case "extra_forbidden" if len(error["loc"]) > 1:
            remedy = message("Correct its spelling, or remove it")
            return message("this does not belong here"), remedy
        case "extra_forbidden":
            remedy = did_you_mean(key, known) or message("Remove it")
            return message("this does not belong in {owner}", owner=owner), remedy
        case "string_too_short":
            return message("this is empty"), message("Fill it in")
        case "bool_type":
            remedy = message("Write true or false, without quotes")
            return message("this is neither true nor false"), remedy
        case "int_type":
            return message("this is not a whole number"), message("Correct it")
        case "greater_than_equal":
            return message("this must be at least {least}", least=error["ctx"]["ge"]), message(
                "Correct it"
            )
        case "less_than_equal":
            return message("this must be at most {most}", most=error["ctx"]["le"]), message(
                "Correct it"
            )
        case "literal_error":
            remedy = message("Use {choices}", choices=error["ctx"]["expected"])
            return message("this is not one of the choices"), remedy
        case "tuple_type" | "model_type" if lists := _LISTS.keys() & set(error["loc"]):
            items, example = _LISTS[str(lists.pop())]
            return f"this is not a list of {items}", f"Write {example}"
        case _:
            return error["msg"][0].lower() + error["msg"][1:], message("Correct it")


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Returns the remedy that suggests the closest known word, or "" if none is close."""
    close = get_close_matches(word.lower(), list(known), n=1, cutoff=0.75)
    return message("Correct it, perhaps to {close}", close=close[0]) if close else ""
