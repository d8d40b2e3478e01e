"""The factsheet and an investor's statement."""

from fastapi import APIRouter, Response

from ledger.web.downloads import download, file_name
from ledger.web.parameters import Investor, Start
from ledger.web.pinned import Viewed

router = APIRouter()


@router.get("/factsheet.pdf")
def factsheet(view: Viewed) -> Response:
    with view.ledger() as ledger:
        return download(
            file_name("factsheet", view.as_of, "event", view.seq),
            "pdf",
            lambda file: ledger.factsheet(file, view.as_of, view.seq, **view.served.settings.look),
        )


@router.get("/statement.pdf")
def statement(view: Viewed, investor: Investor, start: Start = None) -> Response:
    with view.ledger() as ledger:
        return download(
            file_name("statement", investor, view.as_of, "event", view.seq),
            "pdf",
            lambda file: ledger.statement(
                investor,
                output=file,
                start=start,
                as_of=view.as_of,
                known_at=view.seq,
                names=view.served.names_file,
                **view.served.settings.look,
            ),
        )
