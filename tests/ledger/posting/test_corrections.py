"""With 12% a year and no performance fee, a month's fee is 1% of the value."""

import pytest

from ledger import Refused
from tests.support import events, figures

HISTORY = """
    2023-12-31 subscription ANNA 1000 ref=S1
    2023-12-31 subscription BORIS 1000 ref=S2
    2024-01-31 valuation 2200 ref=V1
    2024-01-31 redemption BORIS all ref=R1
    2024-02-09 valuation 1089 ref=V2
    2024-02-09 redemption ANNA 1000 ref=R2
    2024-02-12 valuation 86 ref=V3
"""
LOWER = "2024-01-31 valuation 2100 ref=V1b replaces=V1 reason=typo"


@pytest.fixture
def fund(new_book):
    book = new_book(management_fee="12%", performance_fee=[])
    book.post(events(HISTORY))
    return book


def test_a_restatement_says_who_was_overcharged_and_who_owes_what(fund):
    diff = fund.post(events(LOWER), restate="wrong bond price").restatement
    columns = ("investor", "management_fee_change", "overcharged", "owed_to_investor")
    assert [figures(impact, *columns) for impact in diff.impacts] == [
        ("ANNA", "-0.50", "0.50", "0.00"),
        ("BORIS", "-0.50", "0.50", "-49.50"),
    ]
    assert [figures(change, "ref", "figure", "before", "after") for change in diff.changes] == [
        ("R1", "redemption_cash", "1089.00", "1039.50")
    ]
    assert fund.diff(known_at=8).impacts == diff.impacts


def test_a_correction_edits_nothing_and_records_its_reason(fund):
    before = [entry.hash for entry in fund.log()]
    fund.post(events(LOWER), restate="wrong bond price")
    assert [entry.hash for entry in fund.log()][:-1] == before
    assert [figures(e, "ref", "withdrawn_by", "restatement") for e in fund.log(ref="V1")] == [
        ("V1", "V1b", ""),
        ("V1b", "", "wrong bond price"),
    ]


def test_diff_lists_every_figure_that_differs_and_no_later_news(fund):
    fund.post(events("2024-02-13 valuation 86"))
    assert fund.diff(known_at=8).changes == ()
    fund.post(events(LOWER), restate="typo")
    changed = {
        (c.investor, c.figure): str(c.difference) for c in fund.diff(9, 10, as_of="2024-01").changes
    }
    assert changed == {
        ("", "price"): "-4.9500",
        ("ANNA", "gain"): "-50.00",
        ("ANNA", "pre_fee_nav"): "-50.00",
        ("ANNA", "management_fee"): "-0.50",
        ("ANNA", "post_fee_nav"): "-49.50",
        ("BORIS", "redemptions"): "-49.50",
        ("BORIS", "gain"): "-50.00",
        ("BORIS", "pre_fee_nav"): "-0.50",
        ("BORIS", "management_fee"): "-0.50",
        ("BORIS", "redemption_cash"): "-49.50",
    }


@pytest.mark.parametrize(
    "late",
    [
        LOWER,
        "2024-02-05 valuation 1089",
        "2024-02-09 subscription CYRIL 1",
        "2024-02-05 distribution 0.01",
        "2023-12-01 price 50",
    ],
)
@pytest.mark.parametrize("dry_run", [False, True])
def test_a_late_event_needs_a_reason(fund, late, dry_run):
    for blank in (None, " "):
        with pytest.raises(Refused, match="--restate"):
            fund.post(events(late), restate=blank, dry_run=dry_run)
    assert fund.post(events(late), restate="came late", dry_run=dry_run).restatement


@pytest.mark.parametrize(
    "ordinary",
    [
        "2024-02-12 subscription CYRIL 5",
        "2024-02-10 redemption ANNA 5",
        "2024-02-12 valuation 87 replaces=V3",
        "2024-01-05 expense 5 audit",
        "2024-01-05 trade 5 side=buy name=Bond",
        "2024-01-31 holding 5 name=Bond asset_type=bond",
        "2024-01-05 price 99 series=market",
        "2024-01-31 close",
    ],
)
def test_an_event_that_moves_nothing_earlier_is_ordinary(fund, ordinary):
    assert fund.post(events(ordinary)).restatement is None


def test_a_void_gives_its_own_reason_and_a_retry_adds_nothing(fund):
    (impact,) = fund.void("R2", "never paid out").restatement.impacts
    assert str(impact.owed_to_investor) == "-1000.00"
    assert fund.log()[-1].restatement == "never paid out"
    assert fund.void("R2", "never paid out").added == 0
    assert [deal.ref for deal in fund.deals()] == ["S1", "S2", "R1"]


def test_a_replaced_order_is_one_deal_whose_cash_changed(fund):
    fund.post(events("2024-02-09 redemption ANNA 999 ref=R2b replaces=R2"), restate="typo")
    fund.post(events("2024-02-09 redemption ANNA 998 ref=R2c replaces=R2b"), restate="typo")
    cash = [c for c in fund.diff(known_at=8).changes if c.figure == "redemption_cash"]
    assert [figures(c, "ref", "before", "after") for c in cash] == [("R2c", "1000.00", "998.00")]


@pytest.mark.parametrize(
    ("correct", "named"),
    [
        (lambda fund: fund.void("S2", "bounced"), "would leave R1 short"),
        (lambda fund: fund.post(events("2024-02-09 valuation 990 replaces=V2"), restate="x"), "V3"),
        (
            lambda fund: fund.post(
                events("2024-02-09 redemption ANNA all replaces=R2"), restate="x"
            ),
            "V3 impossible",
        ),
    ],
)
def test_a_correction_that_makes_a_later_event_impossible_names_it(fund, correct, named):
    with pytest.raises(Refused, match=named):
        correct(fund)
    assert fund.position().seq == 8


def test_a_correction_cannot_leave_a_dealt_order_short(book):
    book.post(
        events("""
        2023-12-31 subscription ANNA 1000
        2023-12-31 subscription BORIS 1000
        2024-01-10 valuation 2000 ref=V1
        2024-01-10 redemption ANNA 990 ref=R1
    """)
    )
    with pytest.raises(Refused, match="would leave R1 short"):
        book.post(events("2024-01-10 valuation 1900 replaces=V1"), restate="typo")


@pytest.mark.parametrize(
    ("ref", "said"),
    [
        ("NOPE", "no event has this ref"),
        ("terms", "amend"),
        ("V1", "already voided or replaced by V1b"),
        ("X", "a void cannot"),
    ],
)
def test_only_a_live_event_can_be_withdrawn(fund, ref, said):
    fund.post(events(f"{LOWER}\n2024-02-12 void V3 stale ref=X"), restate="typo")
    with pytest.raises(Refused, match=said):
        fund.void(ref, "why not")


def test_posting_a_withdrawn_event_again_does_not_revive_it(fund):
    fund.void("V3", "stale")
    receipt = fund.post(events(HISTORY))
    assert (receipt.added, str(fund.status().last_valuation)) == (0, "2024-02-09")
    assert "V3 was posted, and then withdrawn" in receipt.notices[0]


def effects(receipt, *columns):
    return [figures(impact, "investor", *columns) for impact in receipt.restatement.impacts]


@pytest.fixture
def yearly(new_book):
    """10% of a year's gain: 20,000 is charged for 2024, and 1,000 has accrued since."""
    tiers = [{"above": "0%", "rate": "10%"}]
    book = new_book(management_fee="0%", performance_fee=tiers, performance_period="yearly")
    history = """
        2023-12-31 subscription ANNA 1000000
        2024-11-30 valuation 1150000
        2024-12-31 valuation 1200000 ref=V
        2025-01-31 valuation 1190000 ref=W
    """
    book.post(events(history))
    return book


@pytest.mark.parametrize(
    ("correction", "overcharged", "accrued"),
    [
        ("2024-12-31 valuation 1100000 replaces=V", "10000.00", "9000.00"),
        ("2025-01-31 valuation 1200000 replaces=W", "0.00", "1000.00"),
        ("2025-01-31 void W typo", "0.00", "-1000.00"),
        ("2025-01-31 void W typo\n2024-12-31 void V typo", "20000.00", "14000.00"),
    ],
)
def test_a_charged_fee_is_never_netted_against_an_accrued_one(
    yearly, correction, overcharged, accrued
):
    receipt = yearly.post(events(correction), restate="mispriced")
    assert effects(receipt, "overcharged", "accrued_fee_change") == [("ANNA", overcharged, accrued)]


@pytest.fixture
def unpaid(new_book):
    """Half a month's fee is 0.5%, so BORIS is charged 5.00 and is owed 995.00."""
    book = new_book(management_fee="12%", performance_fee=[], settlement="posted")
    history = """
        2024-03-31 subscription ANNA 1000
        2024-03-31 subscription BORIS 1000
        2024-03-31 cash_in 1000 investor=ANNA
        2024-03-31 cash_in 1000 investor=BORIS
        2024-04-15 valuation 2000 ref=V
        2024-04-15 redemption BORIS all
    """
    book.post(events(history))
    return book


def test_a_fee_charged_with_a_deal_counts_before_its_period_closes(unpaid):
    receipt = unpaid.post(events("2024-04-15 valuation 1800 replaces=V"), restate="mispriced")
    assert effects(receipt, "overcharged", "accrued_fee_change") == [
        ("ANNA", "0.00", "-0.50"),
        ("BORIS", "0.50", "0.00"),
    ]


@pytest.mark.parametrize(("paid", "owed"), [("1", "894.50"), ("995", "-99.50")])
def test_where_cash_is_kept_what_an_investor_is_owed_is_their_balance(unpaid, paid, owed):
    unpaid.post(events(f"2024-04-16 cash_out {paid} investor=BORIS"))
    receipt = unpaid.post(events("2024-04-15 valuation 1800 replaces=V"), restate="mispriced")
    assert effects(receipt, "owed_to_investor") == [("ANNA", "0.00"), ("BORIS", owed)]
