"""Other terms on a fund's own history, worked by hand. 12% a year is 1% a month."""

import pytest

from ledger import Refused
from tests.support import events, figures

NO_FEES = {"management_fee": "0%", "performance_fee": []}
BOTH_KINDS = pytest.mark.parametrize("kind", [{}, {"fees_by": "class"}], ids=["investor", "class"])
# The fund gains 10% in December and 10% in January.
HISTORY = events("""
    2023-11-30 subscription ANNA 1000.00
    2023-11-30 subscription BORIS 3000.00
    2023-12-31 valuation 4400.00
    2024-01-31 valuation 4840.00
""")
COMPARED = ("management_fee", "management_fee_if", "closing_value", "closing_value_if")


@pytest.fixture
def fund(new_book):
    def make(more="", close=False, **terms):
        book = new_book(**NO_FEES | terms)
        book.post(HISTORY + events(more), close=close)
        return book

    return make


@BOTH_KINDS
def test_each_day_keeps_its_return_before_fees(fund, kind):
    result = fund(**kind).what_if("management_fee=12%")

    # 4,400 pays 44, and leaves 4,356. That grows to 4,791.60, and pays 47.92.
    assert [(each.year, *figures(each, *COMPARED)) for each in result.years] == [
        (2023, "0.00", "44.00", "4400.00", "4356.00"),
        (2024, "0.00", "47.92", "4840.00", "4743.68"),
    ]
    assert figures(result.fund, "fee_change", "fees_charged_if") == ("91.92", "91.92")
    assert figures(result.investors[0], *COMPARED) == ("0.00", "22.98", "1210.00", "1185.92")


@BOTH_KINDS
def test_the_other_terms_hold_from_their_date(fund, kind):
    result = fund(**kind).what_if({"management_fee": "12%"}, "2024-01-01")
    assert [str(each.management_fee_if) for each in result.years] == ["0.00", "48.40"]


def test_terms_from_the_launch_wait_for_no_period(fund):
    book = fund(year_end_month=6, performance_period="yearly")
    assert len(book.what_if('performance_fee=[{above="0%", rate="10%"}]').notices) == 1


def test_a_later_amendment_of_the_same_term_stands_and_is_named(fund):
    book = fund()
    book.amend(set="management_fee=6%", start="2024-01-01", restate="agreed late")
    result = book.what_if("management_fee=12%")
    assert [str(each.management_fee_if) for each in result.years] == ["44.00", "23.96"]
    assert any("2024-01-01 still stands" in notice for notice in result.notices)


@BOTH_KINDS
def test_a_redemption_takes_at_most_what_is_there(fund, kind):
    result = fund("2024-01-31 redemption ANNA 1200.00 ref=R", **kind).what_if("management_fee=12%")
    (order,) = result.orders
    assert figures(order, "ref", "amount_if", "falls_short") == ("R", "1185.92", "True")
    assert figures(result.investors[0], "paid_out_if", "closing_value_if") == ("1185.92", "0.00")
    assert "1 order would ask for more than is there" in result.notices[-1]


def test_an_orders_own_rate_lapses_once_it_is_no_discount(new_book):
    book = new_book(**NO_FEES, entry_charge="3%")
    book.post(events("2024-01-31 subscription ANNA 1000.00 charge_rate=2%"))
    charged = [book.what_if(f"entry_charge={rate}").fund.charges_if for rate in ("5%", "1%")]
    assert list(map(str, charged)) == ["20.00", "10.00"]


def test_a_closed_month_does_not_close_a_longer_period(fund):
    book = fund("2024-02-15 valuation 4840.00", close=True)
    tiers = 'performance_fee=[{above="0%", rate="10%"}]'
    result = book.what_if([tiers, "fee_period=quarterly"])
    # The fourth quarter charges a tenth of 400. The first has accrued a tenth of 436.
    assert figures(result.fund, "fees_charged_if", "fees_accrued_if") == ("40.00", "43.60")


@pytest.mark.parametrize(
    ("setting", "start", "said"),
    [
        ("currency=EUR", None, "cannot be tried"),
        ("fees_by=class", None, "cannot be tried"),
        ("valuation_basis=after_dealing", None, "cannot be tried"),
        ("fee_period=yearly", "2024-01", "fee_period cannot be amended from 2024-01-01"),
        ("managment_fee=1%", None, "management_fee"),
    ],
)
def test_what_cannot_be_tried_is_refused(fund, setting, start, said):
    with pytest.raises(Refused, match=said):
        fund().what_if(setting, start)


def test_a_fund_with_no_history_is_refused(book):
    with pytest.raises(Refused, match="no history"):
        book.what_if("management_fee=1%")


def test_an_earlier_state_has_its_own_terms(fund):
    book = fund()
    seq = book.position().seq
    book.amend(set="management_fee=6%", start="2024-01-01", restate="agreed late")
    assert str(book.what_if("management_fee=12%", known_at=seq).fund.management_fee_if) == "91.92"


def test_the_command_lists_every_outcome_and_writes_nothing(fund, feeledger):
    path = fund("2024-01-31 redemption ANNA all ref=R").path
    before = {file: file.read_bytes() for file in path.parent.glob("fund*") if file.is_file()}
    asked = ("what-if", path, "--set", "management_fee=12%")

    rows = feeledger(*asked, "--format", "csv").rows
    assert [(row["year"], row["investor"], row["management_fee_if"]) for row in rows] == [
        *(("", "", "91.92"), ("2023", "", "44.00"), ("2024", "", "47.92")),
        *(("", "ANNA", "22.98"), ("", "BORIS", "68.94")),
    ]
    assert feeledger(*asked, "--orders", "--format", "csv").rows[0]["amount_if"] == "1185.92"
    assert all(text in feeledger(*asked).out for text in ("By year", "By investor", "1,185.92"))
    assert {
        file: file.read_bytes() for file in path.parent.glob("fund*") if file.is_file()
    } == before
