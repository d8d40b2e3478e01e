"""Provides the `feeledger` command, which is a thin layer over `Ledger`."""

import sys
from collections.abc import Sequence

from ledger.cli.commands import (
    audit_commands,
    cash_commands,
    document_commands,
    figure_commands,
    people_commands,
    report_command,
    serve_command,
    team_commands,
    write_commands,
)
from ledger.cli.passwords import passwords_set_aside
from ledger.cli.program import build_app

_GROUPS = (
    write_commands,
    figure_commands,
    cash_commands,
    people_commands,
    report_command,
    audit_commands,
    document_commands,
    team_commands,
    serve_command,
)

_COMMANDS = [command for group in _GROUPS for command in group.COMMANDS]

app = build_app(_COMMANDS)


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs the command that the arguments name, by default those of this process."""
    with passwords_set_aside(sys.argv[1:] if arguments is None else arguments) as shown:
        # Typer takes a twentieth of a second to set up every command, and only one will run.
        named = [each for each in _COMMANDS if [each.__name__.replace("_", "-")] == [*shown[:1]]]
        program = build_app(named) if named else app
        # On Windows, Click would expand * and %VAR% in every argument, a reason included.
        program(args=shown, prog_name="feeledger", windows_expand_args=False)
