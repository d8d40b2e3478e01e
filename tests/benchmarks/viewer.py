"""Times the first load of each page beside `status`, from a server of our own on the loopback."""

import re
import subprocess
import time

import httpx

from tests.benchmarks.timing import FEELEDGER, feeledger, medians, show_time

PAGES = [
    "/today",
    "/",
    "/investors",
    "/investors?search=0042",
    "/investors?sort=gain&page=20",
    "/investor?investor=INV-000042",
    "/explain?investor=INV-000042",
    "/deals",
    "/deals?sort=amount",
    "/units",
    "/owed",
    "/differences",
    "/log",
    "/log?investor=INV-000042",
    "/event?ref=E0000042",
    "/report",
    "/post",
    "/close",
    "/pay",
]


def show_pages(book, runs):
    """Each round has a new server, so no page is answered from a memory of itself."""
    _round(book)  # warms the book
    status, *pages = medians(runs, lambda: [feeledger("status", book).seconds, *_round(book)])
    for page, seconds in zip(PAGES, pages, strict=True):
        show_time(f"{page} / status", seconds, status, 2)


def _round(book):
    command = [FEELEDGER, "serve", book, "--port", "0", "--write"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            origin, token = re.search(r"(http://\S+)(/\?\S+)", server.stdout.readline()).groups()
            with httpx.Client(base_url=origin, trust_env=False, timeout=None) as client:
                client.get(token)
                return [_seconds(client, page) for page in PAGES]
        finally:
            server.terminate()


def _seconds(client, page):
    started = time.perf_counter()
    client.get(page).raise_for_status()
    return time.perf_counter() - started
