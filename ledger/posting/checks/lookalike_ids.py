"""Catches a mistyped investor id before it opens a second account."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence

from events.messages import message
from events.model import Transfer
from events.problems import Hint, Problem
from ledger.posting.drafts import Draft

_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")
# Accents that Unicode does not take apart, and Cyrillic letters that look like Latin ones.
_TWINS = str.maketrans("đłøавсенјкморѕтху", "dloabcehjkmopstxy")


def _likeness(investor: str) -> str:
    """An id without its case, accents, spaces and leading zeros."""
    letters = unicodedata.normalize("NFKD", investor.casefold()).translate(_TWINS)
    if not letters.isascii():
        letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _LEADING_ZEROS.sub("", letters.replace(" ", ""))


def lookalikes(
    drafts: Sequence[Draft], known: set[str], declared_new: Collection[str]
) -> Iterator[Problem]:
    newcomers: dict[str, tuple[Draft, str]] = {}
    for draft in drafts:
        if (investor := getattr(draft.event, "investor", "")) and investor not in newcomers:
            newcomers[investor] = draft, "investor"
        if type(draft.event) is Transfer:
            newcomers.setdefault(draft.event.to, (draft, "to"))
    newcomers = {investor: where for investor, where in newcomers.items() if investor not in known}
    alike = {_likeness(investor): investor for investor in sorted(known)} if newcomers else {}
    for investor, (draft, field) in newcomers.items():
        if (
            investor not in declared_new
            and alike.setdefault(_likeness(investor), investor) != investor
        ):
            yield draft.problem(
                message(
                    "this id is new, and differs from {alike} only in case, accents, "
                    "alphabet, spaces or leading zeros",
                    alike=repr(alike[_likeness(investor)]),
                ),
                f"Correct it, or pass --new-investor {investor!r} if this is someone else",
                field,
                Hint("new_investors", (investor,)),
            )
