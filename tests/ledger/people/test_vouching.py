"""The log vouches for each row of the register, through tampering, export and restore."""

import io
from pathlib import Path

import pytest

from ledger import Ledger, ReadOptions, Refused
from ledger.people.payees import payees_of
from tests.ledger.people.sample_people import (
    ANNA_IBAN,
    BORIS_IBAN,
    FUND_IBAN,
    OTHER_IBAN,
    PEOPLE,
    exported,
    registered,
    table,
)
from tests.ledger.web.support import serving
from tests.tampering import connected

NEW_IBAN = "DE89370400440532013000"


@pytest.fixture
def fund(new_book):
    book = registered(new_book)
    book.people("ANNA", set={"iban": NEW_IBAN})
    return book


def payees(book, accounts=None):
    return payees_of(book._history, accounts and table(accounts), ReadOptions())


def tamper_with_annas(book, change):
    """`change` gets her two records by their refs, oldest first, and changes that dict."""
    refs = [entry.ref for entry in book.log(investor="ANNA") if entry.type == "person"]
    mark = "?" if isinstance(book.path, Path) else "%s"
    with connected(book.path) as plain:
        records = dict(plain.execute("SELECT key, content FROM personal").fetchall())
        change(records, *refs)
        plain.execute("DELETE FROM personal")
        for row in records.items():
            plain.execute(f"INSERT INTO personal VALUES ('person', {mark}, {mark})", row)


def edit(records, _, last):
    records[last] = records[last].replace(NEW_IBAN.encode(), OTHER_IBAN.encode())


TAMPERINGS = {
    "altered": edit,
    "removed": lambda records, _, last: records.pop(last),
    "rolled back": lambda records, first, last: records.update({last: records[first]}),
    "no JSON": lambda records, _, last: records.update({last: b"\xff"}),
}


@pytest.mark.parametrize("how", TAMPERINGS)
def test_a_row_changed_behind_the_book_s_back_is_found_and_never_given_out(fund, how):
    tamper_with_annas(fund, TAMPERINGS[how])
    (finding,) = fund.verify().findings
    assert (finding.check, finding.seq) == ("people", fund.position().seq)
    assert "the row of ANNA" in finding.message
    assert fund.people("ANNA") == []
    assert payees(fund).accounts() == {"BORIS": BORIS_IBAN}
    assert "behind the book's back" in payees(fund).why_unpayable("ANNA")
    with pytest.raises(Refused, match="the row of ANNA"):
        exported(fund, people=True)


def test_an_edit_of_the_history_and_an_added_row_are_found(fund):
    def change(records, first, last):
        records |= {first: records[last], "PERSON-X": records[last].replace(b"ANNA", b"EVE")}

    tamper_with_annas(fund, change)
    earlier, added = (finding.message for finding in fund.verify().findings)
    assert "an earlier row of ANNA" in earlier
    assert "no event vouches for (PERSON-X)" in added
    assert [person.investor for person in fund.people()] == ["(fund)", "ANNA", "BORIS"]


def test_a_register_that_was_dropped_whole_does_not_pass_for_one_never_restored(fund):
    with connected(fund.path) as plain:
        plain.execute("DROP TABLE personal")
    assert len(fund.verify().findings) == 4


def test_changing_an_altered_row_keeps_none_of_it_and_puts_the_loss_on_record(fund):
    seq = fund.position().seq
    tamper_with_annas(fund, edit)
    fund.people("ANNA", set={"name": "Anna Sample"})
    assert fund.people("ANNA")[0].iban == ""
    assert fund.log()[-1].event.lost == (seq,)
    assert fund.verify().ok


def test_an_export_with_people_restores_the_register_and_its_history(fund, store):
    with Ledger.restore(store(), io.BytesIO(exported(fund, people=True))) as copy:
        assert copy.people(history=True) == fund.people(history=True)
        assert (copy.verify().findings, copy.verify().notices) == ((), ())


def test_an_export_of_an_earlier_point_has_the_register_of_that_point(fund, store):
    export = exported(fund, people=True, known_at=fund.position().seq - 1)
    assert NEW_IBAN.encode() not in export
    with Ledger.restore(store(), io.BytesIO(export)) as copy:
        assert copy.people("ANNA")[0].iban == ANNA_IBAN


def test_an_export_with_an_edited_row_is_not_restored(fund, store):
    edited = exported(fund, people=True).replace(NEW_IBAN.encode(), OTHER_IBAN.encode())
    with pytest.raises(Refused, match="the row of ANNA"):
        Ledger.restore(store(), io.BytesIO(edited))


def test_a_book_restored_without_it_verifies_and_says_what_it_lacks_until_it_is_loaded(
    fund, store, feeledger
):
    with Ledger.restore(store(), io.BytesIO(exported(fund))) as copy:
        verified = feeledger("verify", copy.path)
        assert verified.status == 0
        assert "lacks the rows of (fund), ANNA, BORIS" in verified.err
        with serving(copy.path) as viewer:
            assert "lacks the rows of (fund), ANNA, BORIS" in viewer.get("/verify").text
        with pytest.raises(Refused, match="restored without"):
            payees(copy).payer()
        assert copy.people(load=table(PEOPLE)).notices == ()
        assert (copy.verify().findings, copy.verify().notices) == ((), ())
        assert payees(copy).payer().iban == FUND_IBAN
        assert payees(copy)["BORIS"].account_changes == ()


def test_a_payee_has_each_change_of_account_since_the_first(fund):
    fund.people("ANNA", set={"town": "Zlín"})
    anna, entry = payees(fund)["ANNA"], fund.log()[-2]
    assert anna.first_iban == ANNA_IBAN
    assert anna.account_changes == ((NEW_IBAN, entry.posted_by, entry.recorded_at, entry.seq),)


def test_an_accounts_file_overrides_only_its_own_rows_and_columns(fund):
    fund.people("ANNA", set={"bic": "COBADEFFXXX"})
    both = payees(fund, f"investor,name,iban\nANNA,A,{OTHER_IBAN}\nBORIS,B,{BORIS_IBAN}\n")
    anna = both["ANNA"]
    assert (anna.name, anna.iban, anna.bic, anna.town) == ("A", OTHER_IBAN, "", "Brno")
    assert (anna.is_overridden, both["BORIS"].is_overridden) == (True, False)
    assert both.payer().iban == FUND_IBAN
    assert both.references() == {"ANNA": "700101", "BORIS": "700102"}
