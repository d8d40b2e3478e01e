import datetime as dt

import pytest

from events.validation import to_terms
from ledger import Refused
from ledger.reading.bank import bank_xml
from ledger.reading.bank.camt import read_bank_statements
from tests.ledger.bank.sample_bank import IBANS, detail, entry, statement
from tests.support import SHARED, needs_shared, terms_of

ONE = statement(entry("2024-03-01", "5.00", "A", "ANNA", name="Anna Vzorová"))


def read(content, currency="CZK"):
    return read_bank_statements(content, "bank.xml", to_terms(terms_of(currency=currency), ""))


@pytest.mark.parametrize("version", range(2, 9))
def test_only_booked_entries_count_and_on_their_booking_date(version):
    (found,) = read(
        statement(
            entry("2024-03-01", "5.00", "A", "ANNA"),
            entry("2024-03-02", "7", "B", "ANNA", status="PDNG"),
            entry("2024-03-03", "-0.5", "C", "BORIS"),
            version=version,
        )
    )
    assert found.not_booked == 1
    assert [(e.date, e.amount, e.bank_reference, e.counterparty_iban) for e in found.entries] == [
        (dt.date(2024, 3, 1), 500, "A", IBANS["ANNA"]),
        (dt.date(2024, 3, 3), -50, "C", IBANS["BORIS"]),
    ]


def test_a_batch_is_split_only_into_details_that_add_up_to_it():
    parts = [detail("-2.00", "ANNA"), detail("-1.00", "BORIS")]
    (whole,) = read(statement(entry("2024-03-01", "-3.00", "A", details=parts)))
    (short,) = read(statement(entry("2024-03-01", "-4.00", "A", details=parts)))
    assert [(e.amount, e.place, e.fault) for e in whole.entries] == [(-200, 1, ""), (-100, 2, "")]
    assert [(e.amount, bool(e.fault)) for e in short.entries] == [(-400, True)]


def test_a_czech_account_number_is_read_as_its_iban():
    (found,) = read(statement(entry("2024-03-01", "1", "A", "19-2000145399/0800")))
    assert found.entries[0].counterparty_iban == "CZ6508000000192000145399"


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "windows-1250"])
def test_the_declared_encoding_is_read(encoding):
    content = ONE.decode().replace("UTF-8", encoding).encode(encoding)
    assert bank_xml.is_xml(content)
    assert read(content)[0].entries[0].names == ("Anna Vzorová",)


def with_doctype(declared):
    return ONE.replace(b"<Document", b"<!DOCTYPE Document [%s]><Document" % declared)


LAUGHS = b'<!ENTITY a0 "ha">' + b"".join(
    b'<!ENTITY a%d "%s">' % (n + 1, b"&a%d;" % n * 10) for n in range(9)
)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (statement(entry("2024-03-01", "5.00", "A"), closing="1005.01"), "do not lead from"),
        (ONE.replace(b"CZK", b"EUR"), "in 'EUR', and the fund's currency is CZK"),
        (ONE.replace(b"CLBD", b"CLAV"), "lacks its opening or its closing"),
        (statement(entry("2024-03-01", "5.001", "A")), "row 6, Amt"),
        (ONE.replace(b">5.00<", b">5e0<"), "not an amount"),
        (ONE.replace(b"2024-03-01", b"2024-02-30"), "needs its date"),
        (ONE.replace(b"001.04", b"001.09"), "version from 2 to 8"),
        (ONE.replace(b"camt.053", b"camt.052"), "this is camt.052"),
        (ONE.replace(b"UTF-8", b"martian"), "encoding that cannot be read"),
        (with_doctype(LAUGHS).replace(b"Anna", b"&a9;"), "DOCTYPE"),
        (with_doctype(b'<!ENTITY own SYSTEM "own.txt">').replace(b"Anna", b"&own;"), "DOCTYPE"),
        (ONE.replace(b"Anna", b"<a>" * 50 + b"</a>" * 50), "40 levels"),
        (ONE.replace(b"Anna", b"a" * 200_000), "bytes in one element"),
        (ONE + b" " * bank_xml.MOST_XML_BYTES, "67,108,864 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_statement_that_cannot_be_trusted_is_refused(content, said):
    with pytest.raises(Refused, match=said) as refused:
        read(content)
    assert all(problem.file == "bank.xml" and problem.remedy for problem in refused.value.problems)


def test_a_statement_cut_at_any_byte_is_refused():
    for length in range(len(ONE)):
        with pytest.raises(Refused, match="cut short"):
            read(ONE[:length])


@needs_shared
def test_the_coherent_real_sample_is_read():
    found = read((SHARED / "real/bank/camt053.v2.multi.statement.xml").read_bytes(), "EUR")
    assert [[e.amount for e in each.entries] for each in found] == [[885], [-700]]


@needs_shared
@pytest.mark.parametrize("version", [4, 8])
def test_the_incoherent_real_samples_are_refused_for_their_balances(version):
    with pytest.raises(Refused, match=r"do not lead from the opening balance of 18\.15"):
        read((SHARED / f"real/bank/camt053.v{version}.xml").read_bytes(), "EUR")
