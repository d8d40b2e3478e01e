"""Makes a batch's files for the bank, of whichever kind, and saves them."""

import glob
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from io import BytesIO
from itertools import groupby
from pathlib import Path
from typing import Literal, cast, get_args

from attrs import field, frozen

from events.messages import message
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.bank.payments.abo_orders import abo_order, why_not_by_abo
from ledger.bank.payments.credit_transfers import PainVersion, pain_001
from ledger.bank.payments.payment_rows import Payment, payment_list
from ledger.bank.payments.transfer_rules import why_not_by_transfer
from ledger.common.files import PathOrFile, output_file, path_of
from ledger.output.formats import write_table
from ledger.output.table import Heading
from ledger.people.kept_payments import file_id_of
from ledger.people.payees import Payee
from projections.views.figures.status import Position

FileKind = Literal["xml", "kpc", "csv", "xlsx"]


@frozen
class BankFile:
    """Holds one file for the bank. `id` is its orders' ref without the last number."""

    id: str
    kind: str
    content: bytes = field(repr=False)


@frozen
class FileFormat:
    """Spells payments from one account as one kind of file. A list needs no `payer`."""

    kind: FileKind
    version: PainVersion
    terms: Terms
    payer: Payee | None

    def why_unfit(self, payee: Payee) -> str:
        """Returns why this kind of file cannot pay that payee, or ""."""
        if self.payer and self.kind == "xml":
            return why_not_by_transfer(payee, self.payer, self.terms.currency)
        if self.kind == "kpc" and (why := why_not_by_abo(payee, self.terms.currency)):
            return message("{why}, so pay this with a .xml file", why=why)
        return ""

    def files_of(self, payments: Sequence[Payment], at: Position) -> tuple[BankFile, ...]:
        """Returns the files that the payments' refs name. `at` gives the time that they state."""
        by_file = groupby(payments, lambda payment: file_id_of(payment.ref))
        return tuple(
            BankFile(file_id, self.kind, self._content(list(some), at, number))
            for number, (file_id, some) in enumerate(by_file, 1)
        )

    def _content(self, payments: Sequence[Payment], at: Position, number: int) -> bytes:
        if self.kind in ("xml", "kpc"):
            assert self.payer is not None
            if self.kind == "kpc":
                return abo_order(payments, self.payer, at.recorded_at.date(), number)
            return pain_001(payments, self.payer, at.recorded_at, self.version)
        heading = Heading(self.terms.name, self.terms.currency, at.seq, at.hash, payments[0].date)
        write_table(payment_list(payments), heading, self.kind, file := BytesIO())
        return file.getvalue()


def asked_kind(
    output: PathOrFile | None, asked: str | None, accounts: PathOrFile | None
) -> FileKind | None:
    """Returns the kind of file that is asked for, and refuses to overwrite the accounts file."""
    path = path_of(output)
    kind = asked or (path.suffix.lower().lstrip(".") if path else None)
    if kind not in (None, *get_args(FileKind)):
        remedy = (
            "End its name with .xml for pain.001, with .kpc for an ABO order, "
            "or with .csv or .xlsx for a list"
        )
        raise Refused(Problem("this is no kind of payment file", remedy, asked or str(path)))
    with suppress(OSError):
        if path and (other := path_of(accounts)) and path.samefile(other):
            raise Refused(Problem("this is the accounts file", "Choose another name", str(path)))
    return cast(FileKind | None, kind)


def paths_of(output: Path, count: int) -> list[Path]:
    """Returns where a batch's files go: payments.xml, or payments-1-of-2.xml and so on."""
    if count == 1:
        return [output]
    return [output.with_stem(f"{output.stem}-{n}-of-{count}") for n in range(1, count + 1)]


class _OnlyTryingError(Exception):
    """Leaves an output's block early, so that no file is made."""


def check_writable(output: PathOrFile | None, count: int) -> None:
    """Refuses an output where that many files could not be made."""
    for each in paths_of(path, count) if (path := path_of(output)) else ():
        with suppress(_OnlyTryingError), output_file(each):
            raise _OnlyTryingError


def save(files: Sequence[BankFile], output: PathOrFile | None) -> None:
    """Writes the files. One that is already open gets several as a zip."""
    if path := path_of(output):
        for each, target in zip(files, paths_of(path, len(files)), strict=True):
            with output_file(target) as file:
                file.write(each.content)
    elif output is not None and files:
        with output_file(output) as file:
            file.write(files[0].content if len(files) == 1 else _zipped(files))


def _zipped(files: Sequence[BankFile]) -> bytes:
    with zipfile.ZipFile(content := BytesIO(), "w") as archive:
        for each in files:  # a ZipInfo has a fixed date, so the bytes are always the same
            archive.writestr(zipfile.ZipInfo(f"{each.id}.{each.kind}"), each.content)
    return content.getvalue()


def earlier_files(output: PathOrFile | None, count: int) -> Iterator[str]:
    """Names the files under this name that a run which writes `count` files leaves as they were."""
    if (path := path_of(output)) is None:
        return
    parts = path.parent.glob(f"{glob.escape(path.stem)}-*-of-*{glob.escape(path.suffix)}")
    for each in sorted({path, *parts} - {*paths_of(path, count)}):
        if each.is_file():
            yield f"{each} is from an earlier run. Do not send it to the bank again."
