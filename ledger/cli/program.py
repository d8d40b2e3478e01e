"""Builds the command line, and gives every command the same way of refusing."""

import logging
import sys
from collections.abc import Iterable
from functools import wraps
from typing import Annotated, Any

import typer

from events.problems import Refused
from ledger.cli.flag_groups import Command, with_groups_spread
from ledger.cli.terminal import complain, discard_output, notify

FOUND_A_DIFFERENCE = 1
REFUSED = 2
_PIPE_CLOSED = 141

_HELP = """An event-sourced ledger of each investor's NAV and fees.

\b
Start with the sample fund:
  feeledger demo
Exit status: 0 done, 1 verify or reconcile found a difference, 2 refused.
"""


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        notify(record.getMessage())


def _refusing_plainly(command: Command) -> Command:
    @wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
            sys.stdout.flush()
        except Refused as refused:
            complain(refused)
            raise typer.Exit(REFUSED) from None
        except BrokenPipeError:
            discard_output()  # whoever was reading has seen enough
            raise typer.Exit(_PIPE_CLOSED) from None

    return run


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
    logging.getLogger("feeledger").handlers = [_Notices()]


def build_app(commands: Iterable[Command]) -> typer.Typer:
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
        app.command()(with_groups_spread(_refusing_plainly(command)))
    return app
