"""Documents and pages take each person's name, address and language from the register."""

import pytest

from tests.ledger.documents.pdfs import invoice, statement, text_of
from tests.ledger.people.sample_people import registered, table
from tests.ledger.web.support import serving


@pytest.fixture
def fund(new_book):
    return registered(new_book)


def test_each_statement_has_the_postal_address_and_the_person_s_language(fund, tmp_path):
    anna, boris = map(text_of, fund.statement(output=tmp_path / "out"))
    assert "Anna Sample Sample Street 1 602 00 Brno Česko" in anna
    assert "Bořislav Vzorečník Vzorová 22 110 00 Praha Czechia" in boris


def test_a_chosen_language_and_a_names_file_override_the_register(fund):
    names = table("investor,name,address\nANNA,Anna Other,Other Street 2\n")
    text = text_of(statement(fund, "ANNA", names=names, language="en"))
    assert "Anna Other Other Street 2" in text
    assert "Brno" not in text
    assert "Performance fee" in text


def test_a_later_change_leaves_an_earlier_statement_as_it_was(fund):
    seq, before = fund.position().seq, statement(fund, "ANNA")
    fund.people("ANNA", set={"town": "Zlín"})
    assert statement(fund, "ANNA", known_at=seq) == before


def test_the_manager_s_row_names_the_company_where_there_is_no_letterhead(fund, tmp_path):
    fund.people("(manager)", set={"name": "Sample Manager"})
    (note,) = map(text_of, fund.contract_notes(tmp_path / "out", investor="ANNA"))
    assert "Sample Manager" in note
    assert "602 00 Brno Česko" in note
    assert "Sample Manager" in text_of(invoice(fund, "2024-01"))


def test_a_page_shows_the_register_s_names_as_they_change(fund):
    with serving(fund.path) as viewer:
        assert "Anna Sample" in viewer.get("/deals").text
        fund.people("ANNA", set={"name": "Anna Other"})
        assert "Anna Other" in viewer.get("/deals").text
