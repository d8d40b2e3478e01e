"""The `feeledger` command: a thin layer over `Ledger`."""

from collections.abc import Sequence

from ledger.cli import (
    audit_commands,
    document_commands,
    figure_commands,
    serve_command,
    write_commands,
)
from ledger.cli.program import build_app

_GROUPS = (write_commands, figure_commands, audit_commands, document_commands, serve_command)

app = build_app(command for group in _GROUPS for command in group.COMMANDS)


def main(arguments: Sequence[str] | None = None) -> None:
    # On Windows, Click would expand * and %VAR% in every argument, a reason included.
    app(args=arguments, prog_name="feeledger", windows_expand_args=False)
