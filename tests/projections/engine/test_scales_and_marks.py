"""Entry scales, an order's own rate, and the marks of a fund that moves in, worked by hand."""

from tests.projections.engine.by_hand import FIFTH_OF_GAINS, NO_FEES, column
from tests.support import figures

BY_AMOUNT = [{"at_least": "0", "rate": "3%"}, {"at_least": "500000", "rate": "2%"}]
YEARLY = FIFTH_OF_GAINS | {"performance_period": "yearly"}


def test_the_whole_order_pays_the_rate_of_the_last_step_that_it_reaches_or_its_own(worked):
    lines = """
        2024-01-10 subscription ANNA 499999
        2024-01-10 subscription BORIS 500000
        2024-01-10 subscription CYRIL 500000 charge_rate=0.5%
        """
    book = worked(lines, entry_charge=BY_AMOUNT, **NO_FEES)
    assert column(book.deals(), "charge") == "14999.97 10000.00 2500.00"


def test_a_redemption_s_own_rate_takes_the_place_of_the_exit_scale(worked):
    lines = """
        2024-01-10 subscription ANNA 1000
        2024-01-15 valuation 1000
        2024-01-15 redemption ANNA 100
        2024-01-15 redemption ANNA 100 charge_rate=0%
        """
    book = worked(lines, exit_charge=[{"within_months": 12, "rate": "3%"}], **NO_FEES)
    assert column(book.deals()[1:], "charge") == "3.00 0.00"


def test_the_year_s_fee_is_measured_from_the_mark_that_was_brought_in(worked):
    lines = """
        2024-09-30 opening ANNA 1200 mark=1000
        2024-09-30 opening BORIS 1200
        2024-12-31 valuation 2600
        """
    book = worked(lines, initial_price="120", initial_mark="100", **YEARLY)
    columns = "performance_fee", "performance_fee_charged", "post_fee_nav"
    assert [figures(row, *columns) for row in book.fees()] == [
        ("40.00", "0.00", "1160.00"),
        ("0.00", "0.00", "1200.00"),
        ("20.00", "60.00", "1240.00"),
        ("20.00", "20.00", "1280.00"),
    ]
    assert column(book.prices(), "price") == "116.0000 124.0000"


def test_a_mark_s_threshold_grows_from_its_own_date(worked):
    lines = """
        2024-09-30 opening ANNA 1200 mark=1000
        2024-09-30 opening BORIS 1200 mark=1000 marked_on=2024-06-30
        2024-12-31 valuation 2600
        """
    hurdle = {"performance_fee": [{"above": "21%", "rate": "20%"}]}
    book = worked(lines, **YEARLY | hurdle)
    # A year of 21% is 210 and half a year 100, of gains of 300.
    assert column(book.fees("2024-12"), "performance_fee_charged") == "18.00 40.00"
