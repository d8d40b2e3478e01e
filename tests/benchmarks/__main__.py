"""`make bench`, or `make bench ARGS="--runs 1 post replay"` for some of it."""

import argparse
import os
import platform
import shutil
import sqlite3
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

from tests.benchmarks.funds import TERMS, fund_rows, portfolio_rows, write_csv
from tests.benchmarks.timing import feeledger, medians, run, show, show_speed, show_time
from tests.benchmarks.viewer import show_pages

INVESTORS, EVENTS = 1000, 100_000


def _call_peer(name, *arguments):
    from tests.benchmarks import peers

    return getattr(peers, name)(*arguments)


def peer(name, *arguments):
    """In a process of its own, as ours are, so that this one stays small."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(_call_peer, name, *arguments).result()


def fresh(name):
    for path in Path().glob(f"{name}*"):
        path.unlink()
    return Path(name)


def empty_book(name):
    feeledger("init", book := fresh(name), "--terms", "terms.toml")
    return book


def book_of(name, rows):
    feeledger("post", book := empty_book(name), write_csv(Path("rows.csv"), rows))
    return book


@cache
def book_with_portfolio(investors, events):
    book = book_of(f"fund-{investors}.db", fund_rows(investors, events))
    Path("portfolio.csv").write_text("".join(portfolio_rows()))
    feeledger("post", book, "portfolio.csv")
    return book


def cold(command, book):
    fresh(f"{book}.cache")
    return feeledger(command, book, "--format", "csv").seconds


def post(runs):
    rows = write_csv(Path("events.csv"), fund_rows(INVESTORS, EVENTS))

    def one_round():
        posting = feeledger("post", book := empty_book("post.db"), rows).seconds
        return (
            *(posting, cold("balances", book)),
            *peer("eventsourcing_times", fresh("peer.db"), EVENTS),
            *peer("floor_times", fresh("floor.db"), EVENTS),
        )

    posting, reading, saving, replaying, floor_write, floor_read = medians(runs, one_round)
    show_speed("post 100,000 rows / eventsourcing", posting, saving, 1.25)
    show_speed("balances, no cache / eventsourcing", reading, replaying, 2)
    for what, seconds in (("writing a chain", floor_write), ("reading by pydantic", floor_read)):
        show(f"floor: sqlite3 {what}", "", f"{seconds:.2f} s", f"{EVENTS / seconds:,.0f} rows/s")


def replay(runs):
    book = book_of("replay.db", fund_rows(20_000, 20_120, daily=False))
    times = medians(runs, lambda: (cold("status", book), peer("decimal_loop_time", 20_000, 120)))
    show_speed("20,000 x 120 fee days / Decimal loop", *times, 1)


def daily(runs):
    for year, day in ((1, "2015-12-15"), (10, "2024-12-16")):
        book_of(f"year-{year}.db", (row for row in fund_rows(INVESTORS, EVENTS) if row < day))
        todays = (row for row in fund_rows(INVESTORS, EVENTS) if row.startswith(day))
        write_csv(Path(f"day-{year}.csv"), todays)

    def one_day(year):
        book = fresh("today.db")
        for suffix in ("", ".cache"):
            shutil.copy(f"year-{year}.db{suffix}", f"{book}{suffix}")
        os.sync()  # or the post would pay for writing the copy
        posting = feeledger("post", book, f"day-{year}.csv").seconds
        return posting, feeledger("balances", book, "--format", "csv").seconds

    post_10, read_10, post_1, read_1 = medians(3 * runs, lambda: (*one_day(10), *one_day(1)))
    show_time("a day's post, year 10 / year 1", post_10, post_1, 1.3)
    show_time("balances, year 10 / year 1", read_10, read_1, 1.3)


def scale(runs):
    books = [book_with_portfolio(times * INVESTORS, times * EVENTS) for times in (10, 1)]
    reports = [f"report {method}" for method in ("sk", "mk", "si-kd", "si-monthly")]
    for work in ("verify", "fees --format csv", *reports):
        command, *rest = work.split()

        def one_round(command=command, rest=rest):
            return [feeledger(command, book, *rest).seconds for book in books]

        show_time(f"{work}, 10 x the size / usual", *medians(runs, one_round), 12)


def memory(_runs):
    rows = write_csv(Path("large.csv"), fund_rows(100_000, 1_000_000))
    book = empty_book("large.db")
    for work in (f"post {rows}", "balances --format csv", "verify", "fees --format csv"):
        command, *rest = work.split()
        seconds, megabytes = feeledger(command, book, *rest)
        goal = ("< 1,500 MB", megabytes < 1500) if command in ("verify", "fees") else ()
        show(f"{work}, 100,000 investors", f"{seconds:.1f} s", "", f"{megabytes:,.0f} MB", *goal)


def funds(runs):
    Path("range").mkdir()
    for number in range(50):
        book_of(f"range/fund-{number}.db", fund_rows(INVESTORS, EVENTS // 5, seed=number))
    verifying = [("verify", "range", "--jobs", jobs) for jobs in (2, 1)]
    times = medians(runs, lambda: [feeledger(*command).seconds for command in verifying])
    show_speed("verify 50 funds, 2 processes / 1", *times, 1.6)
    show_speed("verify 50 funds, 2 Dask workers / 1", *medians(runs, _on_clusters), 1.6)


def _on_clusters():
    from distributed import LocalCluster

    times = []
    for size in (2, 1):
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with LocalCluster(n_workers=size, threads_per_worker=1, **local) as cluster:
            times.append(feeledger("verify", "range", "--scheduler", cluster.scheduler_address))
    return [cost.seconds for cost in times]


def viewer(runs):
    book = book_of("viewed.db", fund_rows(100_000, 100_012, months=12, daily=False))
    time.sleep(3)  # the viewer checks the chain on every request while the file is fresh
    show_pages(book, runs)


def startup(runs):
    book = book_of("small.db", fund_rows(10, 400, months=12))
    imports = (sys.executable, "-c", "from pydantic import BaseModel")
    costs = (lambda: feeledger("--help"), lambda: feeledger("status", book), lambda: run(*imports))
    helping, status, importing = medians(5 * runs, lambda: [cost().seconds for cost in costs])
    show_time("--help / two imports", helping, importing, 2.5)
    show_time("status, small book / two imports", status, importing, 2.5)


def main():
    every = (startup, post, replay, daily, viewer, scale, memory, funds)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--runs", type=int, default=3, help="rounds behind each median")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"SQLite {sqlite3.sqlite_version}, medians of at least {asked.runs}\n"
    )
    show("Work / beside", "Ours", "Beside", "Result", "Goal")
    sys.path.insert(0, str(Path.cwd()))
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        # An installed package has its bytecode, so no timed command should be compiling.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = f"{scratch}/bytecode"
        Path("terms.toml").write_text(TERMS)
        feeledger("status", book_of("warm-up.db", fund_rows(10, 400, months=12)))
        for name in asked.parts or parts:
            parts[name](asked.runs)


if __name__ == "__main__":
    main()
