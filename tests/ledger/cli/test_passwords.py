import pytest

from tests.support import events


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://anna:s3cret@host/db?fund=F",
        "postgre://anna:s3cret@host/db",
        "mysql://anna:s3cret",
        "mysql://anna:s3cret/db",
        "jdbc:postgresql://host/db?password=s3cret",
        "sqlserver://host;password=s3cret",
        "sqlserver://host/db;password=s3cret",
        "tcp://anna:s3cret@host:8786",
    ],
)
def test_the_parser_s_complaint_shows_no_password_of_any_url(feeledger, url):
    outcome = feeledger("status", "fund.db", url)
    assert "postgresql://" in outcome.err
    assert "s3cret" not in outcome.out + outcome.err


@pytest.mark.parametrize(
    "address", ["tcp://10.0.0.5:8786", "tls://[::1]:8786", "wss://host/dask", "mpi://host:1"]
)
def test_an_address_with_no_place_for_a_password_reaches_the_parser_as_typed(feeledger, address):
    assert address in feeledger("status", "fund.db", address).err


def test_an_address_of_another_scheme_is_not_taken_for_a_file(feeledger):
    assert "this URL cannot be read" in feeledger("status", "mysql://host/db").err


def test_a_reason_that_starts_with_a_web_link_is_recorded_as_typed(book, feeledger):
    book.post(events("2024-01-31 subscription ANNA 5 ref=S"))
    reason = "https://tickets.example/?id=1 from anna@example.com"
    assert feeledger("void", book.path, "S", "--reason", reason).status == 0
    assert book.log()[-1].event.reason == reason
