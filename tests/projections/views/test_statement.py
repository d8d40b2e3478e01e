"""A statement's arithmetic. Expected values are worked by hand, or are the fixtures'."""

import datetime as dt
from decimal import Decimal
from itertools import combinations_with_replacement, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from events.model import TermsEvent
from events.validation import to_event, to_terms
from projections.engine.fold import replay
from projections.engine.timeline import LiveEvents
from projections.views.statements.compiling import Statements
from projections.views.statements.money_weighted import money_weighted_return
from tests.support import FIXTURES, events, read_csv, terms_of

pytest.importorskip("pyxirr")

day = dt.date.fromisoformat

# ANNA stays. BORIS leaves in mid-February and comes back. CYRIL is given part of ANNA's holding.
EVENTFUL = events("""
    2023-12-31 opening ANNA 1000000.00 ref=O-ANNA
    2023-12-31 subscription BORIS 500000.00 ref=S-BORIS
    2024-01-15 valuation 1560000.00
    2024-01-31 valuation 1530000.00
    2024-02-09 valuation 1600000.00
    2024-02-09 redemption BORIS all ref=R-BORIS
    2024-02-14 distribution 2.5 ref=DIVIDEND
    2024-02-20 valuation 1050000.00
    2024-02-20 transfer ANNA CYRIL 200000.00 ref=ANNA-TO-CYRIL
    2024-02-29 valuation 940000.00
    2024-04-10 subscription BORIS 300000.00 ref=S-BORIS-2
    2024-04-12 valuation 1100000.00
    2024-04-30 valuation 1480000.00
    2024-04-30 redemption ANNA 50000.00 ref=R-ANNA
    2024-05-08 valuation 1490000.00
    2024-05-10 transfer CYRIL BORIS all ref=CYRIL-TO-BORIS
""")
CHARGES = {"entry_charge": "2%", "exit_charge": "0.5%"}


def timeline_of(rows, **terms):
    live, agreed = LiveEvents(), to_terms(terms_of(**terms), "terms")
    live.add(TermsEvent(date=dt.date(1900, 1, 1), ref="terms", terms=agreed))
    for number, row in enumerate(rows):
        fields = {"ref": f"E{number}"} | {key: value for key, value in row.items() if value}
        live.add(to_event(fields, agreed.minor_unit, "events", number))
    return live.timeline()


def statements(timeline, first=dt.date.min, last=dt.date.max, investor=None):
    return Statements(timeline, replay(timeline, None, last), first, last, investor)


def fixture(name, **terms):
    return timeline_of(read_csv((FIXTURES / name / "events.csv").read_text()), **terms)


def test_a_statement_sums_the_periods_between_its_dates():
    timeline = fixture("monthly", valuation_basis="after_dealing")
    anna = statements(timeline, day("2024-02-01"), day("2024-04-30")).of("ANNA")
    assert anna.opening == (day("2024-01-31"), 1026361_75, 0, False)
    assert anna.closing == (day("2024-04-30"), 1045021_24, 0, False)
    assert {kind: amount for kind, amount in anna.changes.items() if amount} == {
        "subscription": 50000_00,
        "gain": 15395_52 - 53991_59 + 10026_14,
        "management_fee": -(868_13 + 822_21 + 829_88),
        "performance_fee": -250_36,
    }


def test_a_statement_from_mid_period_shows_the_change_in_accrued_fees():
    boris = statements(fixture("daily"), day("2024-06-18"), day("2024-06-20")).of("BORIS")
    assert boris.opening == (day("2024-06-17"), 518439_63, 101_15 + 1659_22, True)
    assert boris.closing == (day("2024-06-20"), 516327_49, 143_72 + 937_52, True)
    assert boris.changes["management_fee"] == 101_15 - 143_72
    assert boris.changes["performance_fee"] == 1659_22 - 937_52  # the accrual fell


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"high_water_mark": True, "fee_period": "quarterly"},
        {"hurdle": "soft", "management_fee_on": "opening", "dealing": "fee_day"},
        {"performance_fee": [], "fee_period": "yearly"},
        {"fee_period": "daily", "performance_fee_on": "before_management_fee"},
    ],
    ids=str,
)
def test_every_statement_adds_up_to_the_balances_of_its_two_days(terms):
    timeline = timeline_of(EVENTFUL, **CHARGES, **terms)
    balances = {}
    for each in replay(timeline):
        rows = each.stakes.rows().select().amounts()
        balances[each.date] = {name: row.post_fee_nav for (name, _), row in rows.items()}
    for first, last in combinations_with_replacement(balances, 2):
        before = balances.get(max((date for date in balances if date < first), default=None), {})
        everyone = statements(timeline, first, last)
        held = {name for name, value in [*before.items(), *balances[last].items()] if value}
        assert held <= set(everyone.investors())
        for name in everyone.investors():
            own = everyone.of(name)
            opening, closing = before.get(name, 0), balances[last].get(name, 0)
            assert (own.opening.value if own.opening else 0, own.closing.value) == (
                opening,
                closing,
            )
            assert opening + sum(own.changes.values()) == closing
            assert own.total.opening == opening
            assert own.total.dealt == sum(deal.dealt.flow for deal in own.deals)
            for line in own.periods:
                fees = line.management_fee + line.performance_fee
                assert line.opening + line.dealt + line.gain - fees == line.closing
            assert all(one.closing == other.opening for one, other in pairwise(own.periods))
            assert statements(timeline, first, last, name).of(name) == own


def test_charges_are_shown_apart_from_the_money_paid():
    timeline = timeline_of(EVENTFUL, **CHARGES)
    april = statements(timeline, day("2024-04-01"), day("2024-04-30"))
    boris, anna = april.of("BORIS").changes, april.of("ANNA").changes
    assert (boris["subscription"], boris["entry_charge"]) == (300000_00, -6000_00)
    assert (anna["redemption"], anna["exit_charge"]) == (-49750_00, -250_00)


def test_someone_who_left_earlier_in_the_period_gets_no_statement():
    late_february = statements(timeline_of(EVENTFUL), day("2024-02-10"), day("2024-02-29"))
    assert late_february.investors() == ["ANNA", "CYRIL"]


def test_an_emptied_fund_starts_a_statement_from_nothing():
    rows = events("""
        2024-01-31 subscription ANNA 1000.00
        2024-02-09 valuation 1000.00
        2024-02-09 redemption ANNA all
        2024-02-12 subscription BORIS 500.00
        2024-02-29 valuation 510.00
    """)
    later = statements(timeline_of(rows), day("2024-02-13"))
    assert later.investors() == ["BORIS"]
    assert later.of("BORIS").opening == (day("2024-02-12"), 500_00, 0, True)


def test_a_statement_holds_nothing_of_another_investor():
    own_terms = {"investors": {"BORIS": {"management_fee": "0.5%"}}}
    cyril = statements(timeline_of(EVENTFUL, **own_terms), last=day("2024-05-31")).for_investor(
        "CYRIL"
    )
    assert [deal.dealt.type for deal in cyril.stakes[0].deals] == ["transfer_in"]
    assert [order.type for order in cyril.pending] == ["transfer_out"]
    assert "ANNA" not in repr(cyril)
    assert "BORIS" not in repr(cyril)


def test_the_working_in_a_statement_has_no_total_of_the_fund():
    timeline = fixture("daily")
    working = repr(statements(timeline).of("BORIS").working)
    assert "1405.22" in working
    assert [each.amount for each in timeline.valuations if str(each.amount) in working] == []


def test_the_latest_fee_that_arose_is_the_one_worked_through():
    timeline = fixture("monthly", valuation_basis="after_dealing")
    working = statements(timeline, last=day("2024-04-30")).of("ANNA").working
    assert (working.date, working.performance_fee) == (day("2024-02-29"), Decimal("250.36"))
    assert working.chargeable_gain == Decimal("1041757.27") - Decimal("868.13") - Decimal(
        "1026361.75"
    )


def test_where_no_fee_arose_the_last_day_shows_why():
    timeline = fixture("monthly", valuation_basis="after_dealing")
    working = statements(timeline, day("2024-03-01"), day("2024-04-30")).of("ANNA").working
    assert (working.date, working.performance_fee) == (day("2024-04-30"), 0)
    assert (
        working.chargeable_gain
        == Decimal("10026.14") - Decimal("829.88")
        < working.tiers[0].threshold
    )


def test_a_fee_paid_on_leaving_is_the_latest():
    boris = statements(fixture("daily")).of("BORIS")
    assert boris.working.performance_fee == Decimal("1405.22")
    paid = boris.later_fee.dealt
    assert (paid.date, paid.performance) == (day("2024-07-09"), 1850_68)


@pytest.mark.parametrize(("last", "lines"), [("2024-01-31", 31), ("2024-06-30", 6)])
def test_many_daily_periods_are_summed_by_month(last, lines):
    days = [day("2024-01-01") + dt.timedelta(n) for n in range(182)]
    # 3.65% a year of 1,000,000.00 is 100.00 a day.
    rows = events("2023-12-31 subscription ANNA 1000000.00")
    rows += events("\n".join(f"{each} valuation 1000000.00" for each in days))
    timeline = timeline_of(rows, fee_period="daily", management_fee="3.65%", performance_fee=[])
    anna = statements(timeline, days[0], day(last)).of("ANNA")
    assert len(anna.periods) == lines
    assert sum(line.management_fee for line in anna.periods if line.date.month == 1) == 3100_00


def test_a_rebate_adds_to_the_return():
    rows = events("""
        2024-01-31 subscription ANNA 1000.00
        2024-02-29 valuation 1000.00
        2024-02-29 rebate 10.00 investor=ANNA
    """)
    anna = statements(timeline_of(rows, management_fee="0%")).of("ANNA")
    assert (anna.changes["rebate"], str(anna.money_weighted.percent)) == (10_00, "1.00")


def test_an_accrual_that_has_gone_is_not_the_latest_fee():
    rows = events("""
        2023-12-31 subscription ANNA 1000.00
        2024-01-31 valuation 1100.00
        2024-02-29 valuation 990.00
    """)
    anna = statements(timeline_of(rows, performance_period="yearly")).of("ANNA")
    assert (anna.working.date, anna.working.performance_fee) == (day("2024-02-29"), 0)


def test_the_receiver_is_not_told_what_part_of_the_givers_holding_is_coming():
    boris = statements(timeline_of(EVENTFUL), last=day("2024-05-31")).for_investor("BORIS")
    assert [(order.type, order.amount, order.ref) for order in boris.pending] == [
        ("transfer_in", None, "")
    ]


def test_the_chart_steps_by_the_money_paid():
    rows = events("""
        2024-01-31 subscription ANNA 1000.00
        2024-02-29 valuation 1100.00
        2024-02-29 redemption ANNA 200.00
    """)
    timeline = timeline_of(rows, management_fee="0%", performance_fee=[], **CHARGES)
    points = statements(timeline).of("ANNA").points
    expected = [(0, 0), (980_00, 1000_00), (1100_00, 1000_00), (900_00, 801_00)]
    assert [point[1:] for point in points] == expected


def test_the_return_is_after_fees_and_charges():
    rows = events("""
        2024-01-31 subscription ANNA 1000.00
        2024-02-29 valuation 1200.00
        2024-02-29 redemption ANNA all
    """)
    # 1,200.00 less a fee of 1.00 and a charge of 6.00 is 1,193.00, for 1,000.00 paid in.
    found = statements(timeline_of(rows, performance_fee=[], **CHARGES)).of("ANNA").money_weighted
    assert (str(found.percent), found.is_annualised) == ("19.30", False)


@pytest.mark.parametrize(
    ("flows", "percent", "is_annualised"),
    [
        ({0: -100, 730: 121}, "10.00", True),
        ({0: -100, 365: -100, 730: 231}, "10.00", True),
        ({0: -100, 366: 110}, "9.97", True),
        ({0: -100, 365: 110}, "10.00", False),
        ({0: -100, 364: 110}, "10.00", False),
        ({0: -100, 30: -100, 60: 231}, "21.00", False),
        ({0: -100, 1: 150}, "50.00", False),
        ({0: -100, 1: 1}, "-99.00", False),
        ({0: -100, 90: 100}, "0.00", False),
        ({0: -100000, 10: 101005}, "1.01", False),
        ({0: -(10**18), 730: 64 * 10**16}, "-20.00", True),
    ],
)
def test_a_return_is_annualised_only_beyond_a_year(flows, percent, is_annualised):
    found = money_weighted_return(dated(flows))
    assert (str(found.percent), found.is_annualised) == (percent, is_annualised)


@pytest.mark.parametrize("flows", [{}, {0: -100}, {0: 100, 9: 5}])
def test_there_is_no_return_where_no_money_was_held(flows):
    assert money_weighted_return(dated(flows)) is None


@pytest.mark.parametrize(
    ("flows", "gain", "percent"),
    [
        ({0: -1000, 60: 1500, 1096: -10000, 1461: 7500}, -2000, "-18.18"),  # +1,034% a year fits
        ({0: -1000, 365: 3600, 730: -4310, 1095: 1716}, 6, "0.11"),  # 10%, 20% and 30% all fit
        ({0: -100, 365: 100, 730: -100}, -100, "-50.00"),  # no rate fits
        ({0: -100, 400: 0}, -100, "-100.00"),
        ({0: 100, 365: -110}, -10, "-9.09"),  # +10% fits a loss
    ],
)
def test_where_a_rate_could_mislead_the_gain_is_set_against_the_money_paid_in(flows, gain, percent):
    found = money_weighted_return(dated(flows))
    assert (found.is_money_weighted, found.is_annualised) == (False, False)
    assert (found.gain, str(found.percent)) == (gain, percent)


def test_leaving_and_coming_back_keeps_the_rate_where_only_one_fits():
    found = money_weighted_return(dated({0: -100, 365: 110, 730: -200, 1095: 220}))
    assert (found.is_money_weighted, str(found.percent)) == (True, "10.00")


@given(
    st.integers(-60, 150),
    st.dictionaries(st.integers(1, 3000), st.integers(10**6, 10**12), max_size=8),
)
def test_the_return_is_the_rate_at_which_the_payments_grew(percent, payments):
    payments = {0: 10**9} | payments
    worth = sum(paid * (1 + percent / 100) ** ((3100 - n) / 365) for n, paid in payments.items())
    flows = {n: -paid for n, paid in payments.items()} | {3100: round(worth)}
    assert money_weighted_return(dated(flows)).percent == percent


def dated(flows):
    return [(day("2021-01-01") + dt.timedelta(days), amount) for days, amount in flows.items()]
