"""Builds the form that adds or changes a row of the register, and reads what it changed."""

from collections.abc import Mapping
from typing import get_args

from babel import Locale

from events.messages import message
from events.terms import Language
from ledger.web.forms.inputs import Input
from ledger.web.forms.submissions import Submission
from ledger.web.words.labels import label, of_a_person
from projections.views.audit.people_rows import PARTICULARS

_HINTS = {
    "address": message("The street and number"),
    "country": message("Two letters, such as CZ"),
    "iban": message("Or an account number with its bank's code"),
    "reference": message("What their payments carry, such as a variable symbol"),
}


def id_input(value: str = "") -> Input:
    hint = message("The investor's id, or (fund), (manager) or (tax)")
    return Input("investor", label("investor"), value, hint=hint, is_required=True)


def person_inputs(values: Mapping[str, str]) -> list[Input]:
    """Returns an input for each of the particulars, filled in with those values."""
    languages = {code: Locale(code).get_display_name() or code for code in get_args(Language)}
    return [
        Input(
            f"cell.{name}",
            of_a_person(name),
            values.get(name, ""),
            "choice" if name == "language" else "lines" if name == "address" else "text",
            languages if name == "language" else {},
            _HINTS.get(name, ""),
        )
        for name in PARTICULARS
    ]


def values_in(form: Submission, prefix: str) -> dict[str, str]:
    """Returns a form's particulars: under "cell" as typed, and under "was" as first shown."""
    return {name: form.get(f"{prefix}.{name}") for name in PARTICULARS}
