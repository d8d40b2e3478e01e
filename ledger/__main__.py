"""Starts the `feeledger` process."""

import gc
import os
import sys
from pathlib import Path


def run() -> None:
    """Tunes the garbage collector, replaces any closed standard stream, and runs the command."""
    # A replay makes millions of objects and next to no cycles, so looking for them is all cost.
    gc.set_threshold(200_000, 50, 100)
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # closed by whoever started us
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    from ledger.cli import main

    try:
        main()
    finally:
        gc.freeze()  # nor need they be searched once more on the way out


if __name__ == "__main__":
    run()
