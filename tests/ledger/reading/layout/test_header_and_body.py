"""Headers, titles, totals and footers."""

import pytest

from tests.ledger.reading.support import HOLDINGS, events, notices, reading, refusal, values

HEADER = "date,type,investor,amount\n"
FIRST = "2024-01-31,subscription,A,100.00\n"
SECOND = "2024-02-29,subscription,B,50.00\n"
CLEAN = HEADER + FIRST + SECOND
POSITIONS = "account,name,amount\nX,Alpha,100.00\nX,Beta,50.00\n"


@pytest.mark.parametrize(
    "title",
    ["Orders\n\n", "Date:,2024-03-01,Type:,Orders\n", '"Sample" fund; orders\n', "When,,Who,\n"],
)
def test_titles_above_the_header_are_skipped(title):
    assert events(title + CLEAN) == events(CLEAN)
    assert "1 row above the header" in notices(title + CLEAN)


def test_a_clean_file_gets_no_notice():
    assert reading(CLEAN).notices == []


def test_a_header_alone_gives_no_rows_and_says_so():
    assert events(HEADER) == []
    assert "no rows" in notices(HEADER)


def test_column_order_case_and_spaces_do_not_matter():
    text = " AMOUNT ,,Investor,Type,DATE\n100,,A,subscription,2024-01-31\n"
    assert events(text) == events(HEADER + FIRST)


def test_a_repeated_header_is_skipped():
    assert events(HEADER + FIRST + "\ufeff" + HEADER.upper() + SECOND) == events(CLEAN)


def test_a_second_table_with_other_columns_is_refused():
    text = CLEAN + "date,type,amount,investor\n2024-03-31,subscription,7,8\n"
    assert "row 4" in refusal(text) and "other columns" in refusal(text)
    assert values("investor", text, rows="5") == ["8"]


def test_data_above_the_header_is_refused():
    assert "row 1: this row holds data" in refusal(FIRST + HEADER + SECOND)


@pytest.mark.parametrize(
    "footer",
    [
        *("Total,,,150.00", ",Celkem,,999", ",,Total orders,150", "2024-02-29,Вкупно,,150"),
        *(",,,150.00", "Total,subscription,,150", "2024-02-29,,TOTAL,150", "Page 1 of 1"),
        *("Exported:,2024-03-01", "Prepared by the agent, Prague, for the fund"),
    ],
)
def test_a_total_or_footer_is_skipped_and_named(footer):
    assert events(CLEAN + footer) == events(CLEAN)
    assert "row 4" in notices(CLEAN + footer)


@pytest.mark.parametrize(
    "row",
    [
        ",subscription,C,10",
        ",subscription,Total Invest,150.10",
        "2024-03-31,,Total Invest,10",
        "2024-03-31,subscripton,C,10",
        "2024-03-31",
        "2024-03-31;subscription;C;10",
        "31st of March,deposit,C,10",
        "soon,redemption,C,all",
        "2024-03-31,Total NAV,,150",
        ",,C,10",
        ",,,10",
    ],
)
@pytest.mark.parametrize("after", ["", SECOND])
def test_a_row_that_holds_data_is_never_skipped(row, after):
    assert "row 4" in refusal(f"{CLEAN}{row}\n{after}")


@pytest.mark.parametrize("investor", ["TotalEnergies", "Total Invest"])
def test_an_investor_may_be_called_total(investor):
    text = CLEAN + f"2024-03-31,subscription,{investor},150.00\n"
    assert values("investor", text) == ["A", "B", investor]


@pytest.mark.parametrize("above", [FIRST, FIRST + "2024-01-31,redemption,B,7\n"])
@pytest.mark.parametrize("label", ["Total", "CELKEM", "Вкупно:"])
def test_a_total_with_a_date_and_a_type_is_known_by_its_sum(above, label):
    text = f"{HEADER}{above}2024-01-31,subscription,{label},"
    assert events(text + "100") == events(HEADER + above)
    assert "skipped totals" in notices(text + "100")
    assert values("investor", text + "60")[-1] == label


@pytest.mark.parametrize(
    "row", ["X,TotalEnergies,150.00", "X,Total Return Fund,70", "X,Total payables,-9"]
)
def test_a_holding_may_be_called_total(row):
    assert values("name", POSITIONS + row, set=HOLDINGS)[2:] == [row.split(",")[1]]


@pytest.mark.parametrize(
    "row", ["Total,,150.02", "X,Total,150", "X,Akcie celkem,150", "Total,Shares,150"]
)
def test_a_total_of_holdings_is_not_a_holding(row):
    assert values("name", POSITIONS + row, set=HOLDINGS) == ["Alpha", "Beta"]


def test_each_section_of_holdings_may_have_its_own_total():
    text = POSITIONS + "X,Total shares,150\nX,C,1\nX,D,2\nX,Total bonds,3\nX,Total assets,153\n"
    assert values("name", text, set=HOLDINGS) == ["Alpha", "Beta", "C", "D"]


def test_the_funds_net_assets_are_not_a_holding():
    assert values("name", POSITIONS + "X,Net assets,150", set=HOLDINGS) == ["Alpha", "Beta"]
    assert "do not add up" in refusal(POSITIONS + "X,Total assets,170", set=HOLDINGS)


def test_a_section_of_one_holding_may_have_a_total():
    text = "name,amount\nA,5\nTotal shares,5\nB,6\nTotal bonds,6\nTotal,11\n"
    assert values("name", text, set=HOLDINGS) == ["A", "B"]


def test_a_name_that_starts_with_total_and_is_the_sum_above_is_left_to_the_user():
    text = POSITIONS + "X,Total Invest,150\n"
    assert "a total or a name" in refusal(text, set=HOLDINGS)
    assert values("name", text, set=HOLDINGS, rows="4") == ["Total Invest"]


def test_a_total_that_does_not_add_up_is_left_to_the_user():
    assert "do not add up" in refusal(POSITIONS + "X,Total,170\n", set=HOLDINGS)


@pytest.mark.parametrize(
    "row", ["X,Gamma,", "X,Gamma Inc.,n/a", ",Gamma", "X,,70", "X,Gamma Inc.,"]
)
@pytest.mark.parametrize("after", ["", "X,Delta,1\n"])
def test_a_holding_without_its_name_or_amount_is_refused(row, after):
    assert "row 4" in refusal(f"{POSITIONS}{row}\n{after}", set=HOLDINGS)


def test_an_unknown_column_is_skipped_and_named():
    text = "date,type,Branch,\n2024-01-31,close,Brno,x\n"
    assert "'Branch', column 4, which has no heading" in notices(text)


def test_investors_names_never_reach_the_log():
    text = "date,type,investor,name,amount\n2024-01-31,subscription,A,Sample Person,100\n"
    assert events(text) == events(HEADER + FIRST)
    assert "'name'" in notices(text)
    mixed = "date,type,investor,name,amount,side\n2024-01-31,subscription,A,Sample Person,100,\n"
    assert "does not belong" in refusal(mixed + "2024-01-31,trade,,Alpha,5,buy\n")


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("amount", "ammount"), ("date", "dtae"), ("investor", "investr"), ("ref", "Reference")],
)
def test_a_near_miss_heading_is_refused_until_mapped(right, wrong):
    clean = "date,type,investor,amount,ref\n2024-01-31,subscription,A,100.00,E1\n"
    text = clean.replace(right, wrong, 1)
    assert f"--map {right}='{wrong}'" in refusal(text)
    assert events(text, map={right: wrong}) == events(clean)


def test_a_near_miss_heading_may_be_skipped():
    text = "date,type,notes\n2024-01-31,close,private\n"
    assert values("note", text, map={"note": "-"}) == ["None"]


def test_a_heading_like_a_field_that_is_there_or_unneeded_is_just_unknown():
    text = "date,rate,size,type,amount\n2024-01-31,1,2,valuation,5\n"
    assert values("amount", text) == ["5.00"]


@pytest.mark.parametrize("second", ["Amount", "částka"])
def test_two_columns_for_one_field_are_refused(second):
    assert "both give amount" in refusal(f"date,type,amount,{second}\n2024-01-31,valuation,1,2\n")


def test_a_missing_column_is_one_problem_that_lists_the_headings():
    message = refusal("date,type,Close\n2024-01-30,price,1\n2024-01-31,price,2\n")
    assert "no amount column among 'date', 'type', 'Close'" in message
    assert "\n" not in message


def test_a_file_without_a_header_needs_its_columns_listed():
    assert "--columns" in refusal(FIRST + SECOND)
    assert events(FIRST + SECOND, columns="date,type,investor,amount") == events(CLEAN)
