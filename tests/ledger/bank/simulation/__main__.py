"""`python -m tests.ledger.bank.simulation FIRST:END [--postgres N] [--diaries FOLDER]`.

It exits with 1 if any seed went wrong.
"""

import argparse
import os
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from tests.ledger.bank.simulation.weeks import Weeks
from tests.servers import Server


def run_all():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", metavar="FIRST:END", help="END itself is not run")
    parser.add_argument("--postgres", type=int, metavar="N", help="every Nth seed on PostgreSQL")
    parser.add_argument("--diaries", type=Path, metavar="FOLDER", help="for seeds that go wrong")
    asked, happened, began = parser.parse_args(), Counter(), time.monotonic()
    with ExitStack() as stack:
        home = stack.enter_context(tempfile.TemporaryDirectory())
        os.environ |= {"FEELEDGER_HOME": home, "XDG_CACHE_HOME": home}
        if asked.postgres:
            stack.callback((server := Server()).remove)
        for seed in range(*map(int, asked.seeds.split(":"))):
            is_on_server = asked.postgres and seed % asked.postgres == 0
            with tempfile.TemporaryDirectory() as folder:
                location = server.new_url() if is_on_server else Path(folder, "fund.db")
                weeks = Weeks(seed, location, Path(folder))
                try:
                    weeks.run()
                except Exception:
                    weeks.happened["seed that went WRONG"] += 1
                    print(f"seed {seed}: {traceback.format_exc(-1)}", flush=True)
                    if asked.diaries:
                        asked.diaries.joinpath(f"{seed}.txt").write_text("\n".join(weeks.diary))
            happened += weeks.happened
            happened["seed on PostgreSQL" if is_on_server else "seed on SQLite"] += 1
    print(*(f"{count:7,} {what}" for what, count in sorted(happened.items())), sep="\n")
    print(f"in {time.monotonic() - began:.0f} seconds")
    sys.exit("seed that went WRONG" in happened)


if __name__ == "__main__":
    run_all()
