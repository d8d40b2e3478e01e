import pytest

from tests.oracle import model
from tests.properties.books import assert_agrees, send
from tests.support import events, terms_of


@pytest.fixture
def worked(new_book):
    """Makes the book of an example, which the oracle must give too: so both are checked by hand.

    `amended` gives, by date, the terms that differ from the first ones.
    """

    def make(lines, amended=None, **terms):
        posted = [{"ref": f"E{number:02}"} | event for number, event in enumerate(events(lines))]
        for day, changes in (amended or {}).items():
            posted.append({"type": "terms", "date": day, "terms": terms_of(**terms | changes)})
        book = new_book(**terms)
        send(book, posted)
        assert_agrees(book, model(terms_of(**terms), posted))
        return book

    return make
