"""A small fund, a parsed page, and a server of a test's own."""

import re
import sqlite3
import threading
from collections import Counter
from contextlib import closing, contextmanager
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urlsplit

import httpx

from ledger.web.books.serve_options import ServeOptions
from ledger.web.server import address_of, listen, server_of
from tests.support import events

_DOCUMENT = re.compile(r"\.pdf|\.xlsx")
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
def running(*books, **flags):
    """The address that a real server on a free port prints. It is stopped afterwards."""
    server = server_of(*books, settings=ServeOptions(**flags))
    with listen(0) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield address_of(server, listener)
        finally:
            server.should_exit = True
            thread.join()


def client_of(address):
    origin = address.rpartition("/")[0]
    return httpx.Client(base_url=origin, headers={"Origin": origin}, trust_env=False, timeout=120)


@contextmanager
def serving(*books, **flags):
    """A client, which a workbench has admitted."""
    with running(*books, **flags) as address, client_of(address) as client:
        if flags.get("write"):
            client.get(address)
        yield client


def send(client, page, action, fields=(), files=None, status=200):
    """Sends the page's form as a browser would, with those fields changed, and gives the answer."""
    given = {name: value for name, value in page.actions[action].items() if value is not None}
    answer = client.post(action, data=given | dict(fields), files=files, follow_redirects=True)
    return Page(answer, status)


def upload(client, content, name="day.csv", fields=(), root=""):
    form = Page(client.get(f"{root}/post"))
    return send(client, form, f"{root}/post", fields, {"file": (name, content.encode())})


def crawl(client, start):
    """Each page that links lead to without leaving the state: a few of each shape of address."""
    waiting, seen, shapes = [start], {start}, Counter()
    while waiting:
        address = waiting.pop()
        shapes[shape := (urlsplit(address).path, *sorted(query_of(address)))] += 1
        if shapes[shape] > (9 if shape[0] == "/event" else 2):
            continue
        response = client.get(address, follow_redirects=True)
        assert response.status_code == 200, (address, response.text)
        if response.headers["content-type"].startswith("text/html"):
            yield address, (page := Page(response))
            kept = [each["href"] for _, each in page.links if "data-leaves-state" not in each]
            found = (
                {href.partition("#")[0] for href in kept if not _DOCUMENT.search(href)}
                - seen
                - {""}
            )
            waiting += sorted(found)
            seen |= found


def query_of(address):
    return dict(parse_qsl(urlsplit(address).query))


class Page(HTMLParser):
    """`tables` has the rows of each table by its id; `links` has (text, attributes) pairs.

    `forms` has the fields of each form that reads, `actions` those of each that writes, by its
    address, and `choices` the values that each select or checkbox offers. Of several forms with one
    address, `actions` has the last, and `writing` has them all.
    """

    def __init__(self, response, status=200):
        super().__init__()
        assert response.status_code == status, response.text
        assert response.headers["content-type"].startswith("text/html")
        self.tags, self.links, self.forms, self.tables = set(), [], [], {}
        self.actions, self.writing, self.choices, self.url = {}, [], {}, response.url
        self._words, self._starts, self._rows, self._form = [], {}, [], {}
        self.source = response.text
        self.feed(self.source)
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
            self._form = {}
            if attributes.get("method") == "post":
                self.actions[attributes["action"]] = self._form
                self.writing.append(self._form)
            else:
                self.forms.append(self._form)
        elif tag == "option" and "label" in attributes:
            pass  # it is only proposed for a box to type in
        elif tag == "option" or attributes.get("type") == "checkbox":
            name = attributes.get("name") or self._starts["select"][1]["name"]
            self.choices.setdefault(name, []).append(attributes["value"])
            if {"checked", "selected"} & attributes.keys():
                self._form[name] = attributes["value"]
        elif tag == "input":
            self._form[attributes["name"]] = attributes.get("value")

    def handle_data(self, data):
        self._words.append(data)

    def handle_endtag(self, tag):
        start, attributes = self._starts[tag]
        if tag in ("th", "td"):
            self._rows[-1].append(self._since(start))
            self._words.append(" ")
        elif tag == "textarea":
            self._form[attributes["name"]] = "".join(self._words[start:])
        elif tag == "a" and "href" in attributes:
            self.links.append((self._since(start), attributes))
        elif tag in ("dt", "dd"):
            self._words.append(" ")

    def link(self, text):
        return next((each["href"] for said, each in self.links if said == text), None)

    def column(self, table, label):
        header, *rows = self.tables[table]
        return [row[header.index(label)] for row in rows]
