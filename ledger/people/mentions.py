"""Finds a person in free text, however a bank or a payer has spelled their particulars."""

import re
from collections.abc import Iterable

from ledger.common.bank_accounts import account_key, domestic_parts
from ledger.common.payment_references import canonical
from projections.views.audit.people_rows import Person

_WORD = re.compile("[a-z]+|[1-9][0-9]*")  # a number has no leading zeros
_TITLE_OR_INITIAL = re.compile(r"\S+\.(?=[\s,]|$),?")  # also a legal form, such as s.r.o.
_SHORTEST_NUMBER = 6  # a shorter one is too often there by chance
# Banks write Macedonian and German names in Latin letters in more ways than one.
_SOUNDS = re.compile("(?<=[cszk])h|(?<=[aou])e|(?<=[gkln])j")


def _words(text: str) -> list[str]:
    from anyascii import anyascii

    return _WORD.findall(_SOUNDS.sub("", (text if text.isascii() else anyascii(text)).lower()))


def _run_together(text: str) -> str:
    return "".join(filter(str.isalnum, text)).upper()


class Mentions:
    """Recognises any name, account, address, email or reference of some versions of a row."""

    def __init__(self, versions: Iterable[Person]) -> None:
        self._names, self._phrases = list[set[str]](), set[str]()
        self._numbers = set[str]()
        for person in versions:
            self._add_name(person.name)
            self._add_account(person.iban)
            self._phrases |= {" ".join(_words(text)) for text in (person.address, person.email)}
            if reference := " ".join(_words(canonical(person.reference))):
                is_distinct = len(reference) >= _SHORTEST_NUMBER
                self._phrases.add(reference if is_distinct else f"vs {reference}")
        self._phrases.discard("")

    def _add_name(self, name: str) -> None:
        """Adds the first word and the last, as a middle name or a title is often left out."""
        if words := _words(_TITLE_OR_INITIAL.sub(" ", name)) or _words(name):
            self._names.append({words[0], words[-1]})

    def _add_account(self, iban: str) -> None:
        number, bank = domestic_parts(iban)
        main = number.rpartition("-")[2] if bank else _run_together(account_key(iban))
        if main:
            self._numbers |= {iban, main if len(main) >= _SHORTEST_NUMBER else main + bank}

    def is_named_in(self, text: str) -> bool:
        words = set(_words(text))
        return any(name <= words for name in self._names)

    def is_in(self, text: str) -> bool:
        spaced, together = f" {' '.join(_words(text))} ", _run_together(text)
        return (
            self.is_named_in(text)
            or any(f" {phrase} " in spaced for phrase in self._phrases)
            or any(number in together for number in self._numbers)
        )
