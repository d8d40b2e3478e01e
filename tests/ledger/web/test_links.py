"""Follows the links of every page, in a fund that has a little of everything."""

from collections import deque
from urllib.parse import urlsplit

import pytest

from tests.ledger.web import bank_fund
from tests.ledger.web.support import Page, query_of
from tests.support import events

LAUNCH = [each | {"class": "A"} if "ref" not in each else each for each in bank_fund.LAUNCH]
# DORA leaves, EMIL's order is voided after it dealt, FILIP waits, and GITA has only sent money.
LATER = events("""
    2024-02-10 subscription DORA 500.00 class=B ref=S3
    2024-02-10 subscription EMIL 70.00 class=B ref=S4
    2024-02-15 valuation 850.00 ref=V2
    2024-02-20 redemption DORA all class=B ref=R3
    2024-02-20 transfer investor=ANNA amount=10.00 to=HANA class=A ref=T1
    2024-02-29 valuation 1400.00 ref=V3
    2024-03-05 distribution 0.10 class=A ref=D1
    2024-03-31 valuation 950.00 ref=V4
""")
WAITING = events("""
    2024-04-02 subscription FILIP 100.00 class=B ref=S5
    2024-04-02 cash_in 100.00 investor=GITA ref=C2
""")
ABOUT_ONE_THING = ("/investor", "/explain", "/event", "/person", "/bank-line")


@pytest.fixture
def busy_fund(new_book):
    terms = {"management_fee": "1%", "max_move": "90%", "classes": {"A": {}, "B": {}}}
    book = new_book(**bank_fund.TERMS | terms | {"valuation_basis": "before_dealing"})
    bank_fund.launched(book, LAUNCH)
    book.post(bank_fund.statement())
    book.post(LATER, close=True)
    book.post(WAITING)
    book.void("S4", reason="never paid")
    book.pay("2024-04-03")
    return book


def kind_of(address):
    """Addresses of one kind differ only in their order, their dates or the state of the book."""
    path, query = urlsplit(address).path, query_of(address)
    if path in ABOUT_ONE_THING:
        return path, *map(query.get, ("investor", "ref", "class", "date"))
    unimportant = {"sort", "order", "as_of", "known_at", "search", "class"}
    return path, query.get("method"), *sorted(query.keys() - unimportant)


def dead_links(client, starts):
    waiting, kinds = deque((each, "") for each in starts), set()
    while waiting:
        address, source = waiting.popleft()
        response = client.get(address, follow_redirects=True)
        if response.status_code != 200:
            yield response.status_code, address, source
        elif response.headers["content-type"].startswith("text/html"):
            for _, link in Page(response).links:
                href = link["href"].partition("#")[0]
                leaves_the_past = "data-leaves-state" in link and "_" in starts[0]
                if href and not leaves_the_past and kind_of(href) not in kinds:
                    kinds.add(kind_of(href))
                    waiting.append((href, address))


@pytest.mark.parametrize(
    "starts",
    [
        "/ /investors?search=nobody /investors?search=i",
        "/?as_of=2024-02-12 /differences?since=20&as_of=2024-02-12",
        "/?as_of=2023-01",
        "/?known_at=1",
        "/?known_at=20&class=B",
    ],
)
def test_no_link_leads_to_a_refusal(starts, busy_fund, viewer_of):
    dead = list(dead_links(viewer_of(busy_fund.path, write=True), starts.split()))
    assert not dead, "\n".join(map(str, dead))


@pytest.mark.parametrize(
    "starts", ["/", "/?as_of=2024-02-29", "/?as_of=2023-01", "/?known_at=20&class=Д"]
)
def test_no_link_of_a_unit_fund_leads_to_a_refusal(starts, units_book, viewer_of):
    dead = list(dead_links(viewer_of(units_book.path, write=True), starts.split()))
    assert not dead, "\n".join(map(str, dead))
