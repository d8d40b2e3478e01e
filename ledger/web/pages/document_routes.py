"""Serves the factsheet, a method's report, and an investor's own documents."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from ledger.output.table import FundPart
from ledger.web.requests.downloads import download, name_for
from ledger.web.requests.page_state import PageState, Viewed
from ledger.web.requests.parameters import Investor, OnlyClass, OnlyInvestor, ReportChoices, Start

router = APIRouter()


def _name(view: PageState, what: str, share_class: str | None, investor: str | None = None) -> str:
    return name_for(view.heading(view.as_of, FundPart(share_class, investor)), what)


@router.get("/factsheet.pdf")
def factsheet(view: Viewed, share_class: OnlyClass = None) -> Response:
    with view.ledger() as ledger:
        return download(
            _name(view, "factsheet", share_class),
            "pdf",
            lambda file: ledger.factsheet(
                file,
                view.as_of,
                view.seq,
                share_class=share_class,
                **view.fund.settings.document_options,
            ),
        )


@router.get("/report.pdf")
def report(view: Viewed, method: Annotated[str, Query()], choices: ReportChoices) -> Response:
    with view.ledger() as ledger:
        return download(
            _name(view, f"report {method}", choices["share_class"], choices["investor"]),
            "pdf",
            lambda file: ledger.report(
                method,
                view.as_of,
                view.seq,
                output=file,
                **choices,
                **view.fund.settings.document_options,
            ),
        )


@router.get("/statement.pdf")
def statement(view: Viewed, investor: Investor, start: Start = None) -> Response:
    with view.ledger() as ledger:
        return download(
            _name(view, "statement", None, investor),
            "pdf",
            lambda file: ledger.statement(
                investor,
                output=file,
                start=start,
                as_of=view.as_of,
                known_at=view.seq,
                names=view.fund.names_file,
                **view.fund.settings.document_options,
            ),
        )


@router.get("/costs.pdf")
def costs(view: Viewed, investor: Investor, year: Annotated[str, Query()]) -> Response:
    with view.ledger() as ledger:
        return download(
            name_for(view.heading(view.as_of, FundPart(investor=investor, year=year)), "costs"),
            "pdf",
            lambda file: ledger.costs(
                year,
                investor,
                output=file,
                as_of=view.as_of,
                known_at=view.seq,
                names=view.fund.names_file,
                **view.fund.settings.document_options,
            ),
        )


@router.get("/explain.xlsx")
def working(view: Viewed, investor: OnlyInvestor = None, share_class: OnlyClass = None) -> Response:
    settings = view.fund.settings
    with view.ledger() as ledger:
        return download(
            _name(view, "explain", share_class, investor),
            "xlsx",
            lambda file: ledger.explain(
                *(investor, view.as_of, view.seq),
                share_class=share_class,
                output=file,
                language=settings.language,
                wording=settings.wording,
            ),
        )
