"""Sorts the ids, references and messages of a payment, and finds its Czech or Slovak symbols."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ledger.common.payment_references import Remittance
from ledger.reading.bank.statement_page import printable

_NO_ID = ("", "NOTPROVIDED", "NONREF")
_SYMBOL = re.compile(r"(?<![^\W\d_])([VKS]S)[:/.= ]{0,3}([0-9]{1,10})(?![0-9])", re.IGNORECASE)
_ONLY_SYMBOLS = re.compile(r"(?:[?/ ,;]{0,3}[VKS]S[:/.= ]{0,3}[0-9]{0,10}){1,3}/?", re.IGNORECASE)


class PaymentTexts(NamedTuple):
    """Holds what came with a payment, with its constant symbol kept apart from its references."""

    ids: tuple[str, ...]
    remittance: Remittance
    constant_symbol: str


def payment_texts(
    end_to_end_id: str = "",
    other_ids: Iterable[str] = (),
    references: Iterable[str] = (),
    messages: Iterable[str] = (),
) -> PaymentTexts:
    """Returns the texts sorted. A symbol among the references has its label, as in "KS:5"."""
    ids = _distinct(filter(is_id, (end_to_end_id, *other_ids)))
    references, messages = _distinct(filter(is_id, references)), _distinct(messages)
    labelled = list(filter(is_only_symbols, (*references, *ids)))
    structured = [
        *(f"VS:{digits}" for digits in _symbols("VS", labelled)),
        *(_label_joined(text) for text in references if not is_only_symbols(text)),
    ]
    remittance = Remittance(
        end_to_end_id=printable(end_to_end_id) if is_id(end_to_end_id) else "",
        structured=_distinct(structured),
        free_text=tuple(map(_label_joined, messages)),
    )
    constant = next(_symbols("KS", (*labelled, *references, *messages)), "")
    return PaymentTexts(ids, remittance, constant)


def is_id(text: str) -> bool:
    """Says whether a text is an id, and not a bank's way to say that there is none."""
    return "".join(text.split()).upper() not in _NO_ID


def is_only_symbols(text: str) -> bool:
    """Says whether a text is nothing but labelled symbols, such as "/VS123/SS/KS0308"."""
    return _ONLY_SYMBOLS.fullmatch(text) is not None


def _symbols(label: str, texts: Iterable[str]) -> Iterator[str]:
    """Yields the digits of each symbol with that label. A symbol of zeros is none."""
    found = (symbol for text in texts for symbol in _SYMBOL.findall(text))
    return (str(int(digits)) for given, digits in found if given.upper() == label and int(digits))


def _distinct(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(printable, texts))))


def _label_joined(text: str) -> str:
    """Joins a constant or specific symbol to its label, so that its digits are no word."""
    return _SYMBOL.sub(lambda m: m[0] if m[1].upper() == "VS" else m[1] + m[2], text)
