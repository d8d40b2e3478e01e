"""Builds the command line, and gives every command the same way of refusing."""

import inspect
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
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
Exit status: 0 done, 1 a check found a difference, 2 refused,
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


def _needs_json_receipt(command: Command) -> bool:
    """Tells whether a command writes to a book, and has no `--format` of its own."""
    flags = inspect.signature(command).parameters
    return ("dry_run" in flags and "how" not in flags) or command.__name__ in _CREATING


@contextmanager
def printing_json_receipt(dry_run: bool) -> Iterator[None]:
    """Prints one object for what the block did or refused, in place of its other output."""
    receipt = JsonReceipt()
    try:
        with collecting(receipt):
            yield
    except (Refused, OutcomeUnknown) as fault:
        receipt.fields["problems"] = fault.problems
        outcome = "refused" if isinstance(fault, Refused) else "unknown"
        try:
            say_lines([json_text(receipt.as_json(outcome))])
        except (Refused, BrokenPipeError):
            discard_output()
        raise
    with nullcontext() if dry_run else already_written():
        say_lines([json_text(receipt.as_json("tried" if dry_run else "done"))])


def _with_json_receipt(command: Command) -> Command:
    """Adds `--format json` to a writing command, which then prints one object."""

    @wraps(command)
    def run(receipt_format: ReceiptChoice, **options: Any) -> None:
        is_json = receipt_format is ReceiptChoice.json
        with printing_json_receipt(options.get("dry_run", False)) if is_json else nullcontext():
            command(**options)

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
        whole = _with_json_receipt(spread) if _needs_json_receipt(spread) else spread
        app.command()(_refusing_plainly(whole))
    return app
