"""The register is loaded, changed and listed, and none of it enters the log."""

import json
from pathlib import Path

import pytest

from ledger import ChangedValue, Ledger, Person, Refused
from tests.ledger.people.sample_people import (
    ANNA_IBAN,
    BORIS_IBAN,
    LAUNCH,
    OTHER_IBAN,
    PEOPLE,
    exported,
    registered,
    table,
)
from tests.support import events, terms_of
from tests.tampering import as_stored


@pytest.fixture
def fund(new_book):
    return registered(new_book)


def test_a_loaded_row_is_listed_as_given(fund):
    address = ("Sample Street 1", "Brno", "602 00", "CZ")
    assert fund.people("ANNA") == [
        Person("ANNA", "Anna Sample", *address, "anna@example.org", "cs", ANNA_IBAN, "", "700101")
    ]
    assert [person.investor for person in fund.people()] == ["(fund)", "ANNA", "BORIS"]


def test_loading_the_same_table_again_adds_nothing(fund):
    head = fund.position()
    assert fund.people(load=table(PEOPLE)).changes == ()
    assert fund.position() == head


def test_an_empty_cell_clears_a_value_and_a_missing_column_leaves_it(fund):
    receipt = fund.people(load=table("investor,town,email\nANNA,Zlín,\n"))
    assert receipt.changes == (
        ChangedValue("ANNA", "town", "Brno", "Zlín"),
        ChangedValue("ANNA", "email", "anna@example.org", ""),
    )
    assert fund.people("ANNA")[0].iban == ANNA_IBAN


def test_a_dry_run_shows_the_changes_and_its_hash_guards_the_real_one(fund):
    before = as_stored(fund)
    tried = fund.people("ANNA", set={"iban": OTHER_IBAN}, dry_run=True)
    assert tried.changes == (ChangedValue("ANNA", "iban", ANNA_IBAN, OTHER_IBAN),)
    assert (as_stored(fund), fund.people("ANNA")[0].iban) == (before, ANNA_IBAN)
    fund.people("BORIS", set={"town": "Zlín"})
    fund.expect(tried.hash)
    with pytest.raises(Refused, match="changed since the preview"):
        fund.people("ANNA", set={"iban": OTHER_IBAN})


def test_the_history_and_an_earlier_point_show_the_old_value(fund):
    seq = fund.position().seq
    fund.people("ANNA", set={"town": "Zlín"})
    last = fund.people("ANNA", history=True)[-1]
    assert (last.seq, last.field, last.old, last.new) == (seq + 1, "town", "Brno", "Zlín")
    assert last.posted_by == fund.log()[-1].posted_by
    assert fund.people("ANNA", known_at=seq)[0].town == "Brno"


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("iban", "CZ6508000000192000145398", "neither a valid IBAN"),
        ("iban", "19-2000145398/0800", "neither a valid IBAN"),
        ("iban", "2000145399", "neither a valid IBAN"),
        ("iban", "19-2000145399/9876", "no Czech or Slovak bank"),
        ("bic", "GIBA", "BIC is not valid"),
        ("country", "XY", "no such country"),
        ("language", "cz", "no such language"),
        ("email", "anna", "not one email address"),
        ("reference", "7" * 36, "at most 35"),
        ("name", "Anna\x1b[2J", "cannot be printed"),
    ],
)
def test_one_bad_value_refuses_the_whole_table(new_book, column, value, cause):
    book = registered(new_book)
    with pytest.raises(Refused, match=f"row 3, {column} .*{cause}"):
        book.people(load=table(f"investor,{column},town\nBORIS,,Zlín\nANNA,{value},Zlín\n"))
    assert book.people("BORIS")[0].town == "Praha"


@pytest.mark.file_only
@pytest.mark.parametrize(
    ("given", "iban"),
    [
        ("19-2000145399/0800", ANNA_IBAN),
        ("19-8742637541/0900", "SK6209000000198742637541"),
        ("19-2000145399/2010", "CZ7920100000192000145399"),
        ("cz65 0800 0000 1920 0014 5399", ANNA_IBAN),
    ],
)
def test_a_domestic_number_becomes_its_iban(fund, given, iban):
    fund.people("BORIS", set={"iban": given})
    assert fund.people("BORIS")[0].iban == iban


def test_a_number_that_does_not_tell_its_country_needs_the_person_s(fund):
    with pytest.raises(Refused, match=r"more than one country \(SI, MK\)"):
        fund.people("BORIS", set={"iban": "26330-0012039086"})
    fund.people("BORIS", set={"iban": "26330-0012039086", "country": "Slovenija"})
    assert fund.people("BORIS")[0].iban == "SI56263300012039086"


def test_headings_may_be_in_the_user_s_language(fund):
    fund.people(load=table("Investor;Jméno;Město;PSČ;VS\nANNA;Anna Vzor;Zlín;760 01;0042\n"))
    (anna,) = fund.people("ANNA")
    assert (anna.name, anna.town, anna.postcode, anna.reference) == (
        *("Anna Vzor", "Zlín", "760 01", "0042"),
    )


def test_two_rows_that_disagree_about_one_person_are_refused(fund):
    with pytest.raises(Refused, match=r"row 3.*an earlier row"):
        fund.people(load=table("investor,town\nANNA,Zlín\nANNA,Brno\n"))


@pytest.mark.parametrize("shared", [{"reference": "VS 0700102"}, {"iban": BORIS_IBAN}])
def test_a_reference_or_account_that_two_people_share_is_pointed_out(fund, shared):
    (notice,) = fund.people("ANNA", set=shared).notices
    assert notice.startswith("ANNA, BORIS have the same")


def test_a_mistyped_id_gets_a_word(fund):
    (notice,) = fund.people(load=table("investor,name\nanna,Anna Sample\n")).notices
    assert "anna, which is much like ANNA" in notice
    for ask in (lambda: fund.people("BORSI"), lambda: fund.people("BORSI", set={"town": "Zlín"})):
        with pytest.raises(Refused, match="perhaps to BORIS"):
            ask()


def test_its_events_move_no_figure_and_no_digest(new_book):
    book = new_book()
    book.post(LAUNCH, close=True)
    before = book.fees(), book.owed(), book.checkpoint().digest
    seq = book.position().seq
    book.people(load=table(PEOPLE))
    assert (book.fees(), book.owed(), book.checkpoint().digest) == before
    assert book.diff(seq).changes == ()
    assert book.verify().ok


def test_its_events_come_only_from_commands_and_cannot_be_withdrawn(fund):
    with pytest.raises(Refused, match="people are not posted"):
        fund.post({"date": "2024-02-01", "type": "person", "investor": "ANNA"})
    with pytest.raises(Refused, match="cannot be withdrawn"):
        fund.void(fund.log()[-1].ref, "a mistake")


def test_an_ordinary_event_may_have_a_ref_like_theirs(fund):
    fund.post(events("2024-01-31 subscription ANNA 5 ref=PERSON-1"))
    assert len(fund.people()) == 3
    assert fund.verify().ok


def test_the_currency_can_still_be_amended_after_people_alone(new_book):
    book = new_book()
    book.people(load=table(PEOPLE))
    book.amend(set={"currency": "EUR"}, start="1900-01-01")
    assert book.terms().currency == "EUR"


@pytest.mark.parametrize("how", ["jsonl", "beancount", "sqlite"])
def test_no_export_has_personal_data_unasked(fund, how):
    content = exported(fund, how)
    assert not [text for text in (b"Anna", b"Brno", b"700101", b"CZ65") if text in content]


@pytest.mark.parametrize("how", ["jsonl", "sqlite"])
def test_an_export_has_the_register_when_asked(fund, how):
    assert b"Anna Sample" in exported(fund, how, people=True)


@pytest.mark.file_only
def test_neither_the_cache_nor_the_log_names_a_person_or_their_file(fund, tmp_path):
    (file := tmp_path / "Anna Vzor.csv").write_text("investor,name\nANNA,Anna Vzor\n")
    fund.people(load=file)
    fund.post(events("2024-02-29 valuation 1500"), close=True)
    assert b"Anna " not in exported(fund) + Path(f"{fund.path}.cache").read_bytes()


def test_the_command_line_lists_sets_and_gives_a_script_its_receipt(fund, feeledger):
    change = ("people", fund.path, "--investor", "ANNA", "--set", "town=Zlín", "email=")
    tried = json.loads(feeledger(*change, "--dry-run", "--format", "json").out)
    assert (tried["outcome"], tried["changes"][0]["new"]) == ("tried", "Zlín")
    assert "Changed 2 values in 1 row." in feeledger(*change).out
    (row,) = feeledger(*change[:4], "--format", "csv").rows
    assert ",".join(row) == (
        "investor,name,address,town,postcode,country,email,language,iban,bic,reference"
    )
    assert (row["town"], row["email"]) == ("Zlín", "")


@pytest.mark.file_only
@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_the_listing_loads_back_with_no_change(fund, feeledger, tmp_path, extension):
    fund.people(
        "ANNA", set={"name": "=Anna", "address": "Flat 2\nSample Street", "reference": "07"}
    )
    feeledger("people", fund.path, "-o", file := tmp_path / f"people.{extension}")
    assert fund.people(load=file).changes == ()


@pytest.mark.file_only
def test_on_a_server_a_poster_changes_it_and_an_auditor_reads_it(server):
    fund = registered(lambda **terms: Ledger.create(server.new_url(), terms_of(**terms)))
    Ledger.roles(fund.path, posters=["anna"], auditors=["depositary"])
    with fund, Ledger.open(fund.path.replace("keeper@", "anna@")) as posters:
        posters.people("CYRIL", set={"name": "Cyril Sample"})
        posters.forget("CYRIL", "entered by mistake")
    with Ledger.open(fund.path.replace("keeper@", "depositary@")) as auditors:
        assert auditors.people("CYRIL", history=True)[-1].posted_by == "anna"
        assert auditors.verify().ok
        with pytest.raises(Refused, match="this login may not do that"):
            auditors.people("ANNA", set={"town": "Zlín"})
