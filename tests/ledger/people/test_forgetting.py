"""Someone who has left is erased, and the book still verifies."""

import io
from pathlib import Path

import pytest

from ledger import Ledger, Person, Refused
from ledger.people.mentions import Mentions
from tests.ledger.bank.sample_bank import IBANS, entry, statement
from tests.ledger.people.sample_people import ANNA_IBAN, BORIS_IBAN, exported, registered, table
from tests.support import events

LEAVING = events("2024-01-31 redemption BORIS all")


@pytest.fixture
def fund(new_book):
    book = registered(new_book)
    book.post(LEAVING)
    return book


def test_the_row_and_its_history_go_and_the_figures_stay(fund, store):
    fund.people("BORIS", set={"town": "Zlín"})
    seq, deals = fund.position().seq, fund.deals()
    fund.forget("BORIS", "asked to be erased")
    assert fund.people("BORIS") == fund.people("BORIS", known_at=seq) == []
    history = fund.people("BORIS", history=True)
    assert {each.old + each.new for each in history} == {"", "asked to be erased"}
    assert (fund.deals(), fund.verify().findings, fund.verify().notices) == (deals, (), ())
    export = exported(fund, people=True)
    assert "Vzorečník".encode() not in export
    with Ledger.restore(store(), io.BytesIO(export)) as copy:
        assert (copy.verify().findings, copy.verify().notices) == ((), ())


@pytest.mark.file_only
def test_no_name_they_ever_had_is_in_any_byte_of_the_book_s_files(fund):
    for turn in range(6):  # so that their records are moved from page to page
        rows = [f"BORIS,Vzorečník {turn}", *(f"P{n},Someone {turn} {n}" for n in range(150))]
        fund.people(load=table("\n".join(["investor,name", *rows])))
    fund.forget("BORIS", "asked")
    content = b"".join(file.read_bytes() for file in Path(fund.path).parent.iterdir())
    assert b"Someone 5 149" in content
    assert not [text for text in ("Vzorečník", "Vzorová", BORIS_IBAN) if text.encode() in content]


def test_an_open_order_keeps_them_and_then_their_payment_s_account_and_file_go(new_book, store):
    book = registered(new_book, settlement="posted")
    book.post(events("2024-01-31 cash_in 500 investor=BORIS"), LEAVING, close=True, restate="late")
    run = book.pay("2024-02-05", output=io.BytesIO(), kind="xml")
    with pytest.raises(Refused, match="open payment order"):
        book.forget("BORIS", "asked")
    with Ledger.restore(store(), io.BytesIO(exported(book, people=True))) as copy:
        copy.pay(again=run.batch, output=(again := io.BytesIO()), kind="xml")
        assert BORIS_IBAN.encode() in again.getvalue()
    book.settle("2024-02-05", investor="BORIS")
    assert "1 payment file" in book.forget("BORIS", "asked").notices[0]
    assert BORIS_IBAN.encode() not in exported(book, people=True)
    assert book.verify().ok


def test_a_dry_run_erases_nothing(fund):
    receipt = fund.forget("BORIS", "asked", dry_run=True)
    assert "iban" in [change.field for change in receipt.changes]
    assert fund.people("BORIS")[0].iban == BORIS_IBAN


def test_forgetting_twice_adds_nothing_and_they_can_come_back(fund):
    seq = fund.forget("BORIS", "asked").seq
    assert fund.forget("BORIS", "asked").seq == seq
    fund.people("BORIS", set={"name": "Boris Sample"})
    assert fund.people("BORIS") == [Person("BORIS", "Boris Sample")]
    assert fund.verify().ok


@pytest.mark.parametrize(
    ("posted", "cause"),
    [
        ("2024-01-31 redemption BORIS 499", "still hold a stake"),
        ("2024-01-31 redemption BORIS all", "have a balance"),
        ("2024-01-31 redemption BORIS all\n2024-02-05 transfer ANNA BORIS 5", "a pending order"),
    ],
)
def test_it_is_refused_while_the_fund_has_business_with_them(new_book, posted, cause):
    book = registered(new_book, settlement="posted")
    book.post(events(posted))
    with pytest.raises(Refused, match=cause):
        book.forget("BORIS", "asked")
    assert book.people("BORIS")


@pytest.mark.parametrize(
    ("who", "reason", "cause"),
    [
        ("BORIS", "a letter from VZORECNIK Borislav", "names the person"),
        ("BORIS", " ", "this is missing"),
        ("BORSI", "asked", "perhaps to BORIS"),
        ("(fund)", "asked", "no person's"),
    ],
)
def test_it_needs_a_known_person_and_a_reason_that_does_not_name_them(fund, who, reason, cause):
    with pytest.raises(Refused, match=cause):
        fund.forget(who, reason)


def test_a_name_that_someone_typed_into_the_log_is_pointed_out(fund):
    fund.post(events("2024-01-31 subscription ANNA 5 note='from Bořislav Vzorečník'"))
    seq = fund.position().seq
    (notice,) = fund.forget("BORIS", "asked").notices
    assert notice.endswith(f"events {seq}.")


@pytest.fixture
def banked(new_book):
    """BORIS has paid in, left and been paid. A stranger's payment has the name that he once had."""
    book = registered(new_book, settlement="posted", bank_accounts=[IBANS["(fund)"]])
    book.people("BORIS", set={"name": "Boris Sample"})
    book.post(LEAVING)
    book.post(io.BytesIO(BANKED), restate="the statement came late")
    return book


BANKED = statement(
    entry("2024-02-01", "500", "1", BORIS_IBAN, name="B. V.", text="for my daughter"),
    entry("2024-02-01", "1000", "2", ANNA_IBAN, name="Anna Sample"),
    entry("2024-02-02", "-500", "3", BORIS_IBAN),
    entry("2024-02-02", "7", "4", "BROKER", name="Sample Broker", text="VZORECNIK BORISLAV"),
)


def test_their_lines_and_those_that_name_them_lose_their_text_for_good(banked):
    banked.forget("BORIS", "asked")
    banked.post(io.BytesIO(BANKED))
    assert [(line.investor, line.party, line.message) for line in banked.bank()] == [
        ("BORIS", "", ""),
        ("ANNA", "Anna Sample", ""),
        ("BORIS", "", ""),
        ("", "", ""),
    ]
    assert banked.verify().ok


@pytest.mark.parametrize("how", ["jsonl", "sqlite"])
def test_a_line_s_text_is_exported_only_with_people(banked, how):
    for text in (b"for my daughter", b"Sample Broker", IBANS["BROKER"].encode()):
        assert text not in exported(banked, how)
        assert text in exported(banked, how, people=True)


def test_a_book_restored_without_its_lines_text_says_so(banked, store):
    with Ledger.restore(store(), io.BytesIO(exported(banked))) as copy:
        assert "bank lines have no other party" in copy.verify().notices[-1]


PETR = Person("P", "Ing. Petr Jan Vzorečník, Ph.D.", "Vzorová 22", iban=BORIS_IBAN, reference="42")


@pytest.mark.parametrize(
    ("person", "text"),
    [
        (PETR, "VZORECNIK PETR"),
        (PETR, "platba: petr vzorečník"),
        (PETR, "1011038930/5500"),
        (PETR, "cz94 5500 0000 0010 1103 8930"),
        (PETR, "VZOROVA 22, PRAHA"),
        (PETR, "/VS0000000042/SS/KS"),
        (Person("B", "Жарко Примеров"), "ZARKO PRIMEROV"),
        (Person("B", "Jörg Müster"), "MUESTER JOERG"),
        (Person("B", "Vzor s.r.o."), "VZOR S R O"),
        (Person("B", "Petr Vzor."), "VZOR PETR"),
        (Person("B", iban="SI56263300012039086"), "26330-0012039086"),
    ],
)
def test_a_person_is_found_however_the_bank_spells_them(person, text):
    assert Mentions([person]).is_in(text)


@pytest.mark.parametrize("text", ["Petra Vzorečníková", "Petr Sample", "invoice 42", "VS 421", ""])
def test_someone_else_s_text_is_not_taken_for_theirs(text):
    assert not Mentions([PETR]).is_in(text)
