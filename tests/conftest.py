"""Fixtures shared by all tests."""

from collections import Counter
from itertools import count

import pytest
from hypothesis import settings

from ledger import Ledger
from ledger.cli import main
from tests.support import Outcome, terms_of

pytest.register_assert_rewrite("tests.properties.books")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


# These run against both stores, but for the tests that are marked `file_only`.
ON_BOTH_STORES = {
    *("test_closing", "test_corrections", "test_posting", "test_known_at"),
    *("test_exports", "test_sqlite_export", "test_verify", "test_scripts", "test_either_store"),
    *("test_bank_lines", "test_personal_data", "test_register", "test_forgetting", "test_vouching"),
    *("test_faulty_rows", "test_unit_fund_audit"),
}


def pytest_generate_tests(metafunc):
    test = metafunc.definition
    is_for_both = test.path.stem in ON_BOTH_STORES and not test.get_closest_marker("file_only")
    if is_for_both and "store" in metafunc.fixturenames and "ledger" in test.path.parts[-3:]:
        pooled = ["pooled"] if test.path.stem == "test_personal_data" else []
        metafunc.parametrize("store", ["sqlite", "postgres", *pooled], indirect=True)


def pytest_terminal_summary(terminalreporter):
    reasons = Counter(report.longrepr[2] for report in terminalreporter.stats.get("skipped", ()))
    for reason, tests in reasons.items():
        terminalreporter.line(f"NOT RUN ({tests}): {reason.removeprefix('Skipped: ')}", yellow=True)


@pytest.fixture(scope="session", autouse=True)
def _own_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("FEELEDGER_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(scope="session")
def server():
    from tests.servers import Server

    started = Server()
    yield started
    started.remove()


@pytest.fixture(scope="session")
def pooler(server):
    from tests.servers import Pooler

    started = Pooler(server, size=3)
    yield started
    started.stop()


@pytest.fixture
def store(request, tmp_path):
    """Gives places where there is no book yet."""
    if (kind := getattr(request, "param", "sqlite")) != "sqlite":
        return request.getfixturevalue("pooler" if kind == "pooled" else "server").new_url
    numbers = count()
    return lambda: tmp_path / f"fund-{next(numbers)}.db"


@pytest.fixture
def new_book(store):
    """Makes books with the default terms, but for those given as keywords."""
    books = []

    def make(**terms):
        books.append(Ledger.create(store(), terms_of(**terms)))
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


@pytest.fixture(scope="session")
def classes_book(demo_book):
    """The second sample fund's, with cash, classes and a yearly fee. Do not write to it."""
    return demo_book.parent / "classes" / "fund.db"
