"""What a post says of gates, suspensions, plans, unpaid orders and openings. There are no fees."""

import pytest

from ledger import Refused
from tests.support import events, figures

FREE = {"management_fee": "0%", "performance_fee": []}
POSTED = FREE | {"settlement": "posted"}
LAUNCH = "2023-12-31 subscription ANNA 2000.00\n2023-12-31 subscription BORIS 8000.00\n"
PAID = LAUNCH + "2023-12-31 cash_in 2000.00 investor=ANNA\n2023-12-31 cash_in 8000 investor=BORIS\n"
GATED = """
    2024-01-10 redemption BORIS 4000.00 ref=R1
    2024-01-31 gate 10% ref=G1
    2024-01-31 valuation 10000.00 ref=V1
"""
PLAN = "2024-01-02 plan investor=ANNA ref=P1\n2024-01-03 cash_in 100.00 investor=ANNA ref=C1\n"


@pytest.fixture(params=["investor", "class"])
def fund(new_book, request):
    def make(rows=LAUNCH, **terms):
        book = new_book(**FREE | {"fees_by": request.param} | terms)
        book.post(events(rows))
        return book

    return make


def said(book, rows, **flags):
    return " ".join(book.post(events(rows), **flags).notices)


def owed_to(receipt):
    return {each.investor: str(each.owed_to_investor) for each in receipt.restatement.impacts}


def test_a_valuation_gives_the_days_redemptions_as_a_part_of_net_assets(fund):
    """Half a month at 24% a year accrues 100.00, so 990.00 is a tenth of what is left."""
    book = fund("2024-03-31 subscription ANNA 10000.00", management_fee="24%")
    day = "2024-04-15 valuation 10000.00\n2024-04-15 subscription BORIS 5000.00\n"
    (found,) = book.post(events(day + "2024-04-15 redemption ANNA 990.00")).redemptions
    assert figures(found, "asked", "percent", "limit") == ("990.00", "10.00", "None")
    assert not book.post(events("2024-04-16 valuation 14000.00")).redemptions


def test_the_receipt_says_what_a_gate_did_and_counts_each_part(fund, feeledger, tmp_path):
    book = fund()
    receipt = book.post(events(GATED), dry_run=True)
    assert (receipt.dealt, receipt.pending) == (1, 1)
    assert receipt.redemptions[0].in_words == (
        "Redemptions on 2024-01-31 come to 4,000.00, which is 40.00% of net assets. "
        "The gate's limit is 1,000.00, so 1,000.00 deals and 3,000.00 waits."
    )
    book.post(events(GATED))
    (file := tmp_path / "day.csv").write_text("date,type,amount\n2024-02-29,valuation,9000\n")
    shown = feeledger("post", book.path, file).out
    assert "1 dealt, 0 pending" in shown
    assert "3,000.00, which is 33.33%" in shown


def test_voiding_a_gated_order_undoes_all_of_its_parts(fund):
    book = fund(LAUNCH + GATED + "2024-02-29 valuation 9000.00")
    assert owed_to(book.void("R1", "withdrawn"))["BORIS"] == "-4000.00"
    assert not book.deals("2024-01")
    assert not book.verify().findings


def test_voiding_a_gate_owes_nothing_for_parts_that_were_all_paid(fund):
    book = fund(LAUNCH + GATED + "2024-02-29 valuation 9000.00")
    assert owed_to(book.void("G1", "never decided")).get("BORIS", "0.00") == "0.00"


def test_a_gate_does_not_hide_an_order_for_more_than_is_held(fund):
    with pytest.raises(Refused, match=r"BORIS has only 8,000.00"):
        fund().post(events(GATED.replace("4000.00", "40000.00")))


@pytest.mark.parametrize("fund", ["investor"], indirect=True)  # a unit fund's rest is in units
def test_a_rest_that_a_fall_leaves_short_is_named_as_the_rest(fund):
    book = fund(LAUNCH + GATED.replace("4000.00", "8000.00"))
    assert "only 6,300.00 on 2024-02-29, less than a gate" in said(
        book, "2024-02-29 valuation 8100"
    )


@pytest.mark.parametrize(
    ("terms", "rows", "is_idle"),
    [
        ({}, GATED, False),
        ({}, "2024-01-31 gate 10%", False),
        ({}, "2024-01-31 gate 10%\n2024-01-31 valuation 10000.00", True),
        ({"redemption_days": "quarterly"}, GATED, True),
        ({"redemption_days": "quarterly"}, "2024-01-31 gate 10%", True),
        ({"redemption_days": "quarterly"}, "2024-03-28 gate 10%", False),
    ],
)
def test_a_gate_on_a_day_when_no_redemption_deals_is_named(fund, terms, rows, is_idle):
    book = fund(**terms)
    assert ("limits nothing" in said(book, rows)) == is_idle
    assert "limits nothing" not in said(book, "2024-01-31 subscription ANNA 1.00", restate="late")


def test_suspensions_say_what_waits_and_what_has_no_effect(fund):
    book = fund()
    assert "not suspended" in said(book, "2024-01-02 resume")
    assert not said(book, "2024-01-05 suspend reason=flood")
    assert "wait for a `resume`: R1" in said(book, "2024-01-06 redemption ANNA all ref=R1")
    assert "already suspended, since 2024-01-05" in said(book, "2024-01-07 suspend reason=fire")
    assert not said(book, "2024-01-08 resume")


def test_an_order_short_by_a_little_is_named_with_the_event_that_mends_it(fund):
    book = fund(PAID, **POSTED, subscriptions_need_cash=True)
    order = "2024-01-05 subscription CYRIL 1000.00 ref=S3\n"
    assert "short by" not in said(book, order + "2024-01-06 cash_in 500.00 investor=CYRIL")
    notice = said(book, "2024-01-07 cash_in 490.00 investor=CYRIL")
    assert "short by 10.00" in notice
    assert "subscription of 990.00, dated 2024-01-05, that `replaces` S3" in notice
    assert "wait for their cash, so nothing is due for them: S3" in " ".join(
        book.settle("2024-01-08").notices
    )
    mended = "2024-01-05 subscription CYRIL 990.00 replaces=S3\n2024-01-31 valuation 10000.00"
    assert book.post(events(mended)).dealt == 1


def test_money_under_a_plan_is_not_overdue_until_the_plan_ends(fund):
    book = fund(
        PAID + PLAN.replace("ref=P1", "until=2024-02-10"), **POSTED, subscription_days="quarterly"
    )
    assert "Open for" not in said(book, "2024-01-31 valuation 10000.00")
    assert "waits for their savings plan" in book.settle("2024-01-31").notices[0]
    assert "ANNA is owed 100.00" in said(book, "2024-02-29 valuation 10000.00")


def test_a_plans_id_is_checked_and_makes_its_investor_known(fund):
    book = fund(PAID, **POSTED)
    with pytest.raises(Refused, match="differs from 'ANNA'"):
        book.post(events("2024-01-02 plan investor=Anna"))
    assert not said(book, PLAN.replace("ANNA", "CYRIL"))
    with pytest.raises(Refused, match="differs from 'CYRIL'"):
        book.post(events("2024-01-04 cash_in 1.00 investor=Cyril"))


def test_a_plans_earlier_deal_is_not_taken_for_a_late_order(fund):
    book = fund(PAID + PLAN + "2024-01-31 valuation 10000.00", **POSTED)
    receipt = book.post(events("2024-01-31 redemption BORIS 1.00 ref=R1"))
    assert receipt.dealt == 1
    assert [each for each in receipt.notices if "P1" in each] == []


def test_a_corrected_plan_or_its_voided_cash_owes_nothing(fund):
    book = fund(PAID + PLAN + "2024-01-31 valuation 10000.00\n2024-02-29 valuation 10100", **POSTED)
    seq = book.position().seq
    book.post(events("2024-01-01 plan investor=ANNA replaces=P1"), restate="the date")
    assert book.diff(seq).changes == ()
    assert owed_to(book.void("C1", "it bounced"))["ANNA"] == "0.00"


YEARLY = {"performance_period": "yearly"}
SCALE = {"exit_charge": [{"within_months": 12, "rate": "2%"}]}


@pytest.mark.parametrize(
    ("terms", "row", "words"),
    [
        (YEARLY, "2024-06-30 opening ANNA 100", "no `mark`"),
        (YEARLY, "2024-06-30 opening ANNA 100 mark=90", "the published price starts with no"),
        (YEARLY | {"initial_mark": "90"}, "2024-06-30 opening ANNA 100 mark=90", ""),
        (YEARLY, "2024-06-30 opening ANNA 100 mark=1.20", "not of one unit"),
        (YEARLY, "2024-12-31 opening ANNA 100", ""),
        (YEARLY | FREE, "2024-06-30 opening ANNA 100", ""),
        (YEARLY | {"fees_by": "class"}, "2024-06-30 opening ANNA units=1", "no initial_mark"),
        (
            YEARLY | {"fees_by": "class", "initial_mark": "90"},
            "2024-06-30 opening ANNA units=1",
            "",
        ),
        (
            YEARLY
            | {"fees_by": "class", "initial_mark": "90", "classes": {"A": {"initial_price": "1"}}},
            "2024-06-30 opening ANNA units=1 class=A",
            "no initial_mark",
        ),
        (
            YEARLY | {"fees_by": "class", "initial_mark": "90"},
            "2024-06-30 subscription ANNA 100",
            "Only opening balances take up initial_mark",
        ),
        (SCALE, "2024-06-30 opening ANNA 100", "no `held_since`"),
        ({"lock_up_months": 6}, "2024-06-30 opening ANNA 100", "no `held_since`"),
        (SCALE, "2024-06-30 opening ANNA 100 held_since=2020-01-01", ""),
    ],
)
def test_an_opening_is_told_what_it_lacks(new_book, terms, row, words):
    # A unit fund is always told what its opening units are worth, after anything that they lack.
    notices = said(new_book(**terms), row).partition("At the initial price")[0]
    assert words in notices if words else not notices


FRIDAY = "2024-01-10 redemption BORIS 4000.00 ref=R1\n2024-03-29 valuation 10000.00\n"
SUNDAYS_GATE, CLOSE = "2024-03-31 gate 10% ref=G1\n", "2024-03-31 close ref=END\n"


@pytest.mark.parametrize(
    ("first", "then"), [(SUNDAYS_GATE, CLOSE), (CLOSE, SUNDAYS_GATE), ("", SUNDAYS_GATE + CLOSE)]
)
def test_a_period_cannot_close_on_a_day_before_its_gate(fund, first, then):
    book = fund(LAUNCH + FRIDAY + first, redemption_days="quarterly")
    with pytest.raises(Refused, match=r"the gate G1 is dated 2024-03-31.* END ends its period"):
        book.post(events(then))


def test_a_gate_on_a_quarters_last_valuation_is_told_to_wait_for_the_close(fund):
    book = fund(LAUNCH + FRIDAY, redemption_days="quarterly")
    assert "unless 2024-03-29 becomes the fee day" in said(book, "2024-03-29 gate 10%")
    assert figures(book.post(events(CLOSE)).redemptions[0], "limit") == ("1000.00",)


@pytest.mark.parametrize("fund", ["investor"], indirect=True)  # a unit fund takes no such basis
def test_a_valuation_after_dealing_is_not_blamed_for_a_large_unpaid_order(fund):
    book = fund(PAID, **POSTED, subscriptions_need_cash=True)
    book.post(events("2024-01-05 subscription CYRIL 50000.00 ref=S3"))
    with pytest.raises(Refused, match=r"the cash that S3 waits for.* basis before_dealing"):
        book.post(events("2024-01-31 valuation 10000.00 basis=after_dealing"))


def expected_days(book):
    return [str(each.expected) for each in book.deals(pending=True)]


@pytest.mark.parametrize(
    ("terms", "day"), [({}, "2024-02-05"), ({"subscription_days": "monthly"}, "2024-02-29")]
)
def test_an_order_is_not_expected_before_its_cash(fund, terms, day):
    book = fund(PAID, **POSTED, **terms, subscriptions_need_cash=True)
    book.post(events("2024-01-10 subscription ANNA 100\n2024-01-11 cash_in 60 investor=ANNA"))
    book.post(events("2024-02-05 cash_in 40 investor=ANNA\n2024-03-05 cash_in 1 investor=ANNA"))
    assert expected_days(book) == [day]


def test_an_order_is_not_expected_in_a_closed_period(fund):
    book = fund(LAUNCH + "2024-01-26 valuation 10000.00\n2024-01-31 close")
    book.post(events("2024-01-27 redemption ANNA 10.00"))
    assert expected_days(book) == ["2024-02-01"]


@pytest.mark.parametrize(
    ("before", "after", "day"),
    [("yearly", "quarterly", "2024-03-31"), ("quarterly", "half_yearly", "2024-06-30")],
)
def test_an_order_is_expected_on_the_dealing_day_of_amended_terms(fund, before, after, day):
    book = fund(LAUNCH + "2024-01-10 redemption ANNA 10.00", redemption_days=before)
    book.amend(start="2024-02-15", set={"redemption_days": after})
    assert expected_days(book) == [day]


@pytest.mark.parametrize(
    ("terms", "row", "is_named"),
    [
        ({"subscriptions_need_cash": True}, "2024-01-06 redemption ANNA 2500.00", True),
        ({"subscriptions_need_cash": True}, "2024-01-06 redemption ANNA 2000.00", False),
        ({"subscription_days": "quarterly"}, "2024-01-06 redemption ANNA 2500.00", True),
        ({"subscription_days": "quarterly"}, "2024-03-31 redemption ANNA 2500.00", False),
    ],
)
def test_a_redemption_that_may_deal_before_its_subscription_is_named(fund, terms, row, is_named):
    book = fund(PAID + "2024-01-05 subscription ANNA 1000.00 ref=S3", **POSTED, **terms)
    words = "S3 still waits. It would then take only what is held, now 2,000.00"
    assert (words in said(book, row)) == is_named


@pytest.mark.parametrize(
    ("rate", "until", "is_named"),
    [("1%", "", True), ("2%", "", False), ("1%", "until=2024-03-31", False)],
)
def test_an_amendment_names_a_plan_whose_rate_it_undercuts(fund, rate, until, is_named):
    plan = f"2024-01-02 plan investor=ANNA ref=P1 charge_rate=2% {until}"
    book = fund(plan, **POSTED, entry_charge="3%")
    book.post(events(PAID + "2024-01-31 valuation 9700.00\n2024-02-29 valuation 9700.00"))
    notices = " ".join(book.amend(start="2024-04-01", set={"entry_charge": rate}).notices)
    assert ("above the highest entry_charge: P1" in notices) == is_named


def test_an_unpaid_subscription_is_not_hidden_by_a_later_paid_one(fund):
    rows = """2024-01-04 subscription ANNA 1000.00 ref=S3
        2024-01-05 subscription ANNA 10.00
        2024-01-05 cash_in 10.00 investor=ANNA"""
    book = fund(PAID + rows, **POSTED, subscriptions_need_cash=True)
    assert "S3 still waits" in said(book, "2024-01-06 redemption ANNA 2500.00")


def test_a_paid_order_that_dealt_ahead_is_not_called_unpaid(fund):
    rows = """2024-01-05 subscription ANNA 500.00 ref=S3
        2024-01-06 subscription ANNA 100.00 ref=S4
        2024-01-07 cash_in 150.00 investor=ANNA"""
    book = fund(PAID + rows, **POSTED, subscriptions_need_cash=True)
    words = "these subscriptions: S3, ANNA's of 2024-01-05, 450.00."
    assert words in said(book, "2024-01-31 valuation 10000.00")


def test_voiding_a_plans_deal_says_what_to_correct(fund):
    book = fund(PAID + PLAN + "2024-01-31 valuation 10000.00", **POSTED)
    with pytest.raises(Refused, match="correct the payment or the plan"):
        book.void("P1/2024-01-31", "not wanted")


def test_the_figures_of_noted_errors_are_titled_as_such(fund, feeledger):
    book = fund(LAUNCH + "2024-01-31 valuation 10000.00 ref=V1", error_threshold="1%")
    book.post(events("2024-01-31 valuation 10010.00 replaces=V1"), let_stand="a late coupon")
    assert "the noted errors would have changed" in feeledger("diff", book.path, "--noted").out


def test_an_order_with_the_ref_of_a_plans_deal_is_a_deal_of_its_own(new_book):
    book = new_book(fees_by="class", settlement="posted")
    history = """
        2024-01-31 plan investor=ANNA ref=P
        2024-01-31 cash_in 300 investor=ANNA
        2024-01-31 subscription BORIS 500 ref=P/2024-01-31
    """
    book.post(events(history))
    assert [(deal.investor, deal.units) for deal in book.deals()] == [("BORIS", 5), ("ANNA", 3)]
