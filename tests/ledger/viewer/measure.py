"""Times the viewer on a large invented book: python -m tests.ledger.viewer.measure [INVESTORS]."""

import datetime as dt
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx

from ledger import Ledger
from ledger.viewer.view import SETTLING_SECONDS
from projections.periods import month_end
from tests.support import terms_of

ADDRESSES = [
    "/investors",
    "/investors?search=0042",
    "/investors?sort=performance_fee&order=desc",
    "/investors?sort=gain&page=20",
    "/log",
    "/",
    "/investor?investor=N000042",
    "/explain?investor=N000042",
]


def build(path, investors):
    """Everyone subscribes at launch, and twelve month-end valuations follow."""
    chance = random.Random(1)
    amounts = [chance.randrange(1_000, 1_000_000) for _ in range(investors)]
    rows = [
        {"date": "2023-12-31", "type": "subscription", "investor": f"N{n:06}", "amount": amount}
        for n, amount in enumerate(amounts)
    ]
    for month in range(1, 13):
        day, value = month_end(dt.date(2024, month, 1)), sum(amounts) * (100 + 2 * month) // 100
        rows.append({"date": day, "type": "valuation", "amount": value})
    with Ledger.create(path, terms_of()) as book:
        book.post(rows, close=True)


def seconds(client, address):
    started = time.perf_counter()
    client.get(address).raise_for_status()
    return time.perf_counter() - started


def report(url):
    print(f"{'Seconds':<45} first  again (median of 5)")
    with httpx.Client(base_url=url, trust_env=False, timeout=None) as client:
        for address in ADDRESSES:
            first, *again = (seconds(client, address) for _ in range(6))
            print(f"{address:<45} {first:5.2f}  {statistics.median(again):5.2f}")


def main(investors):
    with tempfile.TemporaryDirectory() as folder:
        build(path := Path(folder, "fund.db"), investors)
        time.sleep(SETTLING_SECONDS)
        command = [sys.executable, "-m", "ledger", "serve", path, "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                report(re.search(r"http://\S+", server.stdout.readline())[0])
            finally:
                server.terminate()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
