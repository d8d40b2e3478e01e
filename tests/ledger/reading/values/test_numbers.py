from decimal import Context, localcontext

import pytest

from tests.ledger.reading.support import HOLDINGS, notices, refusal, values


def column(*amounts, kind="valuation"):
    return "date;type;amount\n" + "".join(f"2024-01-31;{kind};{amount}\n" for amount in amounts)


@pytest.mark.parametrize(
    "written",
    [
        *("1234.50", "1234,5", "1 234,50", "1\xa0234,50", "1\u202f234,50", "1\u2009234,50"),
        *("1.234,50", "1,234.50", "1'234.50", "1’234.50", "+1234.50", " 1234.500 ", "１２３４.５"),
        *("1 234,50 Kč", "CZK 1,234.50", "1234.50czk", "Kč1234,50"),
    ],
)
def test_an_amount_is_read_in_any_ordinary_style(written):
    assert values("amount", column(written)) == ["1234.50"]


def test_a_dash_may_stand_for_no_cents():
    assert values("amount", column("1.234,- Kč", "20,–")) == ["1234.00", "20.00"]


@pytest.mark.parametrize(
    "written", ["-1 234,50", "−1234.50", "(1,234.50)", "1234,50-", "-Kč 1234.5"]
)
def test_a_holding_may_be_negative_in_any_notation(written):
    assert values("amount", f"name;amount\nA;{written}\n", set=HOLDINGS) == ["-1234.50"]


@pytest.mark.parametrize("written", ["1,234", "1.234"])
def test_one_mark_before_three_digits_is_refused_until_something_settles_it(written):
    message = refusal(column(written, "500"))
    assert "row 2" in message and "--decimal" in message and "1.234" in message


def test_one_telling_amount_settles_the_whole_file():
    assert values("amount", column("1,234", "10.50")) == ["1234.00", "10.50"]
    assert values("amount", column("1.234", "1.000.000")) == ["1234.00", "1000000.00"]
    assert values("amount", column("1,234", "0,125", kind="price")) == ["1.234", "0.125"]


def test_the_flag_or_the_locale_settles_what_the_file_does_not():
    prices = column("1,234", kind="price")
    assert (
        values("amount", prices, decimal=".") == values("amount", prices, locale="en") == ["1234"]
    )
    assert values("amount", prices, decimal=",") == values("amount", prices, locale="cs")
    assert values("amount", prices, locale="cs") == ["1.234"]
    assert "decimal comma, as in the fund's locale" in notices(prices, locale="cs")


def test_the_file_outranks_the_locale():
    assert values("amount", column("1.234", "1.25", kind="price"), locale="de") == ["1.234", "1.25"]


def test_the_locale_does_not_multiply_a_programs_price_by_a_thousand():
    assert "--decimal" in refusal("date,type,amount\n2024-01-31,price,1.234\n", locale="cs")
    line = '{"date": "2024-01-31", "type": "valuation", "amount": "100.000"}'
    assert "--decimal" in refusal(line, currency="KWD", locale="de")


def test_a_file_has_one_style():
    assert "row 4" in refusal(column("1,50", "2,50", "3.50"))
    assert "--decimal says" in refusal(column("3.50"), decimal=",")


def test_a_skipped_total_has_no_say_in_the_style():
    assert "--decimal" in refusal(column("1,234") + "Total;;1234.00\n")


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("1.23E+08", "cut this number short"),
        ("1,23457E+11", "cut this number short"),
        ("100 EUR", "not the fund's currency"),
        ("$100", "not the fund's currency"),
        ("100x", "not the fund's currency"),
        ("100²", "not the fund's currency"),
        ("10.005,123", "has 2 decimals"),
        ("-5", "cannot be negative"),
        ("#REF!", "shows an error"),
        ("#HODNOTA!", "shows an error"),
        ("9" * 41, "at most 40 digits"),
        *((text, "not a number") for text in ("NaN", "inf", "12 34", "1,23,45", "1_000", "--5")),
        *(
            (text, "not a number")
            for text in ("1.2.3", "1,234 567", "(-5)", "10-20", "Kč.50", "-all")
        ),
    ],
)
def test_what_is_not_an_exact_amount_of_the_funds_money_is_refused(written, cause):
    assert cause in refusal(column(written))


def test_a_heading_may_name_the_funds_currency_and_no_other():
    assert values("amount", "date,type,Amount (CZK)\n2024-01-31,valuation,5\n") == ["5.00"]
    assert "in EUR" in refusal("date,type,Amount (EUR)\n2024-01-31,valuation,5\n")
    assert "in €" in refusal("date,type,NAV €\n2024-01-31,valuation,5\n", map={"amount": "NAV €"})


@pytest.mark.parametrize("heading", ["currency", "Měna", "Valuta"])
def test_a_currency_column_must_name_the_funds_currency_on_an_order(heading):
    order = f"date,type,investor,amount,{heading}\n2024-01-31,subscription,A,5,"
    assert values("amount", order + "czk") == values("amount", order + "Kč") == ["5.00"]
    assert "currency 'EUR': the fund's currency is CZK" in refusal(order + "EUR")


def test_a_holding_keeps_its_own_currency():
    assert values("currency", "name,amount,currency\nA,5,USD\n", set=HOLDINGS) == ["USD"]


def test_a_rate_needs_a_percent_sign_in_the_cell_or_the_heading():
    assert values("ter", "name;amount;ter\nA;5;0,850 %\n", set=HOLDINGS) == ["0.85%"]
    assert values("ter", "name;amount;TER (%)\nA;5;0,85\n", set=HOLDINGS) == ["0.85%"]
    assert "fraction or a percentage" in refusal("name;amount;ter\nA;5;0,85\n", set=HOLDINGS)


def test_the_callers_decimal_context_changes_nothing():
    text = "name;amount\nA;1 234 567,89\nB;-0,01\nTotal equities;1 234 567,88\n"
    with localcontext(Context(prec=2)):
        assert values("amount", text, set=HOLDINGS) == ["1234567.89", "-0.01"]
