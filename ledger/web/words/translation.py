"""Spells a page's texts and values in the fund's language, with its number format."""

import datetime as dt
import re
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from decimal import Decimal
from typing import Any

from markupsafe import Markup

from events.messages import Arithmetic, Message, Month, Percent, message
from events.problems import Problem
from events.terms import Terms
from ledger.common.files import StrPath
from ledger.output.cells import for_people, visible
from ledger.output.languages import Language, language_of

# For a page about a book whose own terms cannot be read.
_NO_FUND = Terms(name="feeledger", currency="EUR", minor_unit=2, valuation_basis="before_dealing")
_PAGES = {
    "bank": message("Bank"),
    "close": message("Close the month"),
    "deals": message("Deals"),
    "diff": message("Differences"),
    "forget": message("People"),
    "log": message("Log"),
    "match": message("Bank"),
    "owed": message("Owed"),
    "pay": message("Pay"),
    "people": message("People"),
    "verify": message("Verification"),
}
_COMMAND = re.compile(r"`(?:feeledger )?(\w+)[^`]*`|feeledger (close|pay) .*$")
_FLAG = re.compile(r"(?<![\w'-])--([a-z]+(?:-[a-z]+)*)")
_GUARD = "\uffff"  # no character, so no text has it


def page_language(terms: Terms | None, chosen: str | None, wording: StrPath | None) -> Language:
    """Returns the language of a fund's pages: the chosen one, or else that of its terms."""
    terms = terms or _NO_FUND
    # English pages give dates in ISO form, as the command line does.
    is_english = (chosen or terms.language) == "en"
    return language_of(terms, "web", chosen, wording, can_draw=lambda date: not is_english)


def spelled(language: Language, value: Any) -> str:
    """Returns a value as a page shows it. An `int` numbers an event or a row, and is ungrouped."""
    match value:
        case Markup():
            return value
        case bool():
            return language.say("yes") if value else ""
        case dt.datetime():
            return f"{language.translate(value.date())} {value:%H:%M:%S}"
        case Message() | Arithmetic() | Percent() | Month() | Decimal() | dt.date():
            return visible(language.translate(value))
    return for_people(value)


def quoted(language: Language, words: str | None) -> str:
    """Returns the words in the language's quotation marks, or "" for none."""
    return language.say("“{words}”", words=words) if words else ""


def without_commands(
    text: str, language: Language, controls: Mapping[str, str] | None = None
) -> str:
    """Translates the command line's advice, naming pages for commands and `controls` for flags."""

    def page(command: re.Match[str]) -> str:
        return quoted(language, _PAGES.get(command[1] or command[2])) or command[0]

    def control(flag: re.Match[str]) -> str:
        return quoted(language, (controls or {}).get(flag[1].replace("-", "_"))) or flag[0]

    advice = _COMMAND.sub(page, language.translate(_guarded(text)))
    return _FLAG.sub(control, advice).replace(_GUARD, "")


def _guarded(text: str) -> str:
    """Keeps the users' text within a message, such as a payer's name, from being read as advice."""
    if not isinstance(text, Message):
        return text
    guarded = copy(text)
    guarded.arguments = arguments = dict(text.arguments)
    for name, each in text.arguments.items():
        if isinstance(each, Message):
            arguments[name] = _guarded(each)
        elif type(each) is str and not each.startswith(("--", "feeledger ")):
            arguments[name] = re.sub("[`-]|feeledger", rf"\g<0>{_GUARD}", each)
    return guarded


def translated(problem: Problem, language: Language) -> Problem:
    cause, remedy = language.translate(problem.cause), without_commands(problem.remedy, language)
    return replace(problem, cause=cause, remedy=remedy)
