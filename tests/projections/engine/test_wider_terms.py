"""Each term on a yearly fund of 1,000.00, where every figure can be checked in the head."""

import pytest

from ledger import Refused
from tests.support import events, figures, terms_of

FIFTH = [{"above": "0%", "rate": "20%"}]
YEARLY = {
    "fee_period": "yearly",
    "management_fee": "0%",
    "performance_fee": FIFTH,
    "max_move": "99%",
}
LAUNCH = "2019-12-31 subscription ANNA 1000\n"


@pytest.fixture
def fund(new_book):
    def make(text, **terms):
        book = new_book(**YEARLY | terms)
        book.post(events(text))
        return book

    return make


def year_ends(*values):
    return "".join(f"{year}-12-31 valuation {value}\n" for year, value in enumerate(values, 2020))


def column(book, name, investor="ANNA"):
    return [str(getattr(row, name)) for row in book.fees("2020-01", investor=investor)]


def test_the_published_check_of_two_and_twenty(fund):
    book = fund(
        "2019-12-31 subscription ANNA 500\n" + year_ends("575", "495", "580.80"),
        management_fee="2%",
        management_fee_on="opening",
        performance_fee_on="before_management_fee",
        high_water_mark=True,
    )
    assert column(book, "management_fee") == ["10.00", "11.00", "9.68"]
    assert column(book, "performance_fee") == ["15.00", "0.00", "6.16"]
    assert column(book, "post_fee_nav")[-1] == "564.96"


def test_without_a_mark_a_recovery_pays_a_fee(fund):
    assert column(fund(LAUNCH + year_ends(900, 1000)), "performance_fee") == ["0.00", "20.00"]


def test_under_a_mark_losses_are_recovered_first(fund):
    book = fund(LAUNCH + year_ends(900, 960, 1050), high_water_mark=True)
    assert column(book, "loss_carried") == ["100.00", "40.00", "0.00"]
    assert column(book, "performance_fee") == ["0.00", "0.00", "10.00"]


def test_a_loss_expires_and_the_oldest_is_paid_off_first(fund):
    book = fund(LAUNCH + year_ends(900, 850, 880, 1000), high_water_mark=True, loss_memory_years=3)
    # 2022's gain of 30 goes to 2020's loss, whose other 70 then expire.
    assert column(book, "loss_carried") == ["100.00", "150.00", "50.00", "0.00"]
    assert column(book, "performance_fee")[-1] == "14.00"


@pytest.mark.parametrize(
    ("order", "carried"),
    [
        ("redemption ANNA 450", "50.00"),
        ("redemption ANNA all", "0.00"),
        ("subscription ANNA 900", "100.00"),
    ],
)
def test_a_redemption_scales_a_loss_and_a_subscription_leaves_it(fund, order, carried):
    book = fund(f"{LAUNCH}{year_ends(900)}2020-12-31 {order}", high_water_mark=True)
    assert column(book, "loss_carried") == [carried]


@pytest.mark.parametrize(
    ("hurdle", "value", "fee"),
    [
        ("hard", "1150", "5.00"),
        ("hard", "1300", "30.00"),
        ("soft", "1100", "0.00"),
        ("soft", "1100.10", "10.01"),
        ("soft", "1200", "20.00"),
        ("soft", "1300", "60.00"),
    ],
)
def test_a_hard_hurdle_charges_the_excess_and_a_soft_one_the_whole(fund, hurdle, value, fee):
    tiers = [{"above": "10%", "rate": "10%"}, {"above": "20%", "rate": "20%"}]
    book = fund(LAUNCH + year_ends(value), hurdle=hurdle, performance_fee=tiers)
    assert column(book, "performance_fee") == [fee]
    assert book.prices()[-1].price * 10 == book.balances()[0].post_fee_nav


def test_a_fee_on_the_opening_value_never_exceeds_what_is_left(new_book):
    book = new_book(
        **YEARLY, investors={"ANNA": {"management_fee": "50%", "management_fee_on": "opening"}}
    )
    book.post(events(LAUNCH + year_ends(300)))
    assert figures(book.balances()[0], "management_fee", "post_fee_nav") == ("300.00", "0.00")


def test_charges_never_reach_the_fund(fund):
    book = fund(
        f"{LAUNCH}{year_ends(980)}2020-12-31 redemption ANNA 500",
        entry_charge="2%",
        exit_charge="1%",
    )
    assert [figures(deal, "amount", "charge") for deal in book.deals()] == [
        ("1000.00", "20.00"),
        ("500.00", "5.00"),
    ]
    assert figures(book.balances()[0], "opening_nav", "gain", "redemptions", "post_fee_nav") == (
        *("980.00", "0.00", "500.00", "480.00"),
    )


def test_an_investor_s_own_terms_leave_the_price_alone(fund):
    book = fund(
        f"{LAUNCH}2019-12-31 subscription BORIS 1000\n{year_ends(2200)}",
        investors={"BORIS": {"performance_fee": []}},
    )
    assert [str(row.performance_fee) for row in book.balances()] == ["20.00", "0.00"]
    assert str(book.prices()[-1].price) == "108.0000"


def test_a_distribution_is_paid_by_units_and_brings_the_mark_no_nearer(fund):
    text = f"{LAUNCH}2021-03-01 distribution 9\n{year_ends(900, 910)}"
    book = fund(text, high_water_mark=True)
    # Ten units are paid 90, leaving 810, still 100 below the mark. So 910 only recovers.
    assert column(book, "distributions") == ["0.00", "90.00"]
    assert column(book, "performance_fee") == ["0.00", "0.00"]
    assert str(book.prices()[-1].price) == "91.0000"
    assert [deal.type for deal in book.deals()] == ["subscription"]


def test_a_distribution_of_the_whole_price_is_refused(fund):
    with pytest.raises(Refused, match="dividend of one unit"):
        fund(f"{LAUNCH}2020-03-01 distribution 100\n{year_ends(900)}")


def test_a_transfer_moves_value_with_no_charge_and_no_fund_flow(fund):
    text = f"2019-12-31 opening ANNA 1000\n{year_ends(1000)}2020-12-31 transfer ANNA BORIS 400"
    book = fund(text, entry_charge="2%", exit_charge="2%", valuation_basis="after_dealing")
    assert [str(row.post_fee_nav) for row in book.balances()] == ["600.00", "400.00"]
    assert [figures(deal, "investor", "type", "charge") for deal in book.deals()] == [
        ("ANNA", "opening", "0.00"),
        ("ANNA", "transfer_out", "0.00"),
        ("BORIS", "transfer_in", "0.00"),
    ]


def test_an_opening_balance_brings_its_loss_along(fund):
    book = fund("2019-12-31 opening ANNA 1000 150\n" + year_ends(1200), high_water_mark=True)
    assert column(book, "performance_fee") == ["10.00"]


def test_a_loss_brought_into_a_fund_without_a_mark_is_pointed_out(book):
    assert "has no effect" in book.post(events("2019-12-31 opening ANNA 1000 150")).notices[-1]


def test_an_opening_balance_belongs_on_launch_day(fund):
    with pytest.raises(Refused, match="launch day, 2019-12-31"):
        fund(f"{LAUNCH}2020-12-31 opening BORIS 5\n{year_ends(1000)}")


def amended(**changes):
    return terms_of(**YEARLY | changes)


@pytest.mark.parametrize(
    ("start", "fees"), [("2020-01-01", ["100.00", "90.00"]), ("2020-01-02", ["0.00", "90.00"])]
)
def test_an_amended_rate_never_reaches_into_a_period_already_begun(fund, start, fees):
    book = fund(LAUNCH)
    book.amend(amended(management_fee="10%"), start)
    book.post(events(year_ends(1000, 900)))
    assert column(book, "management_fee") == fees


def test_charges_and_a_newcomer_s_own_terms_apply_from_the_date_itself(fund):
    book = fund(LAUNCH)
    waived = {"performance_fee": []}
    book.amend(
        amended(entry_charge="20%", investors={"ANNA": waived, "BORIS": waived}), "2020-06-01"
    )
    book.post(
        events(f"2020-06-01 valuation 1000\n2020-06-01 subscription BORIS 1250\n{year_ends(2200)}")
    )
    assert [figures(row, "subscriptions", "performance_fee") for row in book.balances()] == [
        ("0.00", "20.00"),
        ("1000.00", "0.00"),
    ]


def test_a_newcomer_keeps_the_loss_under_their_own_mark_though_they_deal_on_the_fee_day(fund):
    book = fund(LAUNCH)
    book.amend(amended(investors={"BORIS": {"high_water_mark": True}}), "2020-06-01")
    orders = "2020-06-01 subscription BORIS 1000\n2020-12-31 subscription BORIS 10"
    book.post(events(f"2020-06-01 valuation 1000\n{year_ends(1800)}{orders}"))
    assert column(book, "loss_carried", "BORIS") == ["100.00"]


def test_removing_a_mark_drops_the_carried_losses(fund):
    book = fund(LAUNCH + year_ends(900), high_water_mark=True)
    book.amend(amended(), "2021-01-01")
    book.post(events("2021-12-31 valuation 1000"))
    assert column(book, "performance_fee") == ["0.00", "20.00"]
    assert str(book.prices()[-1].price) == "98.0000"


def test_an_amendment_before_launch_applies_whole(new_book):
    book = new_book()
    book.amend(amended(currency="JPY", management_fee="10%"), "2019-12-15")
    book.post(events(LAUNCH + year_ends(1000)))
    assert column(book, "management_fee") == ["100"]


@pytest.mark.parametrize(
    "change",
    [
        {"currency": "EUR"},
        {"fee_period": "monthly"},
        {"valuation_basis": "after_dealing"},
        {"initial_price": "1"},
    ],
)
@pytest.mark.parametrize("start", ["2019-01-01", "2021-01-01"])
def test_some_terms_are_fixed_by_the_launch(fund, change, start):
    with pytest.raises(Refused, match=rf"{next(iter(change))}.*cannot be amended"):
        fund(LAUNCH).amend(amended(**change), start, restate="try")


def test_voiding_an_amendment_cannot_change_the_currency_either(new_book):
    book = new_book()
    book.amend(amended(currency="JPY"), "2019-01-01")
    book.post(events(LAUNCH))
    with pytest.raises(Refused, match=r"currency.*cannot be amended"):
        book.void("terms-2019-01-01", "mistake")


def test_an_amendment_that_changes_final_fees_is_a_restatement(fund):
    book = fund(LAUNCH + year_ends(1100))
    with pytest.raises(Refused, match="restatement"):
        book.amend(amended(performance_fee=[]), "2020-01-01")
    (impact,) = book.amend(
        amended(performance_fee=[]), "2020-01-01", restate="waived"
    ).restatement.impacts
    assert figures(impact, "investor", "overcharged") == ("ANNA", "20.00")


def test_a_second_amendment_from_one_date_replaces_the_first(fund):
    book = fund(LAUNCH)
    book.amend(amended(management_fee="5%"), "2020-01-01")
    assert book.amend(amended(management_fee="5%"), "2020-01-01").added == 0
    book.amend(amended(management_fee="10%"), "2020-01-01")
    book.post(events(year_ends(1000)))
    assert column(book, "management_fee") == ["100.00"]


def test_status_shows_the_terms_in_force_and_what_is_coming(fund):
    book = fund(LAUNCH + "2020-07-01 valuation 1000")
    book.amend(amended(management_fee="10%", exit_charge="1%"), "2020-06-01")
    status = book.status()
    assert (status.terms.management_fee, status.terms.exit_charge) == ("0%", "1%")
    assert figures(status, "next_amendment", "open_period") == ("2020-06-01", "2020")


def test_status_shows_a_new_rate_on_the_daily_base_from_its_own_date(fund):
    book = fund(LAUNCH + "2020-07-01 valuation 1000", management_fee_on="daily")
    book.amend(set={"management_fee": "10%"}, start="2020-06-01")
    assert book.status().terms.management_fee == "10%"
    assert book.status("2020-05-31").terms.management_fee == "0%"


@pytest.mark.parametrize(("table", "name"), [("classes", "A"), ("investors", "ANNA")])
def test_status_shows_each_of_ones_own_terms_from_when_it_applies(fund, table, name):
    own = {"management_fee": "1%", "hurdle": "hard", "exit_charge": "1%"}
    book = fund(
        "2019-12-31 subscription ANNA 1000 class=A\n"
        "2020-01-31 valuation 1000\n2020-02-20 valuation 1000\n2020-03-10 valuation 1000",
        fee_period="monthly",
        performance_period="yearly",
        **{"classes": {"A": {}}, table: {name: own}},
    )
    new = {"management_fee": "2%", "hurdle": "soft", "exit_charge": "2%"}
    book.amend(set={f"{table}.{name}": new}, start="2020-02-10", restate="agreed in February")

    def shown(day):
        return figures(getattr(book.status(day).terms, table)[name], *own)

    assert shown("2020-02-15") == ("1%", "hard", "2%")
    assert shown("2020-03-10") == ("2%", "hard", "2%")
