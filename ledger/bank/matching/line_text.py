"""Holds what a bank says of a line besides its money. That is personal, so it is not in the log."""

import json
import secrets
from collections.abc import Iterable
from contextlib import suppress

from attrs import asdict, field, frozen

from events.messages import message
from ledger.common.payment_references import Remittance
from ledger.people.kept_payments import LINE_TEXTS, is_vouched_text
from ledger.reading.bank.bank_statement import BankEntry
from ledger.store.history import History
from projections.views.cash.bank_lines import LineState

_ALTERED = message("its party and message were altered behind the book's back")


def _texts(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(texts)


@frozen(kw_only=True)
class LineText:
    """Holds a line's other party, message and marks. An erased line's are all empty."""

    party_name: str = ""
    party_account: str = ""
    end_to_end_id: str = ""
    structured: tuple[str, ...] = field(default=(), converter=_texts)
    free_text: tuple[str, ...] = field(default=(), converter=_texts)
    ids: tuple[str, ...] = field(default=(), converter=_texts)
    code: str = ""
    bank_reference: str = ""  # as it starts a cash event's ref; a reversal has its original's
    is_return: bool = False
    charge: int = 0  # the part of the amount that is the bank's own charge
    fault: str = ""  # why it cannot be taken for one party's payment
    salt: str = field(default="", eq=False)  # once it is erased, the line's hash says nothing

    @classmethod
    def of(cls, entry: BankEntry) -> "LineText":
        return cls(
            party_name=entry.party_name,
            party_account=entry.party_account,
            ids=entry.ids,
            code=entry.code,
            bank_reference=entry.release_ref.rsplit("-", 2)[0],
            is_return=entry.is_return,
            charge=entry.charge,
            fault=entry.fault,
            salt=secrets.token_hex(16),
            **entry.remittance._asdict(),
        )

    @property
    def remittance(self) -> Remittance:
        return Remittance(self.end_to_end_id, self.structured, self.free_text)

    @property
    def message(self) -> str:
        parts = (*self.structured, *self.free_text, self.end_to_end_id)
        return " ".join(dict.fromkeys(filter(None, parts)))

    def stored(self) -> bytes:
        stated = {name: value for name, value in asdict(self).items() if value}
        return json.dumps(stated, ensure_ascii=False).encode(errors="replace")


def stored_texts(history: History, lines: Iterable[LineState]) -> dict[str, LineText]:
    """Returns each line's text by its ref. One that is erased or was altered is empty."""
    events = {each.ref: each.line for each in lines}
    texts = dict.fromkeys(events, LineText())
    for ref, record in history.log.personal.get(LINE_TEXTS, texts).items():
        texts[ref] = LineText(fault=_ALTERED)
        if is_vouched_text(events[ref], record):
            with suppress(ValueError, TypeError):
                texts[ref] = LineText(**json.loads(record))
    return texts
