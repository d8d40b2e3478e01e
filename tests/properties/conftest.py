import pytest

from tests.properties.books import send


@pytest.fixture
def book_of(new_book):
    """Makes the book of a random fund."""

    def make(fund):
        book = new_book(**fund.terms)
        send(book, fund.events)
        return book

    return make
