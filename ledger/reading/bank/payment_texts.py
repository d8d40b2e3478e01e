"""Sorts the ids, references and messages of a payment, and finds its Czech or Slovak symbols."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ledger.common.payment_references import Remittance
from ledger.reading.bank.statement_page import printable

_NO_ID = ("", "NOTPROVIDED", "NONREF")
_SYMBOL = re.compile(r"(?<![^\W\d_])([VKS]S)[:/.= ]{0,3}([0-9]{1,10})(?![0-9])", re.IGNORECASE)
_ONLY_SYMBOLS = re.compile(r"(?:[?/ ,;]*[VKS]S[:/.= ]{0,3}[0-9]{0,10}){1,3}/?", re.IGNORECASE)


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
    symbols = [
        (label.upper(), digits.lstrip("0"))
        for text in (*references, *filter(_ONLY_SYMBOLS.fullmatch, ids), *messages)
        for label, digits in _SYMBOL.findall(text)
    ]
    structured = [
        *(
            f"VS:{digits.lstrip('0')}"
            for text in filter(_ONLY_SYMBOLS.fullmatch, (*references, *ids))
            for label, digits in _SYMBOL.findall(text)
            if label.upper() == "VS" and int(digits)
        ),
        *(_label_joined(text) for text in references if not _ONLY_SYMBOLS.fullmatch(text)),
    ]
    remittance = Remittance(
        end_to_end_id=printable(end_to_end_id) if is_id(end_to_end_id) else "",
        structured=_distinct(structured),
        free_text=tuple(map(_label_joined, messages)),
    )
    constant = next((digits for label, digits in symbols if label == "KS" and digits), "")
    return PaymentTexts(ids, remittance, constant)


def is_id(text: str) -> bool:
    """Says whether a text is an id, and not a bank's way to say that there is none."""
    return "".join(text.split()).upper() not in _NO_ID


def _distinct(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(printable, texts))))


def _label_joined(text: str) -> str:
    """Joins a constant or specific symbol to its label, so that its digits are no word."""
    return _SYMBOL.sub(lambda m: m[0] if m[1].upper() == "VS" else m[1] + m[2], text)
