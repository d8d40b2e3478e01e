"""Packs a closed period's documents into one zip file, all from one state of the book."""

import datetime as dt
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from ledger.audit.verify import require_verified
from ledger.book import Ledger
from ledger.common.progress import Progress
from ledger.output import formats, listings
from ledger.web.requests.page_state import PageState


def write_pack(
    view: PageState, first: dt.date, last: dt.date, progress: Progress | None, output: IO[bytes]
) -> None:
    """Verifies the book, and writes the documents of those days as a zip file."""
    with view.ledger(progress) as ledger, TemporaryDirectory(prefix="feeledger-") as scratch:
        require_verified(ledger.history, view.seq)
        _write_documents(ledger, view, first, last, folder := Path(scratch))
        with ZipFile(output, "w", ZIP_DEFLATED) as archive:
            for path in sorted(filter(Path.is_file, folder.rglob("*"))):
                archive.write(path, path.relative_to(folder))


def _write_documents(
    ledger: Ledger, view: PageState, first: dt.date, last: dt.date, folder: Path
) -> None:
    seq, names = view.seq, view.fund.names_file
    options: dict[str, Any] = view.fund.settings.document_options | {"known_at": seq}
    ledger.statement(output=folder / "statements", start=first, as_of=last, names=names, **options)
    ledger.contract_notes(folder / "contract-notes", first, last, names=names, **options)
    ledger.invoice(f"{first:%Y-%m}..{last:%Y-%m}", folder / "invoice.pdf", **options)
    with (folder / "fees.xlsx").open("wb") as file:
        fees = listings.FEES.table(ledger.iter_fees(first, last, known_at=seq))
        formats.write_table(fees, view.heading(last), "xlsx", file)
    (folder / "checkpoint.json").write_text(ledger.checkpoint(seq).to_json(), encoding="utf-8")
