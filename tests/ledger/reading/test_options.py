import pytest

from tests.ledger.reading.support import HOLDINGS, events, notices, refusal, values

PRICE = {"type": "price"}
CLOSES = "Day,amount,Close,Dividends\n2024-01-30,7,10.5,0.0\n2024-01-31,8,10.25,0.3\n"


def test_map_overrides_a_column_that_bears_the_fields_name():
    mapped = {"date": "day", "amount": "Close"}
    assert values("amount", CLOSES, set=PRICE, map=mapped) == ["10.5", "10.25"]


def test_a_mapped_column_is_not_also_read_under_its_own_name():
    text = "Name,Type,amount\nA,Bond,5\n"
    given = {"type": "holding", "date": "2024-01-31"}
    assert values("asset_type", text, set=given, map={"asset_type": "Type"}) == ["bond"]


def test_skip_zero_drops_rows_of_zero_and_counts_them():
    flags = {"set": {"type": "distribution"}, "map": {"date": "Day", "amount": "Dividends"}}
    assert "--skip-zero" in refusal(CLOSES, **flags)
    assert values("date", CLOSES, skip_zero=True, **flags) == ["2024-01-31"]
    assert "1 row with an amount of zero" in notices(CLOSES, skip_zero=True, **flags)


def test_a_set_value_is_not_read_through_the_files_style():
    text = "date;type\n31.1.2024;price\n"
    assert values("amount", text, set={"amount": "1.234"}, decimal=",", locale="de") == ["1.234"]
    assert "plain number" in refusal(text, set={"amount": "1,234"}, decimal=",")
    assert "more than one day" in refusal(text, set={"date": "01/02/2024"}, date_order="dmy")


def test_set_reaches_the_rows_whose_type_has_the_field():
    text = "date,type,amount\n2024-01-31,price,5\n2024-01-31,valuation,6\n"
    price, valuation = events(text, set={"series": "MARKET"})
    assert (price.series, valuation.type) == ("market", "valuation")


def test_translate_maps_choices_and_leaves_text_alone():
    text = "name,sector,asset_type,amount\nCash,Cash,CASH,5\nB,,Money Market,6\n"
    flags = {"set": {"type": "holding", "date": "2024-01-31"}}
    assert "--translate 'CASH'=WORD" in refusal(text, **flags)
    cash, other = events(text, translate={"Cash": "deposit"}, **flags)
    assert (cash.name, cash.sector, cash.asset_type) == ("Cash", "Cash", "deposit")
    assert other.asset_type == "money_market"


def test_translate_tells_signs_apart():
    text = "date,type,investor,amount\n2024-01-31,+,A,5\n2024-01-31,-,A,rest\n"
    words = {"+": "subscription", "-": "redemption", "rest": "all"}
    assert values("type", text, translate=words) == ["subscription", "redemption"]


@pytest.mark.parametrize(
    ("rows", "names"), [("3-4", "AB"), ("2-3", "A"), ("4-", "BC"), ("3,5", "AC"), ("1-99", "ABC")]
)
def test_rows_picks_lines_with_or_without_the_header(rows, names):
    text = "Title\nname,amount\nA,1\nB,2\nC,4\n"
    assert values("name", text, set=HOLDINGS, rows=rows) == list(names)


def test_columns_must_account_for_every_cell():
    text = "2024-01-31,500,21400\n"
    assert "--columns lists 2" in refusal(text, columns="date,amount", set=PRICE)
    assert values("amount", text, columns="date,amount,-", set=PRICE) == ["500"]
    assert values("amount", "31.1.2024;500,25\n", columns="date,amount", set=PRICE) == ["500.25"]


def test_columns_stands_in_for_a_header_that_is_there():
    text = "Day,Close\n2024-01-31,5\n"
    assert values("amount", text, columns="date,amount", set=PRICE) == ["5"]


@pytest.mark.parametrize(
    ("flag", "options"),
    [
        ("--encoding", {"encoding": "czech"}),
        ("--encoding", {"encoding": "hex"}),
        ("--decimal", {"decimal": ";"}),
        ("--date-order", {"date_order": "ydm"}),
        ("--columns", {"columns": "date,ammount"}),
        ("--columns", {"columns": "date,date"}),
        *(("--rows", {"rows": rows}) for rows in ("", "0-5", "9-2", "a", "-3", "50-60")),
        ("--map", {"map": {"sum": "type"}}),
        ("--map", {"map": {"note": "Nowhere"}}),
        ("--map", {"map": {"note": "type"}, "columns": "date,type"}),
        ("--set", {"set": {"colour": "red"}}),
        ("--set", {"set": {"type": "sale"}}),
        ("--set", {"set": {"date": "2024-02-30"}}),
        ("--set", {"set": {"note": ""}}),
        ("--set", {"set": {"note": "x"}, "map": {"note": "type"}}),
        ("--translate", {"translate": {"Futures": "future"}}),
    ],
)
def test_a_flag_that_makes_no_sense_is_refused_by_name(flag, options):
    assert flag in refusal("date,type\n2024-01-31,close\n", **options)
