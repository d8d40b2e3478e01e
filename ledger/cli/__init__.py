"""The `feeledger` command: a thin layer over `Ledger`."""

from collections.abc import Sequence

from ledger.cli import auditing, keeping, publishing, reading, serving
from ledger.cli.app import build_app

_GROUPS = (keeping, reading, auditing, publishing, serving)

app = build_app(command for group in _GROUPS for command in group.COMMANDS)


def main(arguments: Sequence[str] | None = None) -> None:
    app(args=arguments, prog_name="feeledger")
