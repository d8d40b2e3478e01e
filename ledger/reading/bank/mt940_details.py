"""Finds the other party and the references in an MT940 :86: field, which banks lay out freely."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledger.common.bank_accounts import domestic_parts
from ledger.reading.bank.payment_texts import is_only_symbols

_FULL_LINE, _FULL_SUBFIELD = 65, 27
_IBAN = re.compile(r"[A-Z]{2}[0-9]{2}[A-Z0-9]{4}[0-9]{4}[A-Z0-9]{3,22}")
_SUBFIELDS = re.compile(r"([0-9]{3})?([?~<>^])[0-9]{2}")
_PURPOSE = [str(number) for number in (*range(20, 30), *range(60, 66))]
# Only a number padded with zeros is the bank's own: "12/2024" may be the payer's message.
_CZECH_ACCOUNT = re.compile(r"(?:([0-9]{4})/)?([0-9]{6}-?[0-9]{10})(?(1)|/([0-9]{4}))")
_SEPA_LABELS = re.compile(r"(EREF|KREF|MREF|CRED|DEBT|SVWZ|ABWA|ABWE|IBAN|BIC)\+")
_GERMAN_RETURNS = ("108", "109", "159", "181")
_SLASH_LABELS = re.compile(
    r"/(ACCW|ADDR|BENM|BIC|CDTRREF|CDTRREFTP|CNTP|CSID|EREF|IBAN|ISDT|MARF|NAME|ORDP|PREF|PURP"
    r"|REMI|RTRN|TRCD|TRTP|ULTB|ULTC|ULTD)/"
)
_POLISH_LABELS = re.compile(r"; *(Z RACH\.|NA RACH\.|OD|DLA|TYT\.|TNR|ID IPH|REF\.?): *")


class Details(NamedTuple):
    """Holds what a bank says about one entry."""

    messages: Sequence[str]
    name: str = ""
    account: str = ""
    end_to_end_id: str = ""
    ids: Sequence[str] = ()
    references: Sequence[str] = ()
    code: str = ""
    is_return: bool = False


def details_of(lines: Sequence[str], supplement: str) -> Details:
    """Reads the lines of a :86: field. `supplement` is the second line of its :61: field."""
    unbroken = "".join(lines).strip()
    if start := _SUBFIELDS.match(unbroken):
        details = _from_subfields(unbroken, start[2], start[1] or "")
    elif _SLASH_LABELS.match(unbroken):
        details = _from_slash_labels(_labelled(_SLASH_LABELS, unbroken))
    elif (polish := _labelled(_POLISH_LABELS, _rejoined(lines, _FULL_LINE))).get("TYT."):
        details = _from_polish_labels(polish)
    else:
        details = Details([_rejoined(lines, _FULL_LINE)])
    if _IBAN.fullmatch(supplement.strip()):
        return details._replace(account=details.account or supplement.strip())
    return details._replace(messages=[*details.messages, supplement])


def _rejoined(pieces: Sequence[str], full: int) -> str:
    """Joins a text that a bank has cut up. Only a full piece may end inside a word."""
    return "".join(piece if len(piece) >= full else f"{piece} " for piece in pieces)


def _labelled(labels: re.Pattern[str], text: str) -> dict[str, str]:
    """Returns the text after each label's first use, and under "" the text before all labels."""
    before, *pieces = labels.split(text)
    pairs = list(zip(pieces[::2], pieces[1::2], strict=True))
    return {"": before, **dict(reversed(pairs))}


def _from_subfields(text: str, separator: str, code: str) -> Details:
    """Reads numbered subfields, such as ?20, which German, Czech, Slovak and Polish banks use."""
    fields = _labelled(re.compile(rf"{re.escape(separator)}([0-9]{{2}})"), text)
    account = fields.get("38", "").strip() or _with_bank(fields.get("31", ""), fields.get("30", ""))
    symbols, words = [], []
    for piece in (fields.get(number, "") for number in _PURPOSE):
        if is_only_symbols(piece.strip()):
            symbols.append(piece)
        elif not account and (czech := _CZECH_ACCOUNT.fullmatch(piece.strip())):
            account = _with_bank(czech[2], czech[1] or czech[3])
        elif piece.strip(" ."):
            words.append(piece)
    sepa = _labelled(_SEPA_LABELS, _rejoined(words, _FULL_SUBFIELD))
    return Details(
        messages=[sepa[""], sepa.get("SVWZ", ""), fields.get("00", "")],
        name=_rejoined([fields.get("32", ""), fields.get("33", "")], _FULL_SUBFIELD),
        account=account or sepa.get("IBAN", ""),
        end_to_end_id=sepa.get("EREF", ""),
        ids=[sepa.get("KREF", "")],
        references=symbols,
        code=code,
        is_return=code in _GERMAN_RETURNS and "EREF" in sepa,
    )


def _with_bank(account: str, bank: str) -> str:
    """Returns an account, with its bank's code if it is a Czech or Slovak domestic number."""
    number, own_code = domestic_parts(account)
    is_bare = number and not own_code and re.fullmatch("[0-9]{4}", bank.strip())
    return f"{number}/{bank.strip()}" if is_bare else account.strip()


def _from_slash_labels(labelled: Mapping[str, str]) -> Details:
    """Reads labels such as /EREF/, which Dutch banks and SWIFT's own guide use."""
    fields = {label: text.strip("/ ") for label, text in labelled.items()}
    account, _, name, *_ = (labelled.get("CNTP", "") + "//").split("/")
    kind, _, rest = fields.get("REMI", "").partition("/")
    message = {"USTD": rest.lstrip("/"), "STRD": ""}.get(kind, fields.get("REMI", ""))
    return Details(
        messages=[message],
        name=name or fields.get("NAME", ""),
        account=account or fields.get("IBAN", "") or fields.get("ACCW", "").partition(",")[0],
        end_to_end_id=fields.get("EREF", ""),
        ids=[fields.get("PREF", "")],
        references=[rest.rpartition("/")[2] if kind == "STRD" else "", fields.get("CDTRREF", "")],
        is_return="RTRN" in fields,
    )


def _from_polish_labels(fields: Mapping[str, str]) -> Details:
    return Details(
        messages=[fields["TYT."]],
        name=fields.get("OD", "") or fields.get("DLA", ""),
        account="".join((fields.get("Z RACH.", "") or fields.get("NA RACH.", "")).split()),
    )
