"""Serves the pages that order payments, void them, or record them as paid."""

from typing import Annotated

from anyascii import anyascii
from fastapi import APIRouter, Query, Request, Response

from events.messages import message
from events.problems import Problem, Refused, use_one_of
from ledger.bank.payments.abo_orders import why_not_by_abo
from ledger.bank.payments.payment_files import save
from ledger.bank.payments.payment_run import PaymentRun
from ledger.people.payees import Payee
from ledger.web.books.reader import PageLedger
from ledger.web.books.served_funds import fund_of
from ledger.web.forms.inputs import Input, accounts_input
from ledger.web.forms.submissions import submitted
from ledger.web.links import Links
from ledger.web.pages.people_pages import accounts_in_use
from ledger.web.pages.today_pages import local_today
from ledger.web.requests.downloads import download, file_name
from ledger.web.requests.page_state import PageState, Present
from ledger.web.requests.parameters import Page, Text
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.grid import ROWS_PER_PAGE, paged
from ledger.web.words.labels import label, word
from ledger.web.workbench import batch_files
from ledger.web.workbench.actions import (
    AS_KEPT,
    BANK_FORMATS,
    BankFormat,
    OrderPayments,
    SettleBalances,
    VoidBatch,
)
from ledger.web.workbench.pending_previews import previews_of
from ledger.web.workbench.posting_pages import accounts_sent, start_preview
from projections.views.cash.agenda import CashAgenda
from projections.views.cash.instructions import SETTLED_ACCOUNTS

router = APIRouter()

BatchNumber = Annotated[int, Query(ge=1)]


@router.get("/pay")
def pay(request: Request, view: Present, source_page: Page = 1) -> Response:
    """Shows what is due and what has been ordered, with the forms that act on each."""
    if not view.keeps_cash:
        return render(request, "pay", message("Pay"), cash=None)
    links, today, accounts = Links(request), local_today(), view.fund.accounts_file()
    cash = view.read(PageLedger.cash_agenda, accounts, as_of=today)
    with view.ledger() as ledger:
        batches = ledger.payment_batches([each.batch for each in cash.batches])
        formats = {b.number: list(batch_files.formats_of(ledger, b, accounts)) for b in batches}
    choices, everyone = {each: word(each) for each in SETTLED_ACCOUNTS}, message("Empty for all")
    if not view.terms.has_fixed_units:
        del choices["tax"]
    settling = [
        Input("day", message("Day on which the money moved"), today, "date", is_required=True),
        Input("account", label("account"), "", "choice", choices, everyone),
        Input("investor", label("investor"), hint=everyone),
    ]
    in_use = accounts_in_use(links, view, accounts, source_page)
    return render(
        request,
        "pay",
        message("Pay"),
        cash=cash,
        paying=_paying_inputs(view, in_use["source"].payer, cash),
        settling=settling,
        batches={each.number: each for each in batches},
        formats=formats,
        **in_use,
    )


def _paying_inputs(view: PageState, payer: Payee | None, cash: CashAgenda) -> list[Input]:
    currency, switches = view.terms.currency, {"fees": message("Pay the manager's fees too")}
    if view.terms.has_fixed_units:
        switches["tax"] = message("Pay the withheld tax too")
    if cash.remainders.payments:
        switches["remainders"] = message("Send the remainders back too")
    takes_abo = not why_not_by_abo(payer, currency) if payer else currency == "CZK"
    formats = {name: f.title for name, f in BANK_FORMATS.items() if takes_abo or f.kind != "kpc"}
    limit = message("Only if the bank has a limit")
    inputs = [
        Input("on", message("Day of payment"), local_today(), "date", is_required=True),
        Input("format", message("File for the bank"), "", "choice", formats, is_required=True),
        Input("max_payments", message("Most payments in one file"), kind="number", hint=limit),
        *(Input(name, text, "", "switch", {"true": text}) for name, text in switches.items()),
    ]
    if view.fund.takes_accounts:
        inputs.append(accounts_input(is_required=view.fund.accounts is None))
    return inputs


@router.get("/payment-batch")
def payment_batch(request: Request, view: Present, batch: BatchNumber, page: Page = 1) -> Response:
    """Shows each order of a batch, and how far it has come."""
    with view.ledger() as ledger:
        (found,) = ledger.payment_batches([batch])
        formats = list(batch_files.formats_of(ledger, found, view.fund.accounts_file()))
    columns, title = page_columns.BATCH_ORDERS, message("Batch {batch}", batch=str(batch))
    orders = paged(Links(request), columns, found.orders, "page", page, ROWS_PER_PAGE)
    return render(request, "payment_batch", title, batch=found, formats=formats, orders=orders)


def _format(name: str | None) -> BankFormat:
    if name not in BANK_FORMATS:
        remedy = use_one_of(BANK_FORMATS)
        raise Refused(Problem(message("there is no such format"), remedy, field="format"))
    return BANK_FORMATS[name]


def _most_payments(text: str) -> int | None:
    if text and not (text.isdecimal() and len(text) < 10):
        remedy = message("Give the most payments that the bank takes in one file")
        raise Refused(Problem(message("a file holds at least one payment"), remedy))
    return int(text) if text else None


@router.post("/pay")
def preview_payments(request: Request) -> Response:
    form, accounts = submitted(request), accounts_sent(request)
    if accounts is None and not fund_of(request).has_register:
        cause = message("there is no accounts file")
        raise Refused(Problem(cause, message("Go back and choose one")))
    action = OrderPayments(
        accounts,
        _format(form.get("format")),
        form.day("on"),
        bool(form.get("fees")),
        _most_payments(form.get("max_payments")),
        accepted_at=form.get("accepted_at"),
        tax=bool(form.get("tax")),
        remainders=bool(form.get("remainders")),
    )
    return start_preview(request, action)


@router.post("/void-batch")
def preview_void_of_batch(request: Request) -> Response:
    return start_preview(request, VoidBatch(submitted(request).get("batch")))


@router.post("/settle")
def preview_settlement(request: Request) -> Response:
    form = submitted(request)
    account, investor = form.get("account") or None, form.get("investor") or None
    return start_preview(request, SettleBalances(form.day("day"), account, investor))


@router.get("/bank-file")
def bank_file(
    request: Request,
    view: Present,
    ticket: Text = None,
    batch: BatchNumber = 1,
    format_name: Annotated[str | None, Query(alias="format")] = None,
) -> Response:
    """Sends the bank's file of a receipt or of an earlier batch, or a zip of several."""
    action: OrderPayments | None = None
    if ticket:
        preview = previews_of(request).find(view.fund, ticket)
        if isinstance(preview.action, OrderPayments) and isinstance(preview.receipt, PaymentRun):
            action = batch_files.again(preview.action, preview.receipt.batch or batch)
    chosen = AS_KEPT if format_name is None else _format(format_name)
    action = action or OrderPayments(view.fund.accounts_file(), chosen, again=batch)
    with view.ledger() as ledger:
        files = action.perform(ledger, "", dry_run=False).files
    # Not every bank takes a file whose name has accents.
    name = file_name(anyascii(view.terms.name), "payments", action.again)
    return download(name, "zip" if files[1:] else files[0].kind, lambda file: save(files, file))
