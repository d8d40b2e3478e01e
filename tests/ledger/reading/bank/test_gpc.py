import datetime as dt

import pytest

from ledger import Refused
from tests.ledger.reading.bank.sample_statements import (
    ANNA,
    FUND,
    entries_of,
    gpc,
    gpc_header,
    gpc_item,
    read,
)

CREDIT = gpc_item(500, 2, "192000145399", "0800", "700101", "0308", "700102", "Žofie Vzorová")
ONE = gpc(gpc_header(-100, 400), CREDIT)


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8", "utf-8-sig"])
def test_an_item_gives_its_party_and_its_variable_symbol_alone(encoding):
    (found,) = read(ONE.decode("cp1250").encode(encoding)).statements
    assert found[2:7] == (FUND, dt.date(2024, 7, 1), dt.date(2024, 7, 2), -100, 400)
    (item,) = found.entries
    assert (item.row, item.amount, item.is_return) == (2, 500, False)
    assert (item.party_name, item.party_account) == ("Žofie Vzorová", "19-2000145399/0800")
    assert item.remittance == ("", ("VS:700101",), ())


def test_the_booking_date_is_the_last_field_or_else_the_headers_date():
    found = entries_of(gpc(gpc_header(0, 2), gpc_item(1, 2, on="010724"), gpc_item(1, 2)))
    assert [each.date for each in found] == [dt.date(2024, 7, 1), dt.date(2024, 7, 2)]


@pytest.mark.parametrize(
    ("codes", "amounts"),
    [
        ("1245", [-1, 20, 300, -4000]),
        ("1234", [-1, 20, 300, -4000]),
        ("124", [-1, 20, 300]),
        ("124", [-1, 20, -300]),
    ],
)
def test_the_balances_decide_which_way_code_4_goes(codes, amounts):
    items = (gpc_item(abs(amount), code) for code, amount in zip(codes, amounts, strict=True))
    found = entries_of(gpc(gpc_header(0, sum(amounts)), *items))
    assert [(e.amount, e.is_return) for e in found] == [(n, abs(n) > 20) for n in amounts]


def test_constant_symbol_6_marks_a_return():
    assert entries_of(gpc(gpc_header(0, 1), gpc_item(1, 2, ks="6")))[0].is_return


@pytest.mark.parametrize("own", [[ANNA], ["19-2000145399/0800"], None])
def test_permuted_accounts_are_put_in_order(own):
    # 000019 2000145399 and 000000 1011038930, as digits 16, 14, 15, 12, 7-11, 13, 1-6.
    header = gpc_header(0, 1, "9394200015000019", filler="CZ650800MB")
    (found,) = read(gpc(header, gpc_item(1, 2, "0933101108000000", "5500")), own).statements
    assert found.account == (own or ["19-2000145399/0800"])[0]
    assert found.entries[0].party_account == "1011038930/5500"


def test_text_records_belong_to_the_item_before_them():
    text = [f"076{'':32}Poznámka", f"078{'Vklad 700':>70}", "079101 díky"]
    first, second = entries_of(gpc(gpc_header(0, 501), CREDIT, *text, gpc_item(1, 2, text="Úrok")))
    assert first.remittance.free_text == ("Poznámka", "Vklad 700101 díky")
    assert (second.party_name, second.remittance.free_text) == ("", ("Úrok",))


@pytest.mark.parametrize(
    "records",
    [
        [
            gpc_header(0, 1),
            gpc_item(1, 2, kind="0203"),
            gpc_header(0, 9),
            gpc_item(9, 2, kind="0978"),
        ],
        [gpc_header(0, 1, name="CZK Fond"), gpc_item(1, 2), gpc_header(9, 9, name="EUR Fond")],
    ],
)
def test_another_currency_under_the_same_number_is_left_out(records):
    file = read(gpc(*records))
    assert [each.closing for each in file.statements] == [1]
    assert "1001 (EUR)" in file.notices[0]


def test_a_fund_in_a_foreign_currency_is_told_that_the_file_names_none():
    assert read(ONE).notices == []
    assert read(ONE, currency="EUR").notices == [
        "bank does not say its currency, and was read as EUR."
    ]


def test_a_number_that_the_fund_has_at_two_banks_is_not_guessed():
    with pytest.raises(Refused, match="names no bank"):
        read(ONE, [FUND, "1001/0100"])
    named = gpc(gpc_header(0, 0, filler="CZ000100"))
    assert read(named, [FUND, "1001/0100"]).statements[0].account == "1001/0100"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (gpc(gpc_header(0, 499), CREDIT), "row 1: the booked entries, 5.00 CZK in all"),
        (gpc(gpc_header(0, 3), gpc_item(1, 4)), "do not lead from"),
        (gpc(gpc_header(0, 1), gpc_item(1, 7)), "row 2, 61 '7': this is neither"),
        (gpc(gpc_header(0, 1), gpc_item(1, 2, on="310224")), "row 2, 123-128 '310224'"),
        (gpc(gpc_header(0, 0), "Celkem"), "row 2: this is no record"),
        (ONE.replace(b"500", b"5 0"), "row 2, 49-60"),
        (ONE.replace(b"-", b"x"), "not a sign"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_statement_that_cannot_be_trusted_is_refused(content, said):
    with pytest.raises(Refused, match=said):
        read(content)


def test_a_statement_cut_at_any_byte_is_refused():
    for length in range(len(ONE) - len("\r\n")):
        with pytest.raises(Refused):
            read(ONE[:length])
