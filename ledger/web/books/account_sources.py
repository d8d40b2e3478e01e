"""Says where the payees' accounts come from, and how one source differs from another."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledger.people.payees import Payee, Payees, payees_of
from ledger.reading import ReadOptions
from ledger.store.history import History
from ledger.web.books.served_funds import ServedFund
from ledger.web.forms.uploads import Upload
from projections.views.audit.people_rows import FUND, MANAGER, ChangedValue


class AccountSource(NamedTuple):
    """Describes the accounts that an action uses. A file's name is "" if there is none."""

    file: str
    replaces: str  # the file in use, if this one is to take its place
    differences: Sequence[ChangedValue]  # from that file, or else from the register
    payer: Payee | None


def source_of(history: History, fund: ServedFund, file: Upload | None) -> AccountSource:
    """Compares the accounts, with that file laid over the register, to those that it overrides."""

    def payees(upload: Upload | None) -> Payees:
        return payees_of(history, upload.opened() if upload else None, ReadOptions())

    used, kept = payees(file), fund.accounts
    replaced = kept if isinstance(kept, Upload) and file and file != kept else None
    overrides = replaced or (file and fund.has_register)
    differences = list(_differences(payees(replaced), used)) if overrides else []
    name, earlier = (each.name if each else "" for each in (file, replaced))
    return AccountSource(name, earlier, differences, used.fund)


def _differences(old: Payees, new: Payees) -> Iterator[ChangedValue]:
    before, after = _rows(old), _rows(new)
    for who in sorted({*before, *after}):
        for name in ("name", "iban", "bic", "reference"):
            was, now = (getattr(rows.get(who), name, "") for rows in (before, after))
            if was != now:
                yield ChangedValue(who, name, was, now)


def _rows(payees: Payees) -> dict[str, Payee | None]:
    known = {*payees.accounts(), *payees.references()}
    return {FUND: payees.fund, **{who or MANAGER: payees[who] for who in known}}
