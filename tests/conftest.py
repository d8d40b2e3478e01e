"""Fixtures shared by all tests."""

import pytest
from hypothesis import settings

from ledger import Ledger
from ledger.cli import main
from tests.support import Outcome, terms_of

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def new_book(tmp_path):
    """Makes books with the default terms, but for those given as keywords."""
    books = []

    def make(**terms):
        books.append(Ledger.create(tmp_path / f"fund-{len(books)}.db", terms_of(**terms)))
        return books[-1]

    yield make
    for book in books:
        book.close()


@pytest.fixture
def book(new_book):
    return new_book()


@pytest.fixture
def feeledger(capfd):
    """Runs the command line in this process."""

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def demo_book(tmp_path_factory):
    """The path of the sample fund's book. Do not write to it."""
    with Ledger.demo(tmp_path_factory.mktemp("demo")) as book:
        return book.path
