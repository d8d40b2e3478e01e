"""What a post says in a unit fund. Expected values are worked by hand."""

import io

import pytest

from ledger import ReadOptions, Refused
from tests.support import events, figures

TERMS = {"fees_by": "class", "management_fee": "0%", "performance_fee": []}
WHOLE = {**TERMS, "unit_decimals": 0, "remainder": "investor"}
LAUNCH = "2024-01-31 subscription ANNA 1000 ref=S1\n"


def changed(diff):
    return [figures(each, "investor", "figure", "before", "after") for each in diff.changes]


def said(receipt):
    return "\n".join(receipt.notices)


def test_a_corrected_price_that_changes_only_units_is_a_restatement(new_book):
    book = new_book(**TERMS)
    book.post(
        events(f"{LAUNCH}2024-02-15 valuation 1000 ref=V1\n2024-02-15 subscription BORIS 550")
    )
    correction = events("2024-02-15 valuation 1100 replaces=V1")
    with pytest.raises(Refused, match="changes the units or the tax of BORIS's"):
        book.post(correction)
    assert changed(book.post(correction, restate="wrong").restatement) == [
        ("BORIS", "units", "5.5000", "5.0000"),
        ("BORIS", "subscription_units", "5.5000", "5.0000"),
    ]


def test_a_corrected_cost_restates_the_tax(new_book):
    book = new_book(**TERMS, gains_tax="10%")
    book.post(
        events("""
            2024-01-31 opening ANNA units=10 cost=600 ref=O1
            2024-02-15 valuation 1000
            2024-02-15 redemption ANNA 50%
        """)
    )
    correction = events("2024-01-31 opening ANNA units=10 cost=800 replaces=O1")
    assert changed(book.post(correction, restate="wrong").restatement) == [
        ("ANNA", "redemption_cash", "480.00", "490.00"),
        ("ANNA", "redemption_tax", "20.00", "10.00"),
    ]


def test_a_restated_fee_is_the_class_s_and_no_holder_is_overcharged(new_book):
    book = new_book(**TERMS | {"management_fee": "12%"})
    book.post(events(f"{LAUNCH}2024-02-29 valuation 1100 ref=V1\n2024-02-29 close"))
    before = book.position().seq
    receipt = book.post(events("2024-02-29 valuation 1000 replaces=V1"), restate="wrong")
    assert changed(receipt.restatement) == [("", "management_fee_charged", "11.00", "10.00")]
    (impact,) = receipt.restatement.impacts
    assert figures(impact, "overcharged", "post_fee_nav_change") == ("0.00", "-99.00")
    assert book.diff(before).impacts == (impact,)
    assert receipt.restatement.changes[0] in book.diff(before).changes


def test_closing_a_period_restates_no_fee_and_counts_one_charged_as_the_fund_emptied(new_book):
    book = new_book(**TERMS | {"management_fee": "36.5%", "day_count": "actual/365"})
    book.post(
        events(f"""{LAUNCH}
            2024-02-10 valuation 1000
            2024-02-10 redemption ANNA all
            2024-02-20 subscription BORIS 2000
            2024-02-28 valuation 2000
        """)
    )
    receipt = book.post(events("2024-02-28 close"))
    assert (receipt.restatement, str(receipt.closed[0].management_fee)) == (None, "28.00")


@pytest.mark.parametrize(
    "order", ["subscription BORIS 99", "redemption ANNA 5%", "transfer ANNA ANNA 100 to_class=B"]
)
def test_an_order_that_comes_to_no_units_is_named_once_and_not_counted_as_dealt(new_book, order):
    book = new_book(**WHOLE, classes={"A": {}, "B": {"initial_price": "500"}})
    book.post(events(f"{LAUNCH.strip()} class=A\n2024-02-14 {order} class=A ref=E1"))
    receipt = book.post(events("2024-02-15 valuation 1000"))
    assert (receipt.dealt, receipt.pending) == (0, 0)
    assert "come to no units at their day's price" in said(receipt)
    assert "E1" not in said(book.post(events("2024-02-16 valuation 1000")))


def test_a_plan_s_leftover_is_named_only_when_new_money_still_buys_nothing(new_book):
    book = new_book(**WHOLE, settlement="posted")
    book.post(
        events(f"{LAUNCH}2024-01-31 plan investor=ANNA\n2024-01-31 cash_in 1030 investor=ANNA")
    )
    assert said(book.post(events("2024-02-01 valuation 1000"))) == ""
    assert said(book.post(events("2024-02-02 valuation 1000"))) == ""
    more = events("2024-02-05 cash_in 20 investor=ANNA\n2024-02-05 valuation 1000")
    assert "buys no unit yet, and waits for more: ANNA" in said(book.post(more))


@pytest.mark.parametrize("valued", ["", "2024-02-15 valuation 1000"])
def test_an_order_for_more_units_than_are_held_is_refused_whatever_the_price_may_do(
    new_book, valued
):
    book = new_book(**TERMS)
    book.post(events(f"{LAUNCH}2024-02-14 redemption ANNA units=4"))
    with pytest.raises(Refused, match=r"ANNA has only 6.0000 units \(worth 600.00\)"):
        book.post(events(f"2024-02-15 redemption ANNA units=6.0001\n{valued}"), accept_move=True)
    assert said(book.post(events(f"2024-02-15 redemption ANNA units=6\n{valued}"))) == ""


def test_a_second_percentage_is_said_to_take_from_what_is_left(new_book):
    halves = "2024-02-15 redemption ANNA 50% ref=R1\n2024-02-15 redemption ANNA 50% ref=R2"
    receipt = new_book(**TERMS).post(events(f"{LAUNCH}2024-02-15 valuation 1000\n{halves}"))
    assert "R2 takes 50% of what R1 leaves" in said(receipt)


def post_register(book, text, **options):
    fixed = {"type": "opening", "date": "2024-01-31"}
    return book.post(io.BytesIO(text.encode()), options=ReadOptions(set=fixed, **options))


@pytest.mark.parametrize(
    "header",
    [
        "investor;shares;amount;book cost;acquired",
        "Investor;Počet akcií;Částka;Pořizovací cena (CZK);Datum nabytí",
        "Podielnik;Počet podielov;Aktuálna hodnota;Obstarávacia cena;Dátum nadobudnutia",
        "Vlagatelj;Število enot;Vrednost;Nabavna vrednost;Datum pridobitve",
        "Инвеститор;Број на удели;Вредност;Набавна вредност;Датум на стекнување",
    ],
)
def test_a_register_gives_each_parcel_s_units_cost_and_date_beside_its_value(new_book, header):
    book = new_book(**TERMS, gains_tax="15%")
    rows = "ANNA;1,125;112,50;100,00;13.1.2020\nANNA;20,500;2050,00;1 800,00;15.1.2021\nEVA;0;0;0;"
    receipt = post_register(book, f"{header}\n{rows}", skip_zero=True)
    assert [figures(each, "units", "cost", "bought") for each in book.parcels()] == [
        ("1.1250", "100.00", "2020-01-13"),
        ("20.5000", "1800.00", "2021-01-15"),
    ]
    assert "the opening units are worth 2,162.50" in said(receipt)
    assert not any(word in said(receipt) for word in ("added together", "`cost`", "`mark`"))


def test_a_register_with_no_cost_or_with_that_of_one_unit_gets_a_notice(new_book):
    receipt = post_register(
        new_book(**TERMS, gains_tax="15%"), "investor,units,cost\nA,50,\nB,50,90.00"
    )
    assert "have no `cost`: A." in said(receipt)
    assert "under a tenth of what their units are worth: B." in said(receipt)


def test_a_register_of_values_alone_is_asked_for_its_units(new_book):
    with pytest.raises(Refused, match="there is no units column"):
        post_register(new_book(**TERMS), "investor,value\nANNA,1000")


def test_another_kind_of_fund_still_skips_the_headings_of_a_register(book):
    receipt = post_register(book, "investor,amount,acquired\nANNA,1000,2020-01-13")
    assert receipt.events[0].held_since is None


YEARLY = TERMS | {"performance_period": "yearly"}
CORRIDOR = {"priority": {"at_least": "6%", "at_most": "8%", "junior": "VIA"}}
MARK = {"initial_price": "1.01", "initial_mark": "1"}
JUNE = """
    2024-06-30 opening ANNA units=800 class=PIA
    2024-06-30 opening BORIS units=200 class=VIA
"""


@pytest.mark.parametrize(
    ("senior", "junior", "named"), [({}, {}, ["PIA", "VIA"]), (MARK, {}, ["VIA"]), (MARK, MARK, [])]
)
def test_a_priority_group_that_moves_in_mid_year_is_asked_for_each_mark(
    new_book, senior, junior, named
):
    book = new_book(**YEARLY, classes={"PIA": CORRIDOR | senior, "VIA": junior})
    notices = book.post(events(JUNE)).notices
    assert [each.split()[1] for each in notices if "no initial_mark" in each] == named


def test_a_class_with_its_own_price_is_told_that_the_fund_s_mark_is_not_its_own(new_book):
    fee = {"performance_fee": [{"above": "0%", "rate": "10%"}]}
    book = new_book(**YEARLY | fee | MARK, classes={"PIA": {"initial_price": "2"}, "VIA": {}})
    notices = said(book.post(events(JUNE)))
    assert "Class PIA has no initial_mark" in notices
    assert "Class VIA" not in notices


def test_what_a_priority_class_was_paid_before_the_move_counts_towards_its_year(new_book):
    book = new_book(**YEARLY, classes={"PIA": CORRIDOR | MARK, "VIA": MARK})
    book.post(events(f"{JUNE}2024-12-31 valuation 1000"))
    history = """
        2023-12-31 distribution 0.05 class=PIA ref=OLD
        2024-03-31 distribution 0.06 class=PIA ref=D1
        2024-04-30 split 2 class=PIA
    """
    assert "lowered by them: D1." in said(book.post(events(history), restate="left out"))
    # A unit has had 0.03 of its 6%, which leaves 800 x 1.03 = 824, and 176 for 200 junior units.
    assert [str(each.price) for each in book.classes(start="2024-12")] == ["1.0300", "0.8800"]
    assert book.verify().ok


def test_a_distribution_before_the_move_is_part_of_the_gain_that_pays_the_fee(new_book):
    fee = {"performance_fee": [{"above": "0%", "rate": "10%"}]}
    book = new_book(**YEARLY | fee, initial_price="110", initial_mark="100")
    book.post(events("2024-03-31 distribution 5\n2024-06-30 opening ANNA units=10"))
    assert str(book.classes()[0].price) == "108.5000"  # 110 - 10% x (110 + 5 - 100)


@pytest.mark.parametrize("kind", ["class", "investor"])
@pytest.mark.parametrize("valuation", ["", "2024-02-29 valuation 1000"])
def test_a_distribution_in_a_class_with_no_holders_gets_a_notice(new_book, kind, valuation):
    book = new_book(**TERMS | {"fees_by": kind}, classes={"A": {}, "B": {}})
    book.post(events("2024-01-31 subscription ANNA 1000 class=A"))
    rows = "2024-02-10 distribution 1 class=A\n2024-02-10 distribution 1 class=B\n"
    (notice,) = book.post(events(rows + valuation)).notices
    assert "row 2" in notice
    assert "finds no holder to pay" in notice


def test_money_for_a_junior_class_that_is_wiped_out_is_said_to_wait(new_book):
    book = new_book(**YEARLY, classes={"PIA": CORRIDOR, "VIA": {}})
    launch = """
        2023-12-31 subscription ANNA 900 class=PIA
        2023-12-31 subscription BORIS 100 class=VIA
        2024-01-31 valuation 850
    """
    assert "price is zero" not in said(book.post(events(launch)))
    orders = """
        2024-02-10 subscription BORIS 200 class=VIA ref=S3
        2024-02-10 subscription ANNA 200 class=PIA ref=S4
    """
    assert "price is zero: S3." in said(book.post(events(orders)))


def test_a_first_price_that_was_wrong_from_the_start_has_a_way_out(new_book):
    book = new_book(**TERMS)
    book.post(events("2024-01-31 opening ANNA units=10"))
    with pytest.raises(Refused, match="wrong from the start, make a new book with `init`"):
        book.amend(start="2024-01-31", set={"initial_price": "1850"})


def test_the_initial_price_that_a_subscription_pays_is_the_published_one_that_began_the_class(
    new_book,
):
    book = new_book(**TERMS, initial_price_until="2024-12-31")
    book.post(events("2024-05-31 price 13\n2024-06-30 opening ANNA units=100"))
    book.post(
        events("2024-07-10 split 2\n2024-07-31 valuation 1400\n2024-07-31 subscription BORIS 650")
    )
    assert figures(book.deals()[-1], "price", "units") == ("6.5000", "100.0000")


@pytest.mark.parametrize(("published", "is_doubted"), [("12.45", False), ("12.50", True)])
def test_a_move_is_held_against_the_price_that_was_published_on_its_day(
    new_book, published, is_doubted
):
    fee = {"performance_fee": [{"above": "0%", "rate": "10%"}]}
    book = new_book(**YEARLY | fee, initial_price="12.5", initial_mark="12")
    receipt = book.post(events(f"2024-06-30 price {published}\n2024-06-30 opening ANNA units=10"))
    assert ("give a price of 12.4500" in said(receipt)) == is_doubted


@pytest.mark.parametrize(("terms", "is_said"), [({}, True), ({"initial_price": "12"}, False)])
def test_only_a_class_that_starts_at_a_published_price_is_said_to(new_book, terms, is_said):
    rows = "2024-03-31 price 13\n2024-04-30 distribution 1\n2024-06-30 opening ANNA units=10"
    assert ("The unit starts at" in said(new_book(**TERMS | terms).post(events(rows)))) == is_said


def test_a_priority_is_amended_whole_even_if_a_shell_took_its_quotes(new_book):
    book = new_book(**YEARLY, classes={"PIA": CORRIDOR, "VIA": {}})
    with pytest.raises(Refused, match=r"Give all of it, as in classes\.PIA\.priority=\{"):
        book.amend(start="2023-01-01", set="classes.PIA.priority.at_least=7%")
    book.amend(start="2023-01-01", set="classes.PIA.priority={at_least=7%, junior = VIA}")
    book.post(events(f"{JUNE}2024-12-31 valuation 100000"))
    assert str(book.classes(start="2024-12")[0].price) == "103.5000"  # half a year of 7%


def test_a_redemption_before_the_launch_is_told_of_the_subscription_that_waits(new_book):
    book = new_book(**TERMS, settlement="posted", subscriptions_need_cash=True)
    with pytest.raises(Refused, match="their subscription S1 waits for its cash"):
        book.post(events(f"{LAUNCH}2024-02-20 redemption ANNA all"))
