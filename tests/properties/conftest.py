import pytest

pytest.register_assert_rewrite("tests.properties.books")

from tests.properties.books import send  # noqa: E402


@pytest.fixture
def book_of(new_book):
    """Makes the book of a random fund."""

    def make(fund):
        book = new_book(**fund.terms)
        send(book, fund.events)
        return book

    return make
