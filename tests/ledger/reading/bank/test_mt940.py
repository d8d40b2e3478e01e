import datetime as dt

import pytest

from ledger import Refused
from tests.ledger.reading.bank.sample_statements import ANNA, FUND, entries_of, mt940, read

CREDIT = ":61:2407020702C5,NTRFNONREF"
ONE = mt940(CREDIT, ":86:Žofie Vzorová", closing="62F:C240702CZK1005,")
DOMESTIC = "19-2000145399/0800"


def test_a_reversal_goes_the_other_way_and_an_expected_entry_is_not_booked():
    marks = ("C1,", "DK20,5", "RC300,", "RDK4000,00", "EC7,")
    file = read(
        mt940(*(f":61:240702{m}NTRFPAY-1//9" for m in marks), closing="62F:C240702CZK4680,5")
    )
    found = file.statements[0].entries
    assert [(e.row, e.amount, e.is_return) for e in found] == [
        (5, 100, False),
        (6, -2050, False),
        (7, -30_000, True),
        (8, 400_000, True),
    ]
    assert (found[0].ids, found[0].code) == (("PAY-1",), "NTRF")
    assert "skipped 1 item" in file.notices[0]


@pytest.mark.parametrize(
    ("dates", "day"),
    [
        ("2412310102", dt.date(2025, 1, 2)),
        ("2501021231", dt.date(2024, 12, 31)),
        ("2502300102", dt.date(2025, 1, 2)),
        ("241231", dt.date(2024, 12, 31)),
        ("2412310000", dt.date(2024, 12, 31)),
        ("241115", dt.date(2025, 1, 2)),
    ],
)
def test_an_entry_is_dated_by_its_booking_and_not_by_its_value(dates, day):
    balances = {"opening": "60F:D241230CZK5,", "closing": "62F:C250102CZK0,"}
    assert entries_of(mt940(f":61:{dates}C5,NTRF", **balances))[0].date == day


@pytest.mark.parametrize(
    "account",
    [f"{FUND}CZK", f"GIBACZPX/{FUND}", f"/{FUND}", "0800/1001", "1001/0800", "0000001001"],
)
def test_the_account_is_known_however_the_bank_writes_it(account):
    assert read(mt940(account=account)).statements[0].account == FUND


@pytest.mark.parametrize(
    ("text", "name", "account", "remittance"),
    [
        (
            f"166?20EREF+E-1?21SVWZ+Einzahlung Referenz 70?220101\n?31{ANNA}?32Anna Sample",
            *("Anna Sample", ANNA, ("E-1", (), ("Einzahlung Referenz 700101",))),
        ),
        (
            "111?20PLATBA?21000019-2000145399/0800\n?22VS:0000700101?23SS:700102?24KS:\n?25Vklad?26.",
            *("", DOMESTIC, ("", ("VS:700101",), ("PLATBA Vklad",))),
        ),
        (
            "999\n?20VS700101\n?21SS700102\n?22KS0308\n?2412/2024\n?300800?3119-2000145399?32Anna",
            *("Anna", DOMESTIC, ("", ("VS:700101",), ("12/2024",))),
        ),
        (
            f"020~20Wplata~21700101~3011401081~310000267002~32Anna~33Sample~38{ANNA}",
            *("Anna Sample", ANNA, ("", (), ("Wplata 700101",))),
        ),
        (
            f"911 COLLECT; Z RACH.: \n{ANNA}; OD: ANNA; TYT.: WPLATA 700101; \nTNR: 179171",
            *("ANNA", ANNA, ("", (), ("WPLATA 700101",))),
        ),
        (
            f"/EREF/E-1//CNTP/{ANNA}/GIBACZPX/Anna Sam\nple///REMI/USTD//Inleg 7/2024/",
            *("Anna Sample", ANNA, ("E-1", (), ("Inleg 7/2024",))),
        ),
        (
            f"/TRTP/SEPA/IBAN/{ANNA}/BIC/GIBACZPX/NAME/Anna/REMI/STRD/CUR/700101/EREF/NOTPROVIDED",
            *("Anna", ANNA, ("", ("700101",), ())),
        ),
        (
            f"{'Vklad':61}7001\n01 od\n{ANNA} at 10\n:12:30",
            *("", "", ("", (), (f"Vklad 700101 od {ANNA} at 10 :12:30",))),
        ),
    ],
    ids=["German", "Czech", "Slovak", "Polish", "Polish labels", "Dutch", "Dutch too", "plain"],
)
def test_the_usual_layouts_give_their_party_and_references(text, name, account, remittance):
    (found,) = entries_of(mt940(CREDIT, f":86:{text}", closing="62F:C240702CZK1005,"))
    assert (found.party_name, found.party_account, found.remittance) == (name, account, remittance)


@pytest.mark.parametrize("text", ["111?24KS:0005", "/RTRN/AC04/", "159?20EREF+E-1"])
def test_a_return_is_known_by_its_mark(text):
    assert entries_of(mt940(CREDIT, f":86:{text}", closing="62F:C240702CZK1005,"))[0].is_return


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250", "cp852"])
def test_the_usual_code_pages_are_read(encoding):
    (found,) = entries_of(ONE.decode().encode(encoding))
    assert found.remittance.free_text == ("Žofie Vzorová",)


def test_swifts_envelope_and_a_note_on_the_statement_are_no_entrys_text():
    content = b"{1:F01SAMPLE}{2:O940}{4:" + ONE.replace(b"-\r\n", b":86:700101\r\n-}{5:}")
    assert entries_of(content)[0].remittance.free_text == ("Žofie Vzorová",)


def test_pages_are_joined_and_a_missing_one_is_refused():
    first = mt940(CREDIT, closing="62M:C240702CZK1005,")
    second = mt940(CREDIT, opening="60M:C240702CZK1005,", closing="62M:C240702CZK1010,")
    third = mt940(CREDIT, opening="60M:C240702CZK1010,", closing="62F:C240702CZK1015,")
    file = read(first + second + third + mt940())
    assert [(s.opening, s.closing, [e.booking for e in s.entries]) for s in file.statements] == [
        (100_000, 101_500, [1, 2, 3]),
        (100_000, 100_000, []),
    ]
    assert file.notices == []
    with pytest.raises(Refused, match="do not lead from"):
        read(first + third)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (mt940(CREDIT), "row 2: the booked entries, 5.00 CZK in all"),
        (mt940(CREDIT, opening="34F:CZK0,", closing="90C:1CZK5,"), "MT942, an intraday report"),
        (ONE.replace(b"C5,", b"C5,001"), "row 5, :61: '5.001'"),
        (ONE.replace(b"C5,", b"X5,"), "row 5, :61: .* not an entry"),
        (ONE.replace(b"0702C5", b"1302C5"), "needs its date"),
        (ONE.replace(b"CZK1005", b"EUR1005"), "row 7: this is in 'EUR'"),
        (ONE.replace(b"CZK1005", b"CZK1 005"), "not a balance"),
        (ONE + CREDIT.encode(), "row 9, :61:: this field belongs to no statement"),
        (ONE + b":20:NEXT", "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_statement_that_cannot_be_trusted_is_refused(content, said):
    with pytest.raises(Refused, match=said):
        read(content)


def test_a_statement_cut_before_the_end_of_its_closing_balance_is_refused():
    for length in range(ONE.rindex(b",")):
        with pytest.raises(Refused):
            read(ONE[:length])
