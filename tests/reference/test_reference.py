import pytest

from tests.reference import PAGES, generated


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_reference_page_says_what_the_source_declares(page):
    assert page.read_text(encoding="utf-8") == generated(page), "run `make docs`"
