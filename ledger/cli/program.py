"""Builds the command line, and gives every command the same way of refusing."""

import inspect
import logging
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

import typer

from events.problems import OutcomeUnknown, Refused
from ledger.cli.flag_groups import Command, with_groups_spread
from ledger.cli.json_receipt import JsonReceipt, collecting
from ledger.cli.passwords import with_password
from ledger.cli.terminal import (
    already_written,
    complain,
    discard_output,
    fitting_the_screen,
    notify,
    say_lines,
)
from ledger.common.dynamic_signature import keyword, with_parameters
from ledger.common.progress import LOGGER
from ledger.output.formats import json_text

FOUND_A_DIFFERENCE = 1
REFUSED = 2
OUTCOME_UNKNOWN = 3
_CREATING = ("init", "restore")
_PIPE_CLOSED = 141

_HELP = """An event-sourced ledger of each investor's NAV and fees.

\b
Start with the sample fund:
  feeledger demo
Exit status: 0 done, 1 verify or reconcile found a difference, 2 refused,
3 the disk or the server failed at the commit, and the outcome is unknown.
"""


class _Notices(logging.Handler):
    """Shows what the library logs as notices."""

    def emit(self, record: logging.LogRecord) -> None:
        notify(record.getMessage())


def _refusing_plainly(command: Command) -> Command:
    """Wraps a command so that a refusal becomes a message and an exit status."""

    @wraps(command)
    def run(**options: Any) -> None:
        try:
            with fitting_the_screen(options.get("output")):
                command(**{name: with_password(value) for name, value in options.items()})
            sys.stdout.flush()
        except (Refused, OutcomeUnknown) as fault:
            complain(fault)
            raise typer.Exit(REFUSED if isinstance(fault, Refused) else OUTCOME_UNKNOWN) from None
        except BrokenPipeError:
            discard_output()  # whoever was reading has seen enough
            raise typer.Exit(_PIPE_CLOSED) from None

    return run


class ReceiptChoice(StrEnum):
    table = "table"
    json = "json"


_RECEIPT_FORMAT = keyword(
    "receipt_format",
    Annotated[
        ReceiptChoice, typer.Option("--format", help="json: the receipt or refusal, for a script.")
    ],
    ReceiptChoice.table,
)


def _writes(command: Command) -> bool:
    """Tells whether a command writes to a book: it creates one, or it has `--dry-run`."""
    return "dry_run" in inspect.signature(command).parameters or command.__name__ in _CREATING


def _with_json_receipt(command: Command) -> Command:
    """Adds `--format json` to a writing command, which then prints one object."""

    @wraps(command)
    def run(receipt_format: ReceiptChoice, **options: Any) -> None:
        if receipt_format is ReceiptChoice.table:
            command(**options)
            return
        receipt = JsonReceipt()
        try:
            with collecting(receipt):
                command(**options)
        except (Refused, OutcomeUnknown) as fault:
            receipt.fields["problems"] = fault.problems
            outcome = "refused" if isinstance(fault, Refused) else "unknown"
            try:
                say_lines([json_text(receipt.as_json(outcome))])
            except (Refused, BrokenPipeError):
                discard_output()
            raise
        with nullcontext() if options.get("dry_run") else already_written():
            say_lines([json_text(receipt.as_json("tried" if options.get("dry_run") else "done"))])

    return with_parameters(run, [*inspect.signature(command).parameters.values(), _RECEIPT_FORMAT])


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"feeledger {version('feeledger')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    LOGGER.handlers = [_Notices()]
    # Dask would print a traceback of its own for a scheduler that is lost.
    logging.getLogger("distributed.client").filters = [lambda record: not record.exc_info]


def build_app(commands: Iterable[Command]) -> typer.Typer:
    """Returns the Typer program that has those commands."""
    app = typer.Typer(
        help=_HELP,
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for command in commands:
        spread = with_groups_spread(command)
        app.command()(_refusing_plainly(_with_json_receipt(spread) if _writes(spread) else spread))
    return app
