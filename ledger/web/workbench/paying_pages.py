"""Serves the pages that order payments or, where there is no statement, record them as paid."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from attrs import evolve
from fastapi import APIRouter, Query, Request, Response

from events.messages import message
from events.problems import Problem, Refused, use_one_of
from ledger.web.books.reader import PageLedger
from ledger.web.books.served_funds import ServedFund, fund_of
from ledger.web.forms.inputs import Input, accounts_input
from ledger.web.forms.submissions import submitted
from ledger.web.forms.uploads import Upload
from ledger.web.pages.today_pages import local_today
from ledger.web.requests.downloads import download, file_name
from ledger.web.requests.page_state import Present
from ledger.web.requests.parameters import Text
from ledger.web.requests.rendering import render
from ledger.web.words.labels import label, word
from ledger.web.workbench.actions import (
    BANK_FORMATS,
    BankFormat,
    OrderPayments,
    PaymentFile,
    SettleBalances,
)
from ledger.web.workbench.pending_previews import previews_of
from ledger.web.workbench.posting_pages import start_preview
from projections.views.cash.instructions import SETTLED_ACCOUNTS

router = APIRouter()


@router.get("/pay")
def pay(request: Request, view: Present) -> Response:
    """Shows what is due, with the forms that order it and that record it as paid."""
    today, with_fees = local_today(), message("Pay the manager's fees too")
    formats = {name: each.title for name, each in BANK_FORMATS.items()}
    paying = [
        Input("on", message("Day of payment"), str(today), "date", is_required=True),
        Input("format", message("File for the bank"), "", "choice", formats, is_required=True),
        Input("fees", with_fees, "", "switch", {"true": with_fees}),
    ]
    if not isinstance(view.fund.accounts, str | os.PathLike):
        paying.append(accounts_input(is_required=view.fund.accounts is None))
    accounts, everyone = {each: word(each) for each in SETTLED_ACCOUNTS}, message("Empty for all")
    settling = [
        Input("day", message("Day on which the money moved"), str(today), "date", is_required=True),
        Input("account", label("account"), "", "choice", accounts, everyone),
        Input("investor", label("investor"), hint=everyone),
    ]
    return render(
        request,
        "pay",
        message("Pay"),
        cash=view.read(PageLedger.cash_agenda, as_of=today) if view.keeps_cash else None,
        paying=paying,
        settling=settling,
        formats=formats,
    )


def _accounts(fund: ServedFund, sent: Sequence[Upload] = ()) -> Upload:
    if accounts := fund.accounts_file(sent):
        return accounts
    raise Refused(Problem(message("there is no accounts file"), message("Go back and choose one")))


def _format(name: str | None) -> BankFormat:
    if name not in BANK_FORMATS:
        remedy = use_one_of(BANK_FORMATS)
        raise Refused(Problem(message("there is no such format"), remedy, field="format"))
    return BANK_FORMATS[name]


@router.post("/pay")
def preview_payments(request: Request) -> Response:
    form = submitted(request)
    accounts = _accounts(fund_of(request), form.files.get("accounts", ()))
    action = OrderPayments(
        accounts, _format(form.get("format")), form.get("on"), bool(form.get("fees"))
    )
    return start_preview(request, action)


@router.post("/settle")
def preview_settlement(request: Request) -> Response:
    form = submitted(request)
    account, investor = form.get("account") or None, form.get("investor") or None
    return start_preview(request, SettleBalances(form.get("day"), account, investor))


@router.get("/bank-file")
def bank_file(
    request: Request,
    view: Present,
    ticket: Text = None,
    batch: Annotated[int, Query(ge=1)] = 1,
    format_name: Annotated[str | None, Query(alias="format")] = None,
) -> Response:
    """Sends the bank's file of a receipt or of an earlier batch. It appends nothing."""
    action: OrderPayments | None = None
    if ticket:
        preview = previews_of(request).find(view.fund, ticket)
        if isinstance(preview.action, OrderPayments) and isinstance(preview.receipt, PaymentFile):
            action = evolve(preview.action, again=preview.receipt.run.batch or batch)
    action = action or OrderPayments(_accounts(view.fund), _format(format_name), again=batch)
    with view.ledger() as ledger:
        content = action.perform(ledger, "", dry_run=False).file
    name = file_name(Path(view.fund.root).name, "payments", action.again)
    return download(name, action.format.kind, lambda file: file.write(content))
