"""The `feeledger` process."""

import gc


def run() -> None:
    # A replay makes millions of objects and next to no cycles, so looking for them is all cost.
    gc.set_threshold(200_000, 50, 100)
    from ledger.cli import main

    try:
        main()
    finally:
        gc.freeze()  # nor need they be searched once more on the way out


if __name__ == "__main__":
    run()
