"""A closed period's documents in one archive, all from one state of a book that verifies."""

import datetime as dt
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from events.messages import message
from events.problems import Problem, refuse_any
from ledger.output import formats, listings
from ledger.web.requests.page_state import PageState


def write_pack(view: PageState, first: dt.date, last: dt.date, output: IO[bytes]) -> None:
    seq, document_options, names = (
        view.seq,
        view.fund.settings.document_options,
        view.fund.names_file,
    )
    with view.ledger() as ledger, TemporaryDirectory(prefix="feeledger-") as scratch:
        remedy = message("Rely on no figure of this book until each finding is explained")
        findings = ledger.verify(known_at=seq).findings
        refuse_any(Problem(each.message, remedy, str(ledger.path)) for each in findings)
        folder = Path(scratch)
        ledger.statement(
            output=folder / "statements",
            start=first,
            as_of=last,
            known_at=seq,
            names=names,
            **document_options,
        )
        ledger.contract_notes(
            folder / "contract-notes", first, last, known_at=seq, names=names, **document_options
        )
        ledger.invoice(
            f"{first:%Y-%m}..{last:%Y-%m}", folder / "invoice.pdf", known_at=seq, **document_options
        )
        with (folder / "fees.xlsx").open("wb") as file:
            fees = listings.FEES.table(ledger.iter_fees(first, last, known_at=seq))
            formats.write_table(fees, view.heading(last), "xlsx", file)
        (folder / "checkpoint.json").write_text(ledger.checkpoint(seq).to_json(), encoding="utf-8")
        with ZipFile(output, "w", ZIP_DEFLATED) as archive:
            for path in sorted(filter(Path.is_file, folder.rglob("*"))):
                archive.write(path, path.relative_to(folder))
