import datetime as dt
import hashlib

import pytest

from ledger import Refused
from ledger.reading.bank import bank_xml
from tests.ledger.reading.bank.sample_statements import (
    ANNA,
    BORIS,
    FUND,
    camt,
    detail,
    entries_of,
    entry,
    money,
    party,
    read,
    statement,
    tag,
    unsigned,
)

ONE = camt(statement(entry("5.00", detail(parties=party("Dbtr", ANNA, "Anna Vzorová")))))


def read_entry(*arguments, terms=None, **options):
    return entries_of(camt(statement(entry(*arguments, **options))), **terms or {})


def charges(amount, included=""):
    return tag("Chrgs/Rcrd", money(-amount) + tag("ChrgInclInd", included))


@pytest.mark.parametrize("version", range(2, 14))
def test_only_booked_entries_count_and_on_their_booking_date(version):
    entries = entry("5.00"), entry("7", status="PDNG"), entry("0"), entry("-0.5", on="2024-07-03")
    file = read(camt(statement(*entries), version=version))
    (found,) = file.statements
    assert [(e.date.day, e.amount, e.booking) for e in found.entries] == [(2, 500, 1), (3, -50, 2)]
    assert found[2:7] == (FUND, dt.date(2024, 7, 2), dt.date(2024, 7, 3), 100_000, 100_450)
    assert file.notices == ["bank: skipped 1 item that the bank has not booked."]


@pytest.mark.parametrize(
    ("written", "day"),
    [
        ("2024-07-02T22:30:00Z", 3),
        ("2024-07-02T21:59:59.123456789+00:00", 2),
        ("2024-07-03T00:30:00+03:00", 2),
        ("2024-07-02T23:30:00", 2),
        ("2024-07-02-10:00", 2),
    ],
)
def test_a_time_is_turned_into_the_funds_zone_before_its_date_is_taken(written, day):
    (found,) = read_entry("1", on=written, terms={"time_zone": "Europe/Prague"})
    assert found.date == dt.date(2024, 7, day)


def test_a_fund_with_no_zone_keeps_the_written_date_and_is_told():
    file = read(camt(statement(entry("1", on="2024-07-02T22:30:00Z"))))
    assert file.statements[0].entries[0].date.day == 2
    assert "set time_zone" in file.notices[0]


def test_a_batch_is_split_only_into_details_that_add_up_to_it():
    parts = [tag("Btch/PmtInfId", "PAY-7"), detail(2, end_to_end="A"), detail(1, end_to_end="B")]
    text = tag("AddtlNtryInf", "first of them 700101")
    split = read_entry("-3.00", *parts, more=text)
    assert [(e.amount, e.booking, e.ids, e.fault, e.remittance.free_text) for e in split] == [
        (-200, 1, ("A", "PAY-7"), "", ()),
        (-100, 1, ("B", "PAY-7"), "", ()),
    ]
    (whole,) = read_entry("-4.00", *parts)
    assert (whole.amount, whole.ids, bool(whole.fault)) == (-400, ("PAY-7",), True)


@pytest.mark.parametrize("details", [[detail(6)], [tag("Btch/NbOfTxs", "2"), detail()]])
def test_one_detail_of_a_larger_entry_does_not_speak_for_all_of_it(details):
    assert "batch" in read_entry("10", *details)[0].fault


@pytest.mark.parametrize(
    ("amount", "details", "more", "expected"),
    [
        (-1005, [detail(1000, charges(5))], "", [(-1005, -5)]),
        (-1005, [detail(1000)], charges(5), [(-1005, -5)]),
        (-1005, [detail(1000, tag("Chrgs", unsigned(5)))], "", [(-1005, -5)]),
        (-1005, [detail(None, charges(5, "true"))], "", [(-1005, -5)]),
        (995, [detail(1000, charges(5))], "", [(995, -5)]),
        (-1000, [detail(1000, charges(5))], "", [(-1000, 0)]),
        (-1000, [detail(None, charges(5, "false"))], "", [(-1000, 0)]),
        (-1000, [detail(1000, tag("Chrgs", unsigned("0.125")))], "", [(-1000, 0)]),
        (-5, [detail(None, charges(5, "true"))], "", [(-5, 0)]),
        (-37, [detail(10, charges(5)), detail(20, charges(2))], "", [(-15, -5), (-22, -2)]),
        (-30, [detail(10, charges(5)), detail(20, charges(2))], "", [(-10, 0), (-20, 0)]),
        (-35, [detail(10), detail(20)], charges(5), [(-15, -5), (-20, 0)]),
    ],
)
def test_a_charge_counts_only_where_it_is_inside_the_amount(amount, details, more, expected):
    found = read_entry(amount, *details, more=more)
    assert [(e.amount / 100, e.charge / 100) for e in found] == expected
    assert not any(e.fault for e in found)


def test_a_domestic_number_is_given_its_banks_code():
    number = tag("DbtrAcct/Id/Othr/Id", "0000192000145399")
    bank = tag("RltdAgts/DbtrAgt/FinInstnId/Othr/Id", "0800")
    assert read_entry(1, detail(1, bank, parties=number))[0].party_account == "19-2000145399/0800"


@pytest.mark.parametrize(
    "parties",
    [
        party("Dbtr", BORIS, "Boris") + party("Cdtr", FUND, "Fund"),
        party("Dbtr", FUND, "Fund") + party("Cdtr", BORIS, "Boris"),
        party("Dbtr", "1001/0800", "Fund") + party("Cdtr", BORIS, "Boris"),
        party("Dbtr", "", "Fund") + party("Cdtr", BORIS, "Boris"),
    ],
)
def test_the_other_party_of_a_return_is_never_the_fund(parties):
    (found,) = read_entry(1, detail(parties=parties), more=tag("RvslInd", "true"))
    assert (found.party_name, found.party_account, found.is_return) == ("Boris", BORIS, True)


@pytest.mark.parametrize(
    ("given", "is_return"),
    [
        (detail(symbols=["KS:5"]), True),
        (detail(symbols=["KS:0006"]), True),
        (detail(end_to_end="/VS1/SS/KS5"), True),
        (detail(symbols=["KS:0558", "VS:5", "SS:6"]), False),
        (detail(None, tag("RtrInf/Rsn/Cd", "AC04")), True),
        (detail(None, tag("BkTxCd/Domn/Fmly/SubFmlyCd", "RRTN")), True),
    ],
)
def test_a_return_is_known_by_its_mark(given, is_return):
    assert read_entry(1, given)[0].is_return == is_return


def test_a_constant_symbol_marks_no_return_outside_czechia():
    slovak = "SK3112000000198742637541"
    content = camt(statement(entry(1, detail(symbols=["KS:5"])), account=tag("Id/IBAN", slovak)))
    assert not entries_of(content, own=[slovak])[0].is_return


def test_only_the_variable_symbol_can_be_taken_for_a_reference():
    typed = tag("RmtInf/Strd/CdtrRefInf", tag("Tp/CdOrPrtry/Prtry", "SS") + tag("Ref", "700104"))
    symbols = ["VS:0000700101", "SS:700102", "KS:0308", "RF18539007547034"]
    given = detail(None, typed, symbols=symbols, text="SS: 700103", end_to_end="NOTPROVIDED")
    (found,) = read_entry(1, given, more=tag("AddtlNtryInf", "Vklad\n&#x9b;&#x202e;dnes"))
    assert found.ids == ()
    assert found.remittance == ("", ("VS:700101", "RF18539007547034"), ("SS700103", "Vklad dnes"))


def test_an_entry_has_the_ref_that_format_2_gave_it():
    def digest(text, length):
        return hashlib.sha256(text.encode()).hexdigest()[:length]

    reference = tag("AcctSvcrRef", "7001")
    content = camt(
        statement(
            entry(-3, detail(2), detail(1), more=reference),
            entry(-35, detail(10), detail(20), more=reference + charges(5)),
            entry(4, more=reference, on="2024-07-02T23:30:00Z"),
            entry(3, more=reference + tag("RvslInd", "true")),
            entry(1, detail(parties=party("Dbtr", name="Anna")), more=tag("AcctSvcrRef", "ANNA1")),
            entry(1, more=tag("AcctSvcrRef", "NONREF")),
            account=tag("Id/Othr/Id", "1001/0800"),
        )
    )
    refs = [each.release_ref for each in entries_of(content, time_zone="Europe/Prague")]
    assert [ref.removeprefix(f"BANK-{digest(FUND, 4)}-") for ref in refs] == [
        *("7001-20240702-1", "7001-20240702-2", "", "", "7001-20240702-4", "7001-20240702-R1"),
        *(f"{digest('ANNA1', 20)}-20240702-1", ""),
    ]


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "windows-1250"])
def test_the_declared_encoding_is_read(encoding):
    content = ONE.decode().replace("UTF-8", encoding).encode(encoding)
    assert entries_of(content)[0].party_name == "Anna Vzorová"


def test_a_statement_inside_an_envelope_is_read():
    assert entries_of(ONE.replace(b"<Document", b"<Envelope><Document") + b"</Envelope>")


def with_doctype(declared):
    return ONE.replace(b"<Document", b"<!DOCTYPE Document [%s]><Document" % declared)


LAUGHS = b'<!ENTITY a0 "ha">' + b"".join(
    b'<!ENTITY a%d "%s">' % (n + 1, b"&a%d;" % n * 10) for n in range(9)
)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (ONE.replace(b">1005.00<", b">1005.01<"), "5.00 CZK in all, do not lead from"),
        (ONE.replace(b'CZK">5.00', b'EUR">5.00'), "row 6: this is in 'EUR'"),
        (camt(statement(entry("1"), entry("5.001"), balances={"OPBD": 0})), "row 6, Amt"),
        (ONE.replace(b">5.00<", b">5e0<"), "not an amount"),
        (ONE.replace(b"CRDT", b"PLUS"), "neither CRDT nor DBIT"),
        (ONE.replace(b"2024-07-02", b"2024-02-30"), "needs its date"),
        (ONE.replace(b"001.04", b"001.14"), "version from 2 to 13"),
        (ONE.replace(b"BkToCstmrStmt", b"BkToCstmrAcctRpt"), "camt.052, an intraday report"),
        (ONE.replace(b"BkToCstmrStmt", b"BkToCstmrDbtCdtNtfctn"), "camt.054, a notification"),
        (camt(), "holds no statement"),
        (ONE.replace(b"UTF-8", b"martian"), "encoding that cannot be read"),
        (with_doctype(LAUGHS).replace(b"Anna", b"&a9;"), "DOCTYPE"),
        (with_doctype(b'<!ENTITY own SYSTEM "own.txt">').replace(b"Anna", b"&own;"), "DOCTYPE"),
        (ONE.replace(b"Anna", b"<a>" * 50 + b"</a>" * 50), "40 levels"),
        (ONE.replace(b"Anna", b"a" * 200_000), "bytes in one element"),
        (ONE.replace(b"Anna", b"a" * 40_000), "characters of text in one entry"),
        (ONE + b" " * bank_xml.MOST_XML_BYTES, "67,108,864 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_statement_that_cannot_be_trusted_is_refused(content, said):
    with pytest.raises(Refused, match=said) as refused:
        read(content)
    assert all(problem.file == "bank" and problem.remedy for problem in refused.value.problems)


def test_a_statement_cut_at_any_byte_is_refused():
    for length in range(ONE.index(b"<Stmt>"), len(ONE)):
        with pytest.raises(Refused, match="cut short"):
            read(ONE[:length])
