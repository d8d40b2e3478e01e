from contextlib import ExitStack

import pytest
from playwright.sync_api import sync_playwright

from ledger import Ledger
from ledger.web.requests import long_work
from tests.ledger.web import bank_fund, unit_fund
from tests.ledger.web.browsing import OFFLINE
from tests.ledger.web.support import CORRECTION, FEBRUARY, JANUARY, TERMS, serving
from tests.programs import program
from tests.support import terms_of


def _small_fund(folder):
    book = Ledger.create(folder / "fund.db", terms_of(**TERMS))
    book.post(JANUARY, close=True)
    book.post(CORRECTION, restate="a bond was mispriced")
    book.post(FEBRUARY)
    return book


@pytest.fixture(autouse=True)
def _all_work_is_quick(monkeypatch):
    """On a busy machine, a progress bar would otherwise come between any two pages."""
    monkeypatch.setattr(long_work, "QUICK_SECONDS", 120)


@pytest.fixture
def own_fund(tmp_path):
    """The small fund, for a test that changes it."""
    with _small_fund(tmp_path) as book:
        yield book


@pytest.fixture(scope="session")
def fund_path(tmp_path_factory):
    with _small_fund(tmp_path_factory.mktemp("viewer")) as book:
        return book.path


@pytest.fixture(scope="module")
def viewer(fund_path):
    with serving(fund_path) as client:
        yield client


@pytest.fixture
def viewer_of():
    with ExitStack() as stack:
        yield lambda *books, **flags: stack.enter_context(serving(*books, **flags))


@pytest.fixture
def bench(own_fund, viewer_of):
    """A workbench on a small fund of its own."""
    return viewer_of(own_fund.path, write=True)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program("chromium"), args=OFFLINE)
        yield launched
        launched.close()


@pytest.fixture
def banked(new_book):
    """The fund of `bank_fund`, with its statement posted."""
    book = bank_fund.launched(new_book(**bank_fund.TERMS))
    book.post(bank_fund.statement())
    return book


@pytest.fixture
def clerk(banked, viewer_of):
    """A workbench on that fund."""
    return viewer_of(banked.path, write=True)


@pytest.fixture
def units_book(new_book):
    """The fund of `unit_fund`."""
    book = new_book(**unit_fund.TERMS)
    book.post(unit_fund.HISTORY)
    return book
