"""What is typed into a short form."""

import pytest

from events.validation import to_terms
from ledger import Refused
from ledger.reading.typed_entry import read_entry

TERMS = to_terms({"name": "Sample", "currency": "CZK", "valuation_basis": "before_dealing"}, "")
ORDER = {"type": "redemption", "date": "31. 1. 2024", "investor": "A"}


@pytest.mark.parametrize(
    ("name", "text", "mark", "value"),
    [
        ("amount", "1,250", ".", "1250"),
        ("amount", "1.250", ",", "1250"),
        ("amount", "1 250,50 Kč", ".", "1250.50"),
        ("amount", "12,5 %", ",", "12.5%"),
        ("amount", "vše", ",", "all"),
        ("units", "1,250", ",", "1.250"),
        ("units", "1.250", ".", "1.250"),
    ],
)
def test_a_number_is_read_as_the_page_would_print_it(name, text, mark, value):
    assert str(read_entry(ORDER | {name: text}, TERMS, mark)[name]) == value


@pytest.mark.parametrize(
    ("name", "text", "mark"),
    [
        *(("amount", "1.250", "."), ("amount", "1,250", ","), ("amount", "5 tis. Kč", ",")),
        *(("amount", "5 EUR", ","), ("units", "1.250", ","), ("units", "1,250", ".")),
        *(("date", "01/02/2024", "."), ("date", "1.2.24", ","), ("colour", "red", ".")),
    ],
)
def test_a_value_that_could_mean_something_else_is_refused(name, text, mark):
    with pytest.raises(Refused) as refused:
        read_entry(ORDER | {"amount": "1"} | {name: text}, TERMS, mark)
    assert [problem.field for problem in refused.value.problems] == [name]
