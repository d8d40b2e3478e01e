"""Times the viewer's pages, served by a process of our own on the loopback address."""

import re
import subprocess
import time

import httpx

from tests.benchmarks.timing import FEELEDGER, medians, show

PAGES = [
    "/investors",
    "/investors?search=0042",
    "/investors?sort=gain&page=20",
    "/explain?investor=INV-000042",
    "/log",
    "/",
    "/investor?investor=INV-000042",
]


def show_pages(book, runs):
    command = [FEELEDGER, "serve", book, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"http://\S+", server.stdout.readline())[0]
            with httpx.Client(base_url=url, trust_env=False, timeout=None) as client:
                for page in PAGES:
                    first = _seconds(client, page)
                    (again,) = medians(runs, lambda page=page: [_seconds(client, page)])
                    show(f"{page}, again / first", f"{again:.2f} s", f"{first:.2f} s")
        finally:
            server.terminate()


def _seconds(client, page):
    started = time.perf_counter()
    client.get(page).raise_for_status()
    return time.perf_counter() - started
