"""`make bench`, or `make bench ARGS="--runs 1 post replay"` for some of it."""

import argparse
import os
import platform
import shutil
import sqlite3
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

from tests.benchmarks.funds import (
    TERMS,
    WIDER_TERMS,
    fund_rows,
    index_rows,
    portfolio_rows,
    write_csv,
)
from tests.benchmarks.timing import feeledger, medians, run, show, show_speed, show_time
from tests.benchmarks.unit_fund import valuation_time
from tests.benchmarks.viewer import show_pages

INVESTORS, EVENTS, SOMEONE = 1000, 100_000, "INV-000042"
REPORTS = [f"report {method}" for method in ("sk", "mk", "si-kd", "si-monthly")]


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


def empty_book(name, terms="terms.toml"):
    feeledger("init", book := fresh(name), "--terms", terms)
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


def cost(book, work):
    command, *rest = work.split()
    return feeledger(command, book, *rest)


def cold(book, work):
    fresh(f"{book}.cache")
    return cost(book, work).seconds


def post(runs):
    rows = write_csv(Path("events.csv"), fund_rows(INVESTORS, EVENTS))

    def one_round():
        posting = feeledger("post", book := empty_book("post.db"), rows).seconds
        return (
            *(posting, cold(book, "balances --format csv")),
            *peer("eventsourcing_times", fresh("peer.db"), EVENTS),
            *peer("floor_times", fresh("floor.db"), EVENTS),
        )

    posting, reading, saving, replaying, floor_write, floor_read = medians(runs, one_round)
    show_speed("post 100,000 rows / eventsourcing", posting, saving, 1.25)
    show_speed("balances, no cache / eventsourcing", reading, replaying, 2)
    for what, seconds in (("writing a chain", floor_write), ("reading by pydantic", floor_read)):
        show(f"floor: sqlite3 {what}", "", f"{seconds:.2f} s", f"{EVENTS / seconds:,.0f} rows/s")


def queries(runs):
    book = book_with_portfolio(10 * INVESTORS, 10 * EVENTS)
    for work in (
        *("prices", "nav", f"fees --investor {SOMEONE}", *REPORTS),
        f"balances --investor {SOMEONE} --as-of 2019-06-20",
    ):
        first = cost(book, work).seconds
        times = medians(runs, lambda work=work: [cost(book, w).seconds for w in (work, "status")])
        show_time(f"{work.replace(f' {SOMEONE}', '')[:33]} / status", *times, 2)
        show("  the first time after a bulk load", f"{first:.2f} s")


def replay(runs):
    investors = 100 * INVESTORS
    rows = list(fund_rows(investors, investors + 120, daily=False))
    plain, wide = book_of("replay.db", rows), empty_book("wide.db", "wide.toml")
    Path("index.csv").write_text("".join(index_rows()))
    feeledger("post", wide, "index.csv", "rows.csv")
    one = f"balances --investor {SOMEONE}"

    def one_round():
        return [
            peer("decimal_loop_time", investors, 120),
            *(seconds for b in (plain, wide) for seconds in (cold(b, one), cost(b, "verify")[0])),
        ]

    loop, *ours = medians(runs, one_round)
    works = ("balances --investor, no cache", "verify", "  the same on wider terms", "  verify")
    for work, seconds, goal in zip(works, ours, (5, 2, 5, 2), strict=True):
        show_speed(f"{work} / Decimal loop", seconds, loop, goal)


def daily(runs):
    for year, day in ((1, "2015-12-15"), (10, "2024-12-16")):
        book_of(f"year-{year}.db", (row for row in fund_rows(INVESTORS, EVENTS) if row < day))
        todays = (row for row in fund_rows(INVESTORS, EVENTS) if row.startswith(day))
        write_csv(Path(f"day-{year}.csv"), todays)

    def one_day(year):
        book = fresh("today.db")
        for suffix in ("", ".cache"):
            shutil.copy(f"year-{year}.db{suffix}", f"{book}{suffix}")
        cost(book, f"post day-{year}.csv --dry-run")  # a copied file has its whole chain checked
        os.sync()  # or the post would pay for writing the copy
        posting = feeledger("post", book, f"day-{year}.csv").seconds
        return posting, feeledger("balances", book, "--format", "csv").seconds

    post_10, read_10, post_1, read_1 = medians(3 * runs, lambda: (*one_day(10), *one_day(1)))
    show_time("a day's post, year 10 / year 1", post_10, post_1, 1.3)
    show_time("balances, year 10 / year 1", read_10, read_1, 1.3)


def scale(runs):
    """A million investors with twelve fee days, beside a tenth as many."""
    costs = {}
    for investors in (1_000_000, 100_000):
        write_csv(Path("large.csv"), fund_rows(investors, investors + 12, months=12, daily=False))
        book = empty_book("large.db")
        for work in ("post large.csv", "balances --format csv", "verify", "fees --format csv"):
            fresh(f"{book}.cache")
            costs.setdefault(work, []).append(cost(book, work))
    for work, (large, small) in costs.items():
        show_time(f"{work}, 1,000,000 / 100,000", large.seconds, small.seconds, 12)
        show(
            "  its memory", "", "", f"{large.megabytes:,.0f} MB", "< 1,500", large.megabytes < 1500
        )

    write_csv(Path("rows.csv"), fund_rows(100_000, 1_000_000))
    megabytes = cost(empty_book("rows.db"), "post rows.csv").megabytes
    show("post of 1,000,000 events", "", "", f"{megabytes:,.0f} MB", "< 1,500", megabytes < 1500)

    def one_round():
        return cost(book, "fees --format csv").seconds, peer("csv_module_time", 13 * investors)

    show_time("fees --format csv / the csv module", *medians(runs, one_round), 2)


def units(runs):
    """A unit fund's valuations with no orders: ten years of them, fee days included."""

    def one_round():
        with ProcessPoolExecutor(1) as pool:
            return list(pool.map(valuation_time, (1_000_000, 10), (3650, 3650)))

    show_time("unit valuations, 1,000,000 holders / 10", *medians(runs, one_round), 1.2)


def funds(runs):
    Path("range").mkdir()
    for number in range(50):
        book_of(f"range/fund-{number}.db", fund_rows(INVESTORS, EVENTS // 5, seed=number))
    for what, where in (
        ("50 funds", "range"),
        ("a large fund", book_with_portfolio(10_000, 10**6)),
    ):
        for how, one_round in (("processes", _by_jobs), ("Dask workers", _on_clusters)):
            times = medians(runs, partial(one_round, where))
            show_speed(f"verify {what}, 2 {how} / 1", *times, 1.6)


def _by_jobs(where):
    return [feeledger("verify", where, "--jobs", jobs).seconds for jobs in (2, 1)]


def _on_clusters(where):
    from distributed import LocalCluster

    times = []
    for size in (2, 1):
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with LocalCluster(n_workers=size, threads_per_worker=1, **local) as cluster:
            times.append(feeledger("verify", where, "--scheduler", cluster.scheduler_address))
    return [each.seconds for each in times]


def viewer(runs):
    book = book_of("viewed.db", fund_rows(100_000, 100_012, months=12, daily=False))
    show_pages(book, runs)


def startup(runs):
    book = book_of("small.db", fund_rows(10, 400, months=12))
    imports = (sys.executable, "-c", "import numpy; from pydantic import BaseModel")
    costs = (lambda: feeledger("--help"), lambda: feeledger("status", book), lambda: run(*imports))
    helping, status, importing = medians(5 * runs, lambda: [cost().seconds for cost in costs])
    show_time("--help / two imports", helping, importing, 2.5)
    show_time("status, small book / two imports", status, importing, 2.5)


def main():
    every = (startup, queries, replay, post, daily, scale, units, viewer, funds)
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
        Path("wide.toml").write_text(WIDER_TERMS)
        feeledger("status", book_of("warm-up.db", fund_rows(10, 400, months=12)))
        for name in asked.parts or parts:
            parts[name](asked.runs)


if __name__ == "__main__":
    main()
