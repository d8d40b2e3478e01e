"""Minimums and the lock-up. The funds charge no fees, so each figure can be read off the rows."""

import pytest

from ledger import Refused
from tests.support import events, terms_of

FREE = {"management_fee": "0%", "performance_fee": []}
MINIMUMS = {"minimum_first": "1000", "minimum_further": "100", "minimum_holding": "500"}
LAUNCH = """
    2023-12-31 subscription ANNA 2000.00 ref=S1
    2023-12-31 subscription BORIS 8000.00 ref=S2
    2024-01-31 valuation 10000.00 ref=V1
"""


@pytest.fixture(params=["investor", "class"])
def fund(new_book, request):
    def make(rows=LAUNCH, **terms):
        book = new_book(**FREE | {"fees_by": request.param} | terms)
        book.post(events(rows))
        return book

    return make


def exceptions(book):
    return [(each.event.other_ref, each.event.limit) for each in book.log(exceptions=True)]


def broken(book, rows, **flags):
    """The limits that the rows go against, which a dry run gives as its exceptions."""
    made = book.post(events(rows), exception="agreed", dry_run=True, **flags).events
    return [each.limit for each in made if each.type == "exception"]


@pytest.mark.parametrize(
    ("rows", "limits"),
    [
        ("2024-02-05 subscription CYRIL 999.99", ["minimum_first"]),
        ("2024-02-05 subscription CYRIL 1000.00", []),
        ("2024-02-05 subscription ANNA 99.99", ["minimum_further"]),
        ("2024-02-05 subscription ANNA 100.00", []),
        ("2024-02-05 subscription CYRIL 100.00\n2024-02-05 subscription CYRIL 1000.00", []),
        (
            "2024-02-05 subscription CYRIL 100.00\n2024-02-06 subscription CYRIL 1000.00",
            ["minimum_first"],
        ),
        ("2024-02-05 transfer BORIS CYRIL 600.00\n2024-02-06 subscription CYRIL 100.00", []),
        ("2024-02-05 redemption ANNA 1500.01", ["minimum_holding"]),
        ("2024-02-05 redemption ANNA 1500.00", []),
        ("2024-02-05 redemption ANNA all", []),
        ("2024-02-05 redemption ANNA 2000.00", []),
        ("2024-02-05 redemption ANNA 80%", ["minimum_holding"]),
        ("2024-02-05 redemption ANNA units=16", ["minimum_holding"]),
        ("2024-02-05 transfer ANNA BORIS 1600.00", ["minimum_holding"]),
        (
            "2024-02-05 redemption ANNA 800.00\n2024-02-06 redemption ANNA 801.00",
            ["minimum_holding"],
        ),
        ("2024-02-05 subscription ANNA 200.00\n2024-02-06 redemption ANNA 1600.00", []),
        ("2024-02-09 valuation 11000.00\n2024-02-09 redemption ANNA 1700.00", []),
        ("2024-02-09 valuation 9000.00\n2024-02-09 redemption ANNA 1400.00", ["minimum_holding"]),
    ],
)
def test_an_order_is_held_against_the_minimums(fund, rows, limits):
    assert broken(fund(**MINIMUMS), rows) == limits


def test_an_order_that_has_dealt_counts_for_what_it_took(new_book):
    """A unit fund redeems first, so the 50% is of 2,000.00, and 1,400.00 is left after the day."""
    book = new_book(**FREE, **MINIMUMS, fees_by="class")
    day = "2024-01-31 subscription ANNA 400.00\n2024-01-31 redemption ANNA 50%\n"
    assert broken(book, LAUNCH + day + "2024-02-05 redemption ANNA 900.00") == []


def test_a_breach_is_refused_with_its_row_and_recorded_only_with_a_reason(fund):
    book, order = fund(**MINIMUMS), events("2024-02-05 subscription CYRIL 900.00 ref=S3")
    for reason in (None, " "):
        with pytest.raises(
            Refused, match=r"row 1, amount '900.00': .*900.00, is under minimum_first.*--exception"
        ):
            book.post(order, exception=reason)
    book.post(order, exception="an employee")
    (entry,) = book.log(exceptions=True)
    assert (entry.investor, entry.event.reason) == ("CYRIL", "an employee")
    assert [each.type for each in book.log(ref="S3")] == ["subscription", "exception"]
    assert (book.post(order).added, book.post(order, exception="again").added) == (0, 0)
    book.post(events("2024-02-29 valuation 10000.00\n2024-03-01 subscription CYRIL 100.00"))
    assert exceptions(book) == [("S3", "minimum_first")]
    assert not book.verify().findings


def test_an_exception_that_nothing_needs_is_not_recorded(fund):
    book = fund(**MINIMUMS)
    receipt = book.post(events("2024-02-05 subscription ANNA 100.00"), exception="just in case")
    assert "no exception is recorded" in receipt.notices[0]
    assert not exceptions(book)


def test_minimums_are_those_of_the_class_the_investor_and_the_day(fund):
    classes = {"A": {"minimum_first": "1000"}, "B": {"minimum_first": "5000"}}
    book = fund(
        "2023-12-31 subscription ANNA 2000.00 class=A",
        classes=classes,
        investors={"DORA": {"minimum_first": "0"}},
    )
    assert broken(book, "2024-01-05 subscription ANNA 2000.00 class=B") == ["minimum_first"]
    assert broken(book, "2024-01-05 subscription DORA 1.00 class=B") == []
    book.amend(start="2024-01-10", set={"classes.B.minimum_first": "2000"})
    assert broken(book, "2024-01-09 subscription ANNA 2000.00 class=B") == ["minimum_first"]
    assert broken(book, "2024-01-10 subscription ANNA 2000.00 class=B") == []


def test_a_plan_needs_a_first_subscription_before_it(fund):
    book, plan = fund(**MINIMUMS, settlement="posted"), "2024-02-05 plan investor=CYRIL\n"
    assert broken(book, plan) == ["minimum_first"]
    assert broken(book, plan + "2024-02-06 subscription CYRIL 1000.00") == ["minimum_first"]
    assert broken(book, plan + "2024-02-05 subscription CYRIL 1000.00") == []
    assert broken(book, "2024-02-05 plan investor=ANNA") == []


def test_a_corrected_first_subscription_is_still_the_first(fund):
    book = fund(
        LAUNCH + "2024-02-05 subscription CYRIL 1000.00 ref=S3\n2024-02-29 valuation 10000.00\n"
        "2024-03-05 subscription CYRIL 100.00\n2024-03-31 valuation 11000.00",
        **MINIMUMS,
    )
    fix = "2024-02-05 subscription CYRIL 900.00 replaces=S3"
    assert broken(book, fix, restate="typo") == ["minimum_first"]


def test_a_corrected_valuation_does_not_judge_old_orders_again(fund):
    book = fund(LAUNCH + "2024-02-05 redemption ANNA 1500.00", **MINIMUMS)
    assert book.post(events("2024-01-31 valuation 9000.00 replaces=V1"), restate="typo").added == 1


# ANNA's 2,000 of 2023-12-31 is free from 2024-03-31, and her 1,000 of 2024-01-31 from 2024-04-30.
LOCKED = LAUNCH + "2024-01-31 subscription ANNA 1000.00\n2024-02-29 valuation 11000.00\n"


@pytest.mark.parametrize(
    ("terms", "rows", "is_locked"),
    [
        ({}, "2024-03-30 redemption ANNA 1.00", True),
        ({}, "2024-03-31 redemption ANNA 2000.00", False),
        ({}, "2024-03-31 redemption ANNA 2000.01", True),
        ({}, "2024-03-31 redemption ANNA 2000.00\n2024-04-01 redemption ANNA 1.00", True),
        ({}, "2024-04-30 redemption ANNA all", False),
        ({}, "2024-04-29 subscription ANNA 5.00\n2024-04-30 redemption ANNA all", True),
        ({}, "2024-03-01 transfer ANNA BORIS all", False),
        ({}, "2024-03-31 valuation 11000.00\n2024-03-31 redemption ANNA 2000.00", False),
        ({}, "2024-03-31 valuation 11000.00\n2024-03-31 redemption ANNA all", True),
        ({"redemption_notice_days": 30}, "2024-03-01 redemption ANNA 1.00", False),
        ({"redemption_days": "quarterly"}, "2024-03-01 redemption ANNA 1.00", False),
    ],
)
def test_the_lock_up_runs_to_the_first_day_on_which_an_order_could_deal(
    fund, terms, rows, is_locked
):
    assert broken(fund(LOCKED, lock_up_months=3, **terms), rows) == ["lock_up_months"] * is_locked


@pytest.mark.parametrize("valued", ["", "2024-02-05 valuation 2000.00\n"])
def test_a_switch_is_locked_up_too(fund, valued):
    classes = {"A": {"lock_up_months": 2}, "B": {}}
    book = fund("2023-12-31 subscription ANNA 2000.00 class=A", classes=classes)
    switch = "2024-02-05 transfer ANNA ANNA all class=A to_class=B"
    with pytest.raises(Refused, match=r"2,000.00 that .* 2 months, which ends on 2024-02-29"):
        book.post(events(valued + switch))


@pytest.mark.parametrize(("fees_by", "limits"), [("investor", ["lock_up_months"]), ("class", [])])
def test_a_switch_takes_a_part_of_each_parcel_or_in_a_unit_fund_the_oldest(
    new_book, fees_by, limits
):
    book = new_book(**FREE, fees_by=fees_by, lock_up_months=2, classes={"A": {}, "B": {}})
    bought = "subscription ANNA 1000.00 class=A\n"
    book.post(events(f"2023-12-31 {bought}2024-01-31 valuation 1000.00\n2024-01-31 {bought}"))
    assert broken(book, "2024-03-01 transfer ANNA ANNA 500.00 class=A to_class=B") == limits


@pytest.mark.parametrize(("fees_by", "size"), [("investor", "100.00"), ("class", "units=1")])
def test_an_opening_begins_a_stake_and_is_locked_up_from_its_held_since(new_book, fees_by, size):
    book = new_book(**FREE, fees_by=fees_by, lock_up_months=12, minimum_first="1000")
    opening = f"2023-12-31 opening ANNA {size} held_since=2022-12-31\n"
    assert broken(book, opening + "2023-12-31 subscription ANNA 1.00") == []
    book.post(events(opening + f"2023-12-31 opening BORIS {size}"))
    assert broken(book, "2024-01-05 redemption ANNA all") == []
    assert broken(book, "2024-01-05 redemption BORIS all") == ["lock_up_months"]


HISTORY = """
    2023-12-31 subscription ANNA 2000.00 ref=S1
    2023-12-31 subscription BORIS 8000.00 ref=S2
    2024-01-10 redemption BORIS 1000.00 ref=EARLY
    2024-01-31 valuation 10000.00
    2024-02-05 subscription CYRIL 900.00 ref=SMALL
    2024-02-06 redemption ANNA 1600.00 ref=LEAVES-400
    2024-02-29 valuation 9900.00
    2024-03-04 subscription CYRIL 100.00 ref=FURTHER
    2024-03-05 redemption BORIS 7100.00 ref=LEAVES-600
    2024-03-31 valuation 8740.00
"""


def test_a_history_in_one_file_is_judged_as_it_was_day_by_day(new_book):
    """ANNA's order in fact leaves 600.00 after a rise, and BORIS's 215.00 after a fall."""
    whole, daily = (new_book(**FREE, **MINIMUMS, lock_up_months=1) for _ in range(2))
    whole.post(events(HISTORY), exception="agreed")
    for row in events(HISTORY):
        daily.post(row, exception="agreed")
    expected = [
        ("EARLY", "lock_up_months"),
        ("SMALL", "minimum_first"),
        ("LEAVES-400", "minimum_holding"),
    ]
    assert exceptions(whole) == exceptions(daily) == expected


def test_the_command_line_takes_the_reason_and_the_log_shows_it(fund, feeledger, tmp_path):
    book, file = fund(**MINIMUMS).path, tmp_path / "day.csv"
    file.write_text("date,type,investor,amount,ref\n2024-02-05,subscription,CYRIL,5,S3\n")
    assert feeledger("post", book, file).status == 2
    assert feeledger("post", book, file, "--exception", "staff").status == 0
    shown = " ".join(feeledger("log", book, "--exceptions").out.split())
    assert all(each in shown for each in ("reason staff", "S3", "minimum_first"))


def test_a_lock_up_that_is_brought_in_later_restates_no_earlier_redemption(book):
    book.post(
        events("""
            2024-01-31 subscription ANNA 1000
            2024-02-29 valuation 1010
            2024-02-29 redemption ANNA 100
            2024-03-31 valuation 910
        """)
    )

    assert book.amend(terms_of(lock_up_months=12), "2024-06-01").restatement is None
