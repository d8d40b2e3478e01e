"""Cases that the simulation found, each cut down to a few lines. The fund is test_bank_lines's."""

import io

import pytest

from ledger import Refused
from tests.ledger.bank import test_bank_lines
from tests.ledger.bank.sample_bank import IBANS, detail, entry, owed, said
from tests.ledger.bank.test_bank_lines import DAY, FIRST, NEXT, SECOND, statuses, total_assets
from tests.support import events

fund, post, pay = test_bank_lines.fund, test_bank_lines.post, test_bank_lines.pay


def redeem(book, who, amount):
    book.post(events(f"2024-03-13 valuation 2700\n2024-03-13 redemption {who} {amount}"))


@pytest.fixture
def two_orders(fund, pay):
    """The refs of two orders that each pay ANNA 100."""
    first = pay()[0].ref
    redeem(fund, "ANNA", 100)
    return first, pay()[0].ref


# Equal orders, and a debit with no id


@pytest.mark.parametrize("is_a_row", [False, True])
def test_a_debit_passes_to_an_equal_order_when_its_own_is_voided(
    fund, post, pay, two_orders, is_a_row
):
    post(entry(DAY, "-100", "A", "ANNA"))
    row = {"date": DAY, "type": "void", "target": two_orders[0], "reason": "rejected"}
    receipt = fund.post(row) if is_a_row else fund.void(two_orders[0], "rejected")
    assert f"now taken for the order {two_orders[1]}" in said(receipt)
    assert not is_a_row or fund.post(row).added == 0
    assert [(each.investor, each.amount) for each in pay()] == [("ANNA", 100)]


@pytest.mark.parametrize("is_voided_first", [False, True])
def test_a_pair_belongs_to_an_order_voided_later(fund, post, two_orders, is_voided_first):
    """The older order is still on its way, so only 100 is to be ordered again."""
    steps = [
        lambda: post(entry(NEXT, "100", "B", "ANNA", reversal=True), opening="900.00"),
        lambda: fund.void(two_orders[1], "rejected"),
    ]
    post(entry(DAY, "-100", "A", "ANNA"))
    for step in reversed(steps) if is_voided_first else steps:
        step()
    assert owed(fund)["payouts ANNA"] == (200, 100)


def test_a_pair_does_not_belong_to_the_order_that_replaced_it(fund, post, pay):
    pay()
    post(entry(DAY, "-100", "A", "ANNA"), entry(DAY, "100", "B", "ANNA", reversal=True))
    fund.pay(void=pay(DAY)[0].ref)
    assert owed(fund)["payouts ANNA"] == (100, 0)


def test_a_return_opens_no_order_again_if_it_may_undo_another_payout(fund, post, pay):
    pay()
    redeem(fund, "ANNA", 100)
    pay("2024-03-19")
    post(*[entry(DAY, "-100", "A", "ANNA")] * 2, entry(NEXT, "100", "B", "ANNA", returned=True))
    assert statuses(fund)[-1] == "open"


def test_a_pair_is_no_voided_orders_if_the_accounts_other_holder_awaits_as_much(fund, post):
    fund.people("BORIS", set={"iban": IBANS["ANNA"]})
    redeem(fund, "ANNA", 100)
    orders = fund.pay("2024-03-14", output=io.BytesIO(), accept_changes=True).payments
    fund.void(orders[0].ref, "rejected")
    post(entry(DAY, "-200", "A", "ANNA"), entry(DAY, "200", "B", "ANNA", returned=True))
    assert statuses(fund) == ["open", "open"]


def test_a_voided_orders_debit_claims_what_settle_posted_for_it(fund, post, pay):
    order = pay()[0].ref
    fund.settle(DAY, investor="ANNA")
    fund.void(order, "rejected")
    post(entry(DAY, "-100", "A", "ANNA", order=order), entry(DAY, "100", "B", "ANNA", order=order))
    assert owed(fund)["payouts ANNA"] == (100, 0)


def test_a_debit_from_before_an_order_is_the_cash_that_came_before_it(fund, post, pay):
    redeem(fund, "ANNA", 100)
    fund.post(events(f"{DAY} cash_out 100 investor=ANNA"))
    pay(NEXT)
    post(entry(DAY, "-100", "A", "ANNA"))
    assert owed(fund)["payouts ANNA"] == (100, 100)


@pytest.mark.parametrize(("symbol", "status"), [("1002", "matched payouts BORIS"), ("", "open")])
def test_an_order_does_not_take_a_debit_for_the_accounts_other_holder(fund, post, symbol, status):
    fund.people("BORIS", set={"iban": IBANS["ANNA"]})
    fund.post(events("2024-03-13 cash_out 100 investor=BORIS"))
    fund.pay("2024-03-14", output=io.BytesIO())
    post(entry(DAY, "-100", "A", "ANNA", symbol=symbol))
    assert statuses(fund) == [status]


def test_a_debit_that_fits_a_voided_order_and_cash_by_hand_stays_open(fund, post, pay):
    fund.void(pay()[0].ref, "rejected")
    fund.post(events(f"{DAY} cash_out 100 investor=ANNA ref=H"))
    post(entry(DAY, "-100", "A", "ANNA"))
    assert [row.suggestion for row in fund.bank(open=True)] == ["the cash H"]


def test_a_debit_given_to_an_investor_claims_what_settle_posted_for_their_order(fund, post, pay):
    pay()
    fund.settle(DAY, investor="ANNA")
    post(entry(DAY, "-300", "A"))
    fund.match(FIRST, investor="ANNA", amount=100)
    assert owed(fund) == {"payouts BORIS": (200, 200)}


@pytest.mark.parametrize("symbol", ["1002", ""])
def test_a_return_does_not_undo_a_debit_to_the_accounts_other_holder(fund, post, pay, symbol):
    """BORIS's 100 left in the open line."""
    fund.people("BORIS", set={"iban": IBANS["ANNA"]})
    fund.post(events("2024-03-12 cash_out 100 investor=BORIS"))
    order = fund.pay("2024-03-14", output=io.BytesIO(), accept_changes=True).payments[0].ref
    back = entry(NEXT, "100", "C", "ANNA", symbol=symbol, returned=True)
    post(entry(DAY, "-100", "A", "ANNA", order=order), entry(DAY, "-107", "B"), back)
    assert "payouts ANNA" not in owed(fund)


# A line that names nobody


def test_a_debit_that_equals_cash_and_anothers_order_stays_open(fund, post, pay):
    fund.post(events("2024-03-13 cash_out 100 investor=BORIS"))
    pay()
    post(entry(DAY, "-100", "A"))
    assert statuses(fund) == ["open"]


def test_two_lines_that_equal_one_cash_event_stay_open(fund, post):
    fund.post(events("2024-03-13 cash_in 50 investor=ANNA"))
    post(entry(DAY, "50", "A"), entry(DAY, "50", "B"))
    assert statuses(fund) == ["open", "open"]


def test_a_line_that_claims_cash_by_its_amount_alone_says_so(fund, post):
    fund.post(events("2024-03-13 cash_in 50 investor=ANNA ref=H"))
    assert "taken for H by its amount alone" in said(post(entry(DAY, "50", "A")))


def test_a_pair_that_equals_an_order_is_not_put_aside_as_nobodys(fund, post, pay):
    order = pay()[0].ref
    post(entry(DAY, "-100", "A"), entry(DAY, "100", "A", reversal=True))
    assert [row.suggestion for row in fund.bank(open=True)] == [f"payment of {order}", ""]
    fund.match(FIRST, suggested=True)
    fund.match(SECOND, returns=FIRST)
    assert owed(fund)["payouts ANNA"] == (100, 0)


def test_a_reference_that_the_bank_reuses_pairs_no_return(fund, post):
    lines = [entry(DAY, "-100", "1", "ANNA"), entry(DAY, "7", "1", "BORIS")]
    post(*lines, entry(NEXT, "100", "1", reversal=True))
    assert statuses(fund)[-1] == "open"


# An unmarked return


def test_a_credit_that_equals_an_order_whose_debit_is_open_is_no_subscription(fund, post, pay):
    pay()
    post(entry(DAY, "-300", "A"), entry(NEXT, "100", "B", "ANNA"))
    assert statuses(fund) == ["open", "open"]


def test_a_credit_may_return_a_payout_that_settle_dated_later(fund, post):
    fund.settle("2024-03-20", investor="ANNA")
    post(entry(DAY, "-100", "A", "ANNA"), entry(NEXT, "100", "B", "ANNA"))
    assert statuses(fund) == ["matched payouts ANNA", "open"]


# Cash by hand on the wrong side of a valuation


def test_total_assets_wait_for_the_date_of_cash_that_had_already_left(fund, post):
    fund.post(events("2024-03-20 cash_out 100 investor=ANNA ref=H"))
    post(entry(DAY, "-100", "A", "ANNA"))
    with pytest.raises(Refused, match=r"H is dated 2024-03-20.*wrong by 100\.00"):
        total_assets(fund, 2900, NEXT)
    fund.post(events(f"{DAY} cash_out 100 investor=ANNA ref=H2 replaces=H"))
    total_assets(fund, 2900, NEXT)
    assert (fund.prices()[-1].price, statuses(fund)) == (100, ["matched payouts ANNA"])


def test_cash_that_had_not_left_is_named_with_the_valuation_and_with_its_line(fund, post):
    fund.post(events("2024-03-14 cash_out 100 investor=ANNA ref=H"))
    post(entry(DAY, "-5", "A", "19-123/0800"))
    assert "No bank line shows H of 2024-03-14 yet" in said(total_assets(fund, 3000, DAY))
    receipt = post(entry(NEXT, "-100", "B", "ANNA"), opening="995.00")
    assert "so the value of 2024-03-15 is wrong by 100.00" in said(receipt)


# Statements and batches


def test_a_later_part_of_a_day_is_not_offered_as_an_addition_first(post):
    post(entry(DAY, "5", "A", "ANNA"))
    with pytest.raises(Refused, match=r"first post the part before it\. If the bank has added"):
        post(entry(DAY, "5", "C", "ANNA"), entry(DAY, "9", "D", "BORIS"), opening="1012.00")


def test_two_batches_booked_whole_are_known_when_they_come_payment_by_payment(post):
    post(entry(DAY, "-30", "A"), entry(DAY, "-70", "B"))
    assert post(*(entry(DAY, amount, "") for amount in ("-11", "-19", "-25", "-45"))).added == 0


def test_a_batch_is_known_though_a_later_line_equals_one_of_its_payments(fund, post):
    post(entry(DAY, "-10", "A"), entry(DAY, "-20", "B"))
    post(entry(DAY, "-30", "C"), entry(DAY, "-10", "D"), restate="the whole day")
    assert [row.amount for row in fund.bank()] == [-10, -20, -10]


def test_a_days_first_part_is_a_repeat_though_its_batch_comes_payment_by_payment(post):
    post(entry(DAY, "-35", "A"))
    post(entry(DAY, "-20", "B"), entry(DAY, "-10", "C"), opening="965.00")
    assert post(entry(DAY, "-5", ""), entry(DAY, "-30", "")).added == 0


def test_a_debit_with_a_files_id_pays_that_files_order_and_not_an_older_one(fund, post, pay):
    pay()
    redeem(fund, "ANNA", 100)
    fund.post(events("2024-03-13 redemption BORIS 50"), restate="a late order")
    order = pay()[0].ref
    post(entry(DAY, "-100", "A", "ANNA", order=order.rpartition("-")[0]))
    assert [e.event.settles for e in fund.log() if e.type == "cash_out"] == [order]


def test_a_files_id_does_not_give_one_payees_debit_to_another(fund, post, pay):
    redeem(fund, "ANNA", 100)
    file = pay()[0].ref.rpartition("-")[0]
    post(entry(DAY, "-200", "A", "ANNA"), entry(DAY, "-200", "B", "ANNA", order=file))
    assert owed(fund) == {"payouts BORIS": (200, 200)}


def test_a_files_id_does_not_pay_a_voided_order_a_second_time(fund, post, pay):
    order = pay()[0].ref
    fund.void(order, "rejected")
    file = order.rpartition("-")[0]
    post(entry(DAY, "-100", "A", "ANNA", order=order), entry(DAY, "-200", "B", order=file))
    assert owed(fund) == {}


def test_a_batch_is_split_though_one_charge_is_inside_it_and_one_is_not(fund, post):
    def charged(amount, who, is_inside):
        flag = f"<ChrgInclInd>{is_inside}</ChrgInclInd>"
        charge = f'<Chrgs><Rcrd><Amt Ccy="CZK">5</Amt>{flag}</Rcrd></Chrgs>'
        return detail(amount, who).replace("<RltdPties>", f"{charge}<RltdPties>")

    parts = [charged("-100", "ANNA", "true"), charged("-200", "BORIS", "false")]
    post(entry(DAY, "-305", "A", details=parts))
    assert owed(fund) == {}
