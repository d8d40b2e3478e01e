"""The `feeledger` command: a thin layer over `Ledger`."""

import gc
from collections.abc import Sequence

from ledger.cli import auditing, keeping, publishing, reading, serving
from ledger.cli.app import build_app

_GROUPS = (keeping, reading, auditing, publishing, serving)

app = build_app(command for group in _GROUPS for command in group.COMMANDS)


def main(arguments: Sequence[str] | None = None) -> None:
    # A replay makes millions of objects and no cycles, so collecting often is all cost.
    gc.set_threshold(200_000, 50, 100)
    app(args=arguments, prog_name="feeledger")
