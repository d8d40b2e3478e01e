"""Units, parts, classes, accounts and times, and files that use those headings for other things."""

import datetime as dt

import pytest

from tests.ledger.reading.support import events, hints, notices, reading, refusal, values, xlsx

HEAD = "date;type;investor;amount"
PRAGUE = 'time_zone = "Europe/Prague"\n'
CUT_OFF = PRAGUE + 'cut_off = "12:00"'
CLASSES = "[classes.A]\n[classes.I]"


def test_a_redemption_may_give_units_in_place_of_an_amount():
    text = f"{HEAD};units\n2024-01-31;redemption;A;;10,5\n2024-01-31;redemption;B;7,25;\n"
    assert values("units", text) == ["10.5", "None"]
    assert values("units", "date,investor,units\n2024-01-31,A,3\n", set={"type": "redemption"}) == [
        "3"
    ]


def test_a_redemption_with_neither_amount_nor_units_is_refused():
    assert "no amount column" in refusal("date,type,investor\n2024-01-31,redemption,A\n")
    assert "row 2, amount" in refusal(f"{HEAD};units\n2024-01-31;redemption;A;;\n")


def test_a_locale_does_not_multiply_a_programs_units_by_a_thousand():
    text = "date,type,investor,units\n2024-01-31,redemption,A,1.250\n"
    assert "--decimal" in refusal(text, locale="de")


@pytest.mark.parametrize("part", ["12.5%", "12,5 %", "12,500\xa0%", (0.125, "0.0%")])
def test_a_redemption_may_be_a_percentage(part):
    content = xlsx([HEAD.split(";"), ["2024-01-31", "redemption", "A", part]])
    assert values("amount", content) == ["12.5%"]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("units", "9.99"), ("Units", "n/a"), ("account", "123-45/0100"), ("time", "late")),
        *(("class", "retail"), ("settles", "T+2"), ("Account;account", "1;2"), ("Times", "2")),
    ],
)
def test_a_column_that_only_informs_changes_no_event(heading, cell):
    rows = ["2024-01-31;subscription;A;1,50", "2024-01-31;redemption;A;1.000"]
    plain = "\n".join([HEAD, *rows])
    text = "\n".join([f"{HEAD};{heading}", *(f"{row};{cell}" for row in rows)])
    assert events(text) == events(plain)
    assert repr(heading.split(";")[0]) in notices(text)


def test_an_account_is_read_on_the_rows_of_cash_alone():
    text = f"{HEAD};account\n2024-01-31;subscription;A;5;123/0100\n2024-01-31;cash_out;;5;Fees\n"
    assert events(text)[1].account == "fees"
    assert "'account' on 1 row" in notices(text)


@pytest.mark.parametrize("heading", ["class", "Share class", "Třída", "Класа"])
def test_a_fund_with_classes_reads_them(heading):
    text = f"{HEAD};{heading}\n2024-01-31;subscription;A;5;I\n"
    assert values("share_class", text, fund=CLASSES) == ["I"]
    assert "no classes" in notices(text)


def test_one_classes_net_assets_are_not_taken_for_the_funds():
    assert "class 'A'" in refusal(f"{HEAD};class\n2024-01-31;valuation;;5;A\n", fund=CLASSES)


@pytest.mark.parametrize("no", ['"false"', "false", '"NE"', '"FALSCH"', "0"])
def test_a_transfer_may_keep_its_mark(no):
    line = '{"date": "2024-01-31", "type": "transfer", "investor": "A", "to": "B", "amount": "all"'
    assert values("crystallise", f'{line}, "crystallise": {no}}}') == ["False"]
    assert hints(f'{line}, "crystallize": {no}}}') == [("map", "crystallise", "crystallize", "-")]


def test_an_index_keeps_eighteen_decimals_and_an_opening_its_age():
    level = "1.123456789012345678"
    assert values("amount", f"date,type,name,amount\n2024-01-31,index,X,{level}\n") == [level]
    text = f"{HEAD};Held since\n31.1.2024;opening;A;5;1.2.2020\n"
    assert values("held_since", text) == ["2020-02-01"]


def moment(date, time="", kind="subscription", fund=CUT_OFF):
    content = xlsx(
        [[*HEAD.split(";"), "time"], [date, kind, "A" if kind != "price" else "", 5, time]]
    )
    (event,) = events(content, fund=fund)
    return f"{event.date} {getattr(event, 'time', None)}"


@pytest.mark.parametrize(
    ("date", "time"),
    [
        *(("2024-01-31", time) for time in ("14:30", "2:30 PM", "14.30 h", "13:30Z")),
        ("2024-01-31", (dt.time(14, 30), "hh:mm")),
        ("2024-01-31", (14.5 / 24, "[h]:mm")),
        ("2024-01-31", "31.1.2024 14:30"),
        ("2024-01-31T00:00:00Z", "14:30"),
        ("31.1.2024 14:30", "14:30:00"),
        (dt.datetime.fromisoformat("2024-01-31 14:30"), ""),
        *((date, "") for date in ("2024-01-31T13:30:00Z", "2024-02-01 01:30+12:00")),
        *((date, "") for date in ("2024-01-31T1430", "2024-01-31 14:30 CET")),
    ],
)
def test_an_orders_time_is_read_on_the_funds_clock(date, time):
    assert moment(date, time) == "2024-01-31 14:30:00"


@pytest.mark.parametrize(
    ("date", "time"),
    [
        *(("2024-01-31", time) for time in ("25:00", "noon", 0.52, "0.52", "1.2.2024 14:30")),
        ("2024-01-31 11:00", "14:30"),
        ("2024-07-31 11:30 CET", ""),
    ],
)
def test_a_time_that_could_fall_on_either_side_of_the_cut_off_is_refused(date, time):
    content = xlsx([[*HEAD.split(";"), "time"], [date, "subscription", "A", 5, time]])
    assert "row 2" in refusal(content, fund=CUT_OFF)


def test_only_utc_moves_a_date_that_no_cut_off_bears_on():
    assert moment("2024-01-30T23:00:00Z", fund=PRAGUE) == "2024-01-31 None"
    assert moment("2024-07-30T22:00:00+00:00", kind="price") == "2024-07-31 None"
    assert moment("2024-01-30 23:00-05:00", kind="price") == "2024-01-30 None"


def test_without_a_zone_utc_near_midnight_gets_a_notice():
    assert "time_zone" in notices("date,type\n2024-01-30T23:00:00Z,close\n")
    assert notices("date,type\n2024-01-30T12:00:00Z,close\n") == ""


def test_a_reading_holds_columns_with_none_for_an_empty_cell():
    found = reading(f"{HEAD}\n\n2024-01-31;close;;\n2024-01-31;rebate;A;5\n")
    assert (found.numbers, found.columns["investor"]) == ([3, 4], [None, "A"])
