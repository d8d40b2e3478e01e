"""A small fund, a parsed page, and a server of a test's own."""

import sqlite3
import threading
from contextlib import closing, contextmanager
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urlsplit

import httpx

from ledger.web.server import listen, server_of
from tests.support import events

ODD_ID = "../<script>alert(1)</script>?a=1&b#c"
ODD_REF = '../a/"b" <i>?#%2F'

# 1.2% a year is 0.1% a month. January's fees are 1.00 and 3.00 as first valued.
TERMS = {"management_fee": "1.2%", "performance_fee": []}
JANUARY = events("""
    2023-12-31 subscription ANNA 1000.00 ref=S1
    2023-12-31 subscription BORIS 3000.00 ref=S2
    2024-01-31 valuation 4000.00 ref=V1
""")
CORRECTION = events("2024-01-31 valuation 4400.00 ref=V1b replaces=V1 reason=mispriced")
FEBRUARY = [
    {"date": "2024-02-10", "type": "subscription", "investor": ODD_ID, "amount": "500.00"}
    | {"ref": ODD_REF, "note": "<b>bold</b>"},
    *events("""
        2024-02-15 valuation 4395.60 ref=V2
        2024-02-20 redemption ANNA all ref=R1
    """),
]
BEFORE_CORRECTION, HEAD = 5, 9  # the terms, January and its close; then one and three more


def tamper(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(
            f"DROP TRIGGER IF EXISTS log_no_update; DROP TRIGGER IF EXISTS log_no_delete; {sql}"
        )


@contextmanager
def serving(path):
    """A client of a real server on a free port, which is stopped afterwards."""
    server = server_of(path)
    with listen(0) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread.start()
        try:
            with httpx.Client(base_url=url, trust_env=False, timeout=120) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join()


def query_of(address):
    return dict(parse_qsl(urlsplit(address).query))


class Page(HTMLParser):
    """`tables` has the rows of each table by its id; `links` has (text, attributes) pairs."""

    def __init__(self, response, status=200):
        super().__init__()
        assert response.status_code == status, response.text
        assert response.headers["content-type"].startswith("text/html")
        self.tags, self.links, self.forms, self.tables = set(), [], [], {}
        self._words, self._starts, self._rows = [], {}, []
        self.feed(response.text)
        self.text = self._since(0)

    def _since(self, start):
        return " ".join("".join(self._words[start:]).split())

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.add(tag)
        self._starts[tag] = (len(self._words), attributes)
        if attributes.get("class") == "scroll":
            self._rows = self.tables[attributes.get("id")] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag == "form":
            self.forms.append({})
        elif tag == "input":
            self.forms[-1][attributes["name"]] = attributes["value"]

    def handle_data(self, data):
        self._words.append(data)

    def handle_endtag(self, tag):
        start, attributes = self._starts[tag]
        if tag in ("th", "td"):
            self._rows[-1].append(self._since(start))
        elif tag == "a" and "href" in attributes:
            self.links.append((self._since(start), attributes))
        elif tag in ("dt", "dd"):
            self._words.append(" ")

    def link(self, text):
        return next((each["href"] for said, each in self.links if said == text), None)

    def column(self, table, label):
        header, *rows = self.tables[table]
        return [row[header.index(label)] for row in rows]
