"""Behind PgBouncer in transaction mode, each transaction may get another connection."""

import io

import psycopg
import pytest

from ledger import Ledger
from tests.ledger.bank.sample_bank import IBANS
from tests.servers import Pooler
from tests.support import events

LAUNCH = "2024-01-31 cash_in 1000 investor={0}\n2024-01-31 subscription {0} 1000"
STATE = """
SELECT current_setting('search_path'), current_setting('lock_timeout'),
    (SELECT count(*) FROM pg_prepared_statements),
    (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())
"""


@pytest.fixture(params=[1, 3], ids=["one connection", "three connections"])
def store(server, request):
    pooler = Pooler(server, size=request.param)
    yield pooler.new_url
    pooler.stop()


@pytest.fixture
def books(new_book):
    """Two open books, each with one investor, whose posts take turns."""
    both = {who: new_book(settlement="posted") for who in ("ANNA", "BORIS")}
    for who, book in both.items():
        book.post(events(LAUNCH.format(who)))
    return both


def test_each_post_lands_in_its_own_fund(books):
    for day in range(1, 9):  # psycopg would prepare a statement at its sixth use
        for book in books.values():
            book.post(events(f"2024-02-0{day} valuation 1000"))
    for who, book in books.items():
        assert ({e.investor for e in book.log()}, book.position().seq) == ({"", who}, 11)
        assert book.verify().ok


def test_each_fund_pays_and_settles_its_own_and_keeps_its_own_people(books, feeledger, tmp_path):
    for who, book in books.items():
        (people := tmp_path / f"{who}.csv").write_text(
            f"investor,name,iban\n(fund),Fund,{IBANS['(fund)']}\n{who},Sample {who},{IBANS[who]}\n"
        )
        assert feeledger("people", book.path, "--load", people).status == 0
        book.post(events(f"2024-01-31 redemption {who} all"))
    for who, book in books.items():
        (payment,) = book.pay("2024-02-15").payments
        assert (payment.investor, payment.iban, payment.amount) == (who, IBANS[who], 1000)
    for who, book in books.items():
        (paid,) = book.settle("2024-02-15", account="payouts").events
        assert (paid.type, paid.investor, paid.amount) == ("cash_out", who, 1000)
    books["ANNA"].forget("ANNA", "asked")
    for who, book in books.items():
        names = {person.name for person in book.people()}
        assert {"Sample ANNA", "Sample BORIS"} & names == {f"Sample {who}"} - {"Sample ANNA"}
        assert book.verify().ok


def test_a_restore_and_a_grant_reach_only_their_own_fund(books, store):
    books["ANNA"].export(exported := io.BytesIO())
    with Ledger.restore(store(), io.BytesIO(exported.getvalue())) as copy:
        Ledger.roles(copy.path, posters="anna")
        with Ledger.open(copy.path.replace("keeper@", "anna@")) as posters:
            posters.post(events("2024-02-01 valuation 1000"))
        assert [each.position().seq for each in (copy, *books.values())] == [4, 3, 3]


def test_nothing_stays_in_a_connection_and_nothing_there_matters(books):
    anna, boris = books.values()
    url, _, fund = boris.path.partition("?fund=")
    with psycopg.connect(url, autocommit=True, prepare_threshold=None) as other_program:
        states = {other_program.execute(STATE).fetchone() for _ in range(3)}
        assert states == {('"$user", public', "0", 0, 0)}
        for _ in range(3):
            other_program.execute(f'SET search_path = "feeledger_{fund}"')
    anna.post(events("2024-02-01 valuation 1000"))
    assert (anna.position().seq, boris.position().seq) == (4, 3)
