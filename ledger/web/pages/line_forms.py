"""Builds the form that says what a bank line is, and reads it as the arguments of `match`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from babel import Locale
from babel.numbers import NumberFormatError, parse_decimal

from events.messages import joined, message
from events.problems import Problem, Refused
from ledger.web.books.bank_readings import Movement
from ledger.web.forms.inputs import Input
from ledger.web.forms.submissions import Submission
from ledger.web.words.labels import label, word
from projections.views.cash.bank_rows import BankRow
from projections.views.cash.instructions import INVESTORS_ACCOUNTS

_WAYS = {
    "investor": message("An investor's money"),
    "fees": message("The manager's fees"),
    "tax": message("Withheld tax"),
    "own": message("The fund's own"),
    "always": message("Always the fund's own"),
    "hold": message("Hold: owner not known"),
}
_SWITCHES = ("fees", "tax", "own", "hold", "suggested")
_WITH_A_REF = {
    "cash": message("Cash already posted"),
    "order": message("Payment order"),
    "returns": message("The return of"),
}


def decision_inputs(
    line: BankRow,
    counterparts: Mapping[str, Sequence[Movement]],
    names: Mapping[str, str],
    *,
    has_tax: bool,
) -> list[Input]:
    """Returns the inputs that decide all or a part of one line."""
    ways = {way: text for way, text in _WAYS.items() if (way, line.status) != ("hold", "held")}
    if not has_tax:
        del ways["tax"]
    for way, movements in counterparts.items():
        for each in movements:
            about = message(
                "{ref}, {amount} of {date}", ref=each.ref, amount=each.amount, date=each.date
            )
            whose = joined([each.investor, names.get(each.investor, "")], " ")
            ways[f"{way}:{each.ref}"] = joined(
                [_WITH_A_REF[way], joined([about, whose], ", ")], ": "
            )
    accounts = {each: word(each) for each in INVESTORS_ACCOUNTS}
    whole = message("Empty for all of {amount}", amount=abs(line.undecided or line.amount))
    inputs = [
        Input("way", message("What it is"), "", "choice", ways, is_required=True),
        Input(
            "investor", label("investor"), choices=names, hint=message("For an investor's money")
        ),
        Input(
            "account", label("account"), "", "choice", accounts, message("Empty for the usual one")
        ),
        Input("amount", message("Only this part"), kind="number", hint=whole),
    ]
    if line.status == "held":
        hint = message("Empty for today")
        inputs.append(Input("on", message("Day of the decision"), kind="date", hint=hint))
    return inputs


def decision_of(form: Submission, numbers: Locale) -> dict[str, Any]:
    """Returns the keyword arguments of `match` that a form states."""
    (way, _, ref), investor = form.get("way").partition(":"), form.get("investor")
    if way == "investor" and not investor:
        raise Refused(Problem(message("this is missing"), message("Fill it in"), field="investor"))
    if way != "investor" and (investor or form.get("account")):
        cause = message("an investor or an account is named, but the line is to go another way")
        raise Refused(Problem(cause, message("Go back, and choose one of the two")))
    given: dict[str, Any] = {name: form.get(name) for name in ("investor", "account")}
    given["on"] = form.day("on")
    given["amount"] = _number(form.get("amount"), numbers)
    if way == "always":
        given |= {"own": True, "always": True}
    elif way in (*_SWITCHES, *_WITH_A_REF):
        given[way] = way in _SWITCHES or ref
    return {name: value for name, value in given.items() if value != ""}


def _number(text: str, numbers: Locale) -> Decimal | str:
    """Reads a number as the page spells them. Any other text is left for `match` to judge."""
    with suppress(NumberFormatError):
        if (number := parse_decimal("".join(text.split()), numbers, strict=True)).is_finite():
            return number
    return text
