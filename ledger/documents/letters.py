"""What `letter.typ` needs of any document for one investor."""

from events.messages import joined
from events.terms import Terms, isin_of
from ledger.documents import phrases
from ledger.documents.typesetting import LONGEST_TITLE, Data, Stationery, one_line
from ledger.people.addressees import Addressee

_LONGEST_IN_HEADER = 50
_MOST_ADDRESS_LINES = 8


def letter_to(
    investor: str,
    addressee: Addressee | None,
    terms: Terms,
    share_class: str | None,
    stationery: Stationery,
) -> Data:
    """`share_class` is None where the document is about several."""
    return {
        "fund": one_line(terms.name, LONGEST_TITLE),
        "subtitle": stationery.language.translate(identity(terms, share_class)),
        "header": " · ".join(one_line(text, _LONGEST_IN_HEADER) for text in (terms.name, investor)),
        "currency": terms.currency,
        "investor": one_line(investor),
        "name": addressee and one_line(addressee.name),
        "address": _address_lines(addressee.address) if addressee else [],
    }


def identity(terms: Terms, share_class: str | None) -> str:
    """The class, where the fund has any, and its ISIN."""
    if share_class is None:
        return ""
    isin = isin_of(terms, share_class)
    name = phrases.class_name(share_class) if share_class or terms.classes else ""
    return joined([name, f"ISIN {isin}" if isin else ""], " · ")


def _address_lines(address: str) -> list[str]:
    """Lines beyond what a letter's head has room for run on in the last."""
    lines = list(filter(None, map(one_line, address.splitlines())))
    kept, rest = lines[: _MOST_ADDRESS_LINES - 1], lines[_MOST_ADDRESS_LINES - 1 :]
    return [*kept, ", ".join(rest)] if rest else kept
