"""Gives `letter.typ` what it needs of any document for one investor."""

from babel import Locale

from events.messages import joined
from events.terms import Terms, isin_of
from ledger.documents import phrases
from ledger.documents.typesetting import LONGEST_TITLE, Data, Typesetter, one_line
from projections.views.audit.people_rows import Person

_LONGEST_IN_HEADER = 50
_MOST_ADDRESS_LINES = 8


def letter_to(
    investor: str,
    addressee: Person | None,
    terms: Terms,
    share_class: str | None,
    typesetter: Typesetter,
) -> Data:
    """Returns a letter's heading and address. `share_class` is None if it is about several."""
    return {
        "fund": one_line(terms.name, LONGEST_TITLE),
        "subtitle": typesetter.language.translate(class_and_isin(terms, share_class)),
        "header": " · ".join(one_line(text, _LONGEST_IN_HEADER) for text in (terms.name, investor)),
        "currency": terms.currency,
        "has_units": terms.show_units,
        "fixed_units": terms.has_fixed_units,
        "investor": one_line(investor),
        "name": one_line(addressee.name) if addressee and addressee.name else None,
        "address": _address_lines(addressee, typesetter.language.code) if addressee else [],
    }


def class_and_isin(terms: Terms, share_class: str | None) -> str:
    """Returns the name of the class, where the fund has classes, and its ISIN."""
    if share_class is None:
        return ""
    isin = isin_of(terms, share_class)
    name = phrases.class_name(share_class) if share_class or terms.classes else ""
    return joined([name, f"ISIN {isin}" if isin else ""], " · ")


def _address_lines(person: Person, language: str) -> list[str]:
    """Returns a postal address. The lines that a letter has no room for are joined to the last."""
    country = Locale(language).territories.get(person.country, person.country)
    lines = list(filter(None, map(one_line, [*person.postal_lines(), country])))
    kept, rest = lines[: _MOST_ADDRESS_LINES - 1], lines[_MOST_ADDRESS_LINES - 1 :]
    return [*kept, ", ".join(rest)] if rest else kept
