import pytest

from tests.ledger.reading.support import events, notices, reading, refusal, values

FIRST = '{"date": "2024-01-31", "type": "subscription", "investor": 1001, "amount": 0.10}'
SECOND = '{"Type": "CLOSE", "date": "31.1.2024", "note": null}'
AS_CSV = "date,type,investor,amount\n2024-01-31,subscription,1001,0.10\n2024-01-31,close,,\n"


def valuation(amount):
    return f'{{"date": "2024-01-31", "type": "valuation", "amount": {amount}}}'


@pytest.mark.parametrize(
    "text",
    [
        f"{FIRST}\n{SECOND}\n",
        f"\ufeff// export\r{FIRST}\r\r{SECOND}",
        f"[{FIRST}, {SECOND}]",
        f"[\n  {FIRST},\n  {SECOND[:-1]},\n}},\n]\n",
        f"{FIRST}\n{SECOND}\n".replace(", ", ",\n  "),
    ],
)
def test_json_gives_the_same_events_as_csv(text):
    assert events(text) == events(AS_CSV)


def test_a_number_is_read_from_its_text_whatever_the_locale():
    assert values("amount", valuation("9007199254740993.01")) == ["9007199254740993.01"]
    assert values("amount", valuation("1.000"), locale="de", decimal=",") == ["1.00"]
    assert values("amount", valuation("1.5e3")) == ["1500.00"]


def test_rows_are_lines_or_places_in_a_one_line_array():
    assert [row for row, _ in reading(f"{FIRST}\n\n{SECOND}").rows] == [1, 3]
    assert [row for row, _ in reading(f"[{FIRST},{SECOND}]").rows] == [1, 2]


@pytest.mark.parametrize(
    ("amount", "cause"),
    [
        ("NaN", "not a finite number"),
        ("-Infinity", "not a finite number"),
        ("1e999999999999", "at most 40 digits"),
        ("9" * 5000, "at most 40 digits"),
        ("true", "text or a number"),
        ("[1]", "text or a number"),
        ('1, "amount": 2', "given twice"),
        ('1, "Amount": 2', "given twice"),
        ('1, "note": "\\ud800"', "half of a Unicode character"),
    ],
    ids=lambda text: text[:20],
)
def test_a_value_that_is_not_one_amount_is_refused(amount, cause):
    assert cause in refusal(valuation(amount))


def test_every_broken_line_is_listed_and_none_is_taken_for_a_footer():
    found = reading(f'{FIRST[:-9]}\n{SECOND}\n[1]\n{{"note": "Total"}}\n{{"date": ')
    assert [problem.row for problem in found.problems] == [1, 3, 5]
    assert [row for row, _ in found.rows] == [2, 4]


def test_an_array_that_is_cut_short_is_refused():
    assert "cut short" in refusal(f"[{FIRST},\n{SECOND},\n")


def test_an_unknown_key_is_skipped_and_a_near_miss_in_one_record_is_refused():
    assert "'extra'" in notices(valuation('1, "extra": {"a": [1]}'))
    text = valuation('1, "ref": "A"') + "\n" + valuation('2, "reff": "B"')
    assert "nearly ref" in refusal(text)
