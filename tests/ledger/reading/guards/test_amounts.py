"""Scales, signs, absent amounts and further spellings."""

import pytest

from tests.ledger.reading.support import HOLDINGS, events, hints, notices, refusal, values

ORDER = "date;type;investor;amount\n2024-01-31;subscription;A;1250\n"
THOUSANDS = [
    *("Přehled (v tis. Kč)", "údaje v tisících korun", "v celých tisícoch", "Zneski v tisoč CZK"),
    *("v 000 CZK", "во илјади", "(во 000)", "Beträge in Tsd.", "TCZK", "in thousands", "CZK '000"),
    *(
        "Amounts (000s)",
        "kCZK",
        "Units:;thousands",
        "tis.Kč",
        "CZK thousand",
        "in 1 000 Kč",
        "x1000",
    ),
]
MILLIONS = ["v mil. Kč", "in Mio. CZK", "CZK m", "v milijonih", "во милиони", "(millions)"]


@pytest.mark.parametrize(
    ("title", "scale"), [*((t, 1000) for t in THOUSANDS), *((t, 1000000) for t in MILLIONS)]
)
def test_a_title_or_footer_that_gives_a_scale_is_refused_until_told(title, scale):
    assert hints(f"{title}\n{ORDER}") == [("scale", "", str(scale), "1")]
    assert "--scale" in refusal(f"{title}\n{ORDER}", rows="3")
    assert "--scale" in refusal(f"{ORDER}\nNote: {title.replace(';', ' ')}\n")
    assert values("amount", f"{title}\n{ORDER}", scale=scale) == [f"{1250 * scale}.00"]
    assert values("amount", f"{title}\n{ORDER}", scale="1") == ["1250.00"]
    assert "--scale" in refusal(f"{title}\n{ORDER}", scale=100)


@pytest.mark.parametrize(
    "title",
    [
        *("Millennium Fund", "Thousand Oaks Capital", "Fond o objemu 250 mil. Kč", "Pokyny v Kč"),
        *(
            "Minimum 10 000 Kč",
            "Limit CZK 1'000",
            "Report 2000",
            "Tel. 800 100 000",
            "Orders in May",
        ),
        *("Fund investing in USD bonds", "Account 19-000/0100", "Kč k 31. 1. 2024", "Milan, Tisá"),
    ],
)
def test_a_title_that_only_looks_so_needs_no_flag(title):
    assert events(f"{title}\n{ORDER}") == events(ORDER)


@pytest.mark.parametrize("title", ["Pokyny (v EUR)", "Amounts in €", "Měna:;USD"])
def test_a_title_that_names_another_currency_is_refused(title):
    assert "the fund's currency is CZK" in refusal(f"{title}\n{ORDER}")
    assert events(f"{title}\n{ORDER}", set={"currency": "CZK"}) == events(ORDER)


@pytest.mark.parametrize(
    "heading",
    ["Částka (tis. Kč)", "Částka v tis. Kč", "Amount ('000)", "amount_k", "Betrag in TCZK"],
)
def test_a_heading_may_give_the_scale(heading):
    text = ORDER.replace("amount", heading)
    assert "--scale 1000" in refusal(text)
    assert values("amount", text, scale=1000) == ["1250000.00"]


def test_another_columns_scale_is_not_the_amounts():
    assert events(
        ORDER.replace("amount", "amount;AUM (mil. Kč)").replace("1250", "1250;7")
    ) == events(ORDER)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("currency", "tis. Kč"), ("Jednotka", "tis."), ("Multiplier", "1000"), ("X", "thousands")],
)
def test_a_cell_may_give_the_scale(heading, cell):
    text = ORDER.replace("amount", f"amount;{heading}").replace("1250", f"1250;{cell}")
    assert "--scale 1000" in refusal(text)
    assert values("amount", text, scale=1000) == ["1250000.00"]


@pytest.mark.parametrize("pence", ["105;GBp", "105;GBX", "105p;", "GBp 105;"])
def test_pence_are_scaled_and_the_pounds_beside_them_are_not(pence):
    text = f"date;type;amount;currency\n2024-01-30;price;1.00;GBP\n2024-01-31;price;{pence}\n"
    assert "--scale 0.01" in refusal(text, currency="GBP")
    assert values("amount", text, currency="GBP", scale="0.01") == ["1", "1.05"]
    assert "row 3" in refusal(text, currency="GBP", scale=1000)
    assert "row 2" in refusal(text.replace(";GBP", ";"), currency="GBP", scale="0.01")


def test_where_tells_pence_from_pounds():
    text = "date;type;amount;currency\n2024-01-30;price;1.00;GBP\n2024-01-31;price;105;GBp\n"
    assert values("amount", text, currency="GBP", where={"currency": "GBP"}) == ["1"]


def test_a_scale_leaves_units_and_parts_alone_and_does_not_guess_at_prices():
    text = (
        "date;type;investor;amount;units\n2024-01-31;redemption;A;;2\n2024-01-31;redemption;B;5%;\n"
    )
    assert events(text, scale=1000) == events(text)
    assert "row 3" in refusal(ORDER + "2024-01-30;price;;1,5\n", scale=1000)
    assert "power of ten" in refusal(ORDER, scale="1,000")


def test_signed_takes_redemptions_and_sales_that_are_all_negative():
    text = ORDER + "2024-01-31;redemption;A;-300\n2024-01-31;redemption;B;(20)\n"
    assert hints(text) == [("signed", "")]
    assert values("amount", text, signed=True) == ["1250.00", "300.00", "20.00"]
    assert "reversal" in refusal(text + "2024-01-31;redemption;C;5\n", signed=True)
    assert "above zero" in refusal(text.replace("1250", "-1250"), signed=True)
    trades = "date;type;name;side;amount\n2024-01-31;trade;X;buy;5\n2024-01-31;trade;X;sell;-4\n"
    assert values("amount", trades, signed=True) == ["5.00", "4.00"]


@pytest.mark.parametrize("nothing", ["", "-", "--", "n/a"])
def test_skip_empty_drops_only_rows_that_should_have_an_amount(nothing):
    text = f"date;type;amount\n2024-01-30;price;{nothing}\n2024-01-31;price;5\n2024-01-31;close;\n"
    assert hints(text) == [("skip_empty", "")]
    assert values("type", text, skip_empty=True) == ["price", "close"]
    assert "1 row with no amount" in notices(text, skip_empty=True)


@pytest.mark.parametrize(
    ("written", "amount"),
    [
        *(
            (text, "-12.34")
            for text in ("$(12.34)", "($12.34)", "(12.34) USD", "12.34-", "-$12.34", "$ -12.34")
        ),
        *((f"1{sign}234{sign}567.89", "1234567.89") for sign in "’´٬\u2009\u202f"),
        ("12,34,567.89", "1234567.89"),
        ("1,23,456", "123456.00"),
    ],
)
def test_further_spellings(written, amount):
    assert values("amount", f"name;amount\nA;{written}\n", currency="USD", set=HOLDINGS) == [amount]


def test_dates_may_stand_under_a_blank_heading_if_no_other_column_does():
    told = {"map": {"amount": "Close"}, "set": {"type": "price"}}
    assert values("date", ",Close\n2024-01-31,10.5\n", **told) == ["2024-01-31"]
    assert "no date column" in refusal(",,Close\n2024-01-31,2024-02-01,10.5\n", **told)


def test_a_number_under_a_percent_sign_is_not_money():
    text = "date;type;investor;Amount (%)\n2024-01-31;redemption;A;"
    assert "is a percentage" in refusal(f"{text}50")
    assert values("amount", f"{text}50 %") == ["50%"]


def test_units_are_taken_as_grouped_only_if_the_file_does_not_speak_against_it():
    text = "date;type;investor;amount;units\n2024-01-31;redemption;A;;120,125\n"
    text += "2024-01-31;redemption;B;{};\n"
    assert hints(text.format("5000.25")) == [("decimal", "", ".", ",")]
    assert values("units", text.format("5000.25"), decimal=".")[0] == "120125"
    assert values("units", text.format("5,000.25"))[0] == "120125"
    assert values("units", text.format("5000,25"))[0] == "120.125"


@pytest.mark.parametrize("footer", ["Strana 1", "Page: 1", "Page 1 of 1"])
def test_a_page_number_is_a_footer(footer):
    assert events(f"{ORDER}\n{footer}\n") == events(ORDER)
