"""Generates the manual's tables of terms."""

from events.declaring import Amended
from events.term_keys import as_table, spelled
from events.terms import TERMS, Terms
from events.validation import to_terms
from tests.reference import table

_WHEN = {
    Amended.NEVER_AFTER_LAUNCH: "never after launch",
    Amended.FROM_ITS_DATE: "its date",
    Amended.NEXT_FEE_PERIOD: "next fee period",
    Amended.NEXT_PERFORMANCE_PERIOD: "next performance period",
}
_SECTIONS = {
    "nobody": ("Terms of the whole fund", "Only the fund as a whole has these."),
    "class": ("Terms that a class can also state", "State them under `[classes.NAME]`."),
    "investor": (
        "Fees and charges",
        "State them for the fund, under `[classes.NAME]` or under `[investors.ID]`.",
    ),
}
_LEAST_TERMS = {"name": "Fund", "currency": "CZK", "valuation_basis": "before_dealing"}


def with_choices(meaning, choices, first_format):
    """Returns a meaning followed by the words that can be given, and any later format of each."""
    listed = [
        f"`{word}`"
        + f": {choice.meaning}" * bool(choice.meaning)
        + f" (format {choice.format})" * (choice.format > first_format)
        for word, choice in choices.items()
    ]
    if any(choice.meaning for choice in choices.values()):
        return "<br>".join([meaning, *listed])
    return f"{meaning} One of {', '.join(listed)}." if listed else meaning


def _default(name, defaults):
    if Terms.model_fields[name].is_required():
        return "required"
    return f"`{_as_toml(defaults[name])}`" if name in defaults else "none"


def _as_toml(value):
    match value:
        case str():
            return f'"{value}"'
        case list():
            return f"[{', '.join(map(_as_toml, value))}]"
        case dict():
            return f"{{ {', '.join(f'{key} = {_as_toml(each)}' for key, each in value.items())} }}"
    return spelled(value)


def _row(name, term, defaults):
    meaning = with_choices(term.meaning, term.choices, term.format)
    if term.list_of:
        meaning += f" A list looks like `{term.list_of[1].replace(', or ', '`, or `')}`."
    return [f"`{name}`", _default(name, defaults), meaning, _WHEN[term.amended], str(term.format)]


def tables():
    defaults = as_table(to_terms(_LEAST_TERMS, ""))
    sections = []
    for own, (title, lead) in _SECTIONS.items():
        rows = [
            _row(name, term, defaults)
            for name, term in TERMS.items()
            if term.own == own and not term.is_computed
        ]
        listed = table(["Term", "Default", "Meaning", "Amended from", "Format"], rows)
        sections.append(f"## {title}\n\n{lead}\n\n{listed}")
    return "\n".join(sections)
