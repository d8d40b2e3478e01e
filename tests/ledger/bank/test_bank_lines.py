"""Every line of the fund's account is accounted for. Expected values are worked by hand."""

import csv
import io

import pytest

from ledger import Refused
from tests.ledger.bank.sample_bank import ACCOUNTS, IBANS, detail, entry, owed, said, statement
from tests.support import SHARED, events, needs_shared

DAY, NEXT = "2024-03-15", "2024-03-18"
FIRST, SECOND, THIRD = (f"LINE-20240315-{number}" for number in (1, 2, 3))
STRANGER = "DE89370400440532013000"
NO_FEE = {"settlement": "posted", "management_fee": "0%"}


@pytest.fixture
def fund(new_book, tmp_path):
    """On 12 March it is worth 2,700, and owes ANNA 100 and BORIS 200. A gain pays a fee of 10%."""
    tiers = [{"above": "0%", "rate": "10%"}]
    book = new_book(**NO_FEE, performance_fee=tiers, bank_accounts=[IBANS["(fund)"], "19-123/0800"])
    book.post(
        events("""
            2024-02-29 cash_in 1000 investor=ANNA ref=C1
            2024-02-29 cash_in 2000 investor=BORIS ref=C2
            2024-02-29 subscription ANNA 1000 ref=S1
            2024-02-29 subscription BORIS 2000 ref=S2
            2024-03-12 valuation 3000 ref=V1
            2024-03-12 redemption ANNA 100 ref=R1
            2024-03-12 redemption BORIS 200 ref=R2
        """)
    )
    book.people(load=io.BytesIO(ACCOUNTS.encode()))
    return book


@pytest.fixture
def post(fund):
    def run(*entries, opening="1000.00", **options):
        return fund.post(io.BytesIO(statement(*entries, opening=opening)), **options)

    return run


@pytest.fixture
def pay(fund):
    return lambda on="2024-03-14": fund.pay(on, output=io.BytesIO()).payments


def statuses(book):
    return [" ".join(filter(None, [r.status, r.account, r.investor])) for r in book.bank()]


def total_assets(book, amount, day="2024-03-31", **options):
    return book.post(events(f"{day} valuation {amount} basis=total_assets"), **options)


# A line is known by its money


def test_a_statement_adds_nothing_twice_whatever_its_references(fund, post):
    assert post(entry(DAY, "5", "A", "ANNA"), entry(DAY, "5", "A", "ANNA")).added == 5
    again = post(entry(DAY, "5", "X", "ANNA"), entry(DAY, "5", "", "ANNA"))
    assert (again.added, again.duplicates) == (0, 2)
    overlapping = post(*[entry(DAY, "5", "", "ANNA")] * 2, entry(NEXT, "7", "", "BORIS"))
    assert (overlapping.added, overlapping.duplicates) == (3, 2)
    assert owed(fund)["subscriptions ANNA"] == (10, 0)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_statement_that_opens_where_another_closed_continues_it(fund, post, order):
    parts = [("ANNA", "1000"), ("BORIS", "1005")]
    for who, opening in [parts[number] for number in order] * 2:
        post(entry(DAY, "5", "1", who), opening=opening)
    assert post(entry(DAY, "5", "1", "ANNA"), entry(DAY, "5", "1", "BORIS")).added == 0
    assert owed(fund)["subscriptions ANNA"] == owed(fund)["subscriptions BORIS"] == (5, 0)
    (proof,) = fund.bank(proof=True)
    assert (proof.opening_balance, proof.closing_balance, proof.missing) == (1000, 1010, 0)


def test_three_parts_of_a_day_may_come_in_one_post_in_any_order(fund):
    parts = [statement(entry(DAY, "5", "1", "ANNA"), opening=n) for n in ("1010", "1000", "1005")]
    fund.post([io.BytesIO(part) for part in parts])
    assert owed(fund)["subscriptions ANNA"] == (15, 0)


@pytest.mark.parametrize(
    ("amounts", "difference"), [(["5", "8"], "1.00"), (["5"], "-7.00"), (["5", "7", "9"], "9.00")]
)
def test_a_statement_that_disagrees_about_a_day_is_refused(fund, post, amounts, difference):
    post(entry(DAY, "5", "A", "ANNA"), entry(DAY, "7", "B", "ANNA"))
    with pytest.raises(Refused, match=f"2024-03-15.*a difference of {difference}"):
        post(*(entry(DAY, amount, "", "ANNA") for amount in amounts))
    assert len(fund.bank()) == 2


def test_a_day_that_the_bank_has_added_to_is_taken_with_a_reason(fund, post):
    post(first := entry(DAY, "5", "A", "ANNA"))
    post(first, entry(DAY, "7", "B", "ANNA"), restate="the first was taken at noon")
    assert [row.amount for row in fund.bank()] == [5, 7]
    assert fund.bank(proof=True)[0].missing == 0


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 0, 1)])
def test_a_batch_is_known_by_its_sum_and_by_its_parts(fund, post, pay, order):
    orders = pay()
    parts = [detail(-each.amount, order=each.ref) for each in orders]
    forms = [
        [entry(DAY, "-300", "A", details=parts)],
        [entry(DAY, "-300", "A", order=orders[0].ref.rpartition("-")[0])],
        [entry(DAY, -each.amount, "", order=each.ref) for each in orders],
    ]
    post(*forms[order[0]])
    assert post(*forms[order[1]]).added == 0
    assert owed(fund) == {}


def test_a_missing_statement_is_pointed_out_and_shows_in_the_proof(fund, post):
    post(entry(DAY, "5", "A", "ANNA"))
    assert "between them is missing" in said(post(entry(NEXT, "7", "B", "ANNA"), opening="1025"))
    assert fund.bank(proof=True)[0].missing == 20
    notices = said(total_assets(fund, 3012))
    assert "20.00 of its balance unexplained" in notices
    assert "later than any statement of 19-123/0800" in notices


def test_lines_before_the_term_are_left_alone_and_those_posted_without_it_are_claimed(
    new_book, accounts
):
    book = new_book(**NO_FEE)
    bank = statement(entry(DAY, "5", "A", "ANNA"), entry(NEXT, "7", "B", "ANNA"))
    book.post(io.BytesIO(bank), accounts=accounts)
    book.amend(set={"bank_accounts": [IBANS["(fund)"]]}, start=NEXT)
    assert "left alone 1 line" in said(book.post(io.BytesIO(bank)))
    assert statuses(book) == ["matched subscriptions ANNA"]
    assert owed(book) == {"subscriptions ANNA": (12, 0)}
    assert book.bank(proof=True)[0].opening_balance == 1005


@needs_shared
@pytest.mark.parametrize("number", range(9))
def test_each_real_statement_posts_to_its_total_and_adds_nothing_again(new_book, number):
    folder = SHARED / "real" / "bank"
    with (folder / "expected.csv").open() as file:
        row = list(csv.DictReader(file))[number]
    book = new_book(settlement="posted", currency=row["currency"], bank_accounts=[row["account"]])
    book.post(folder / row["file"])
    assert book.post(folder / row["file"]).added == 0
    (proof,) = book.bank(proof=True)
    assert f"{sum(line.amount for line in book.bank()):.2f}" == row["total"]
    assert (str(proof.closing_balance), proof.missing or 0) == (row["closing"], 0)
    assert book.verify().ok


# What is certain is matched, and the rest stays open


def test_certain_lines_are_matched(fund, post, pay):
    post(
        entry(DAY, "-900", "A", "CZ6908000000190000000123"),
        entry(DAY, "-100", "B", order=pay()[0].ref),
        entry(DAY, "-200", "C", "BORIS"),
        entry(DAY, "11", "D", text="deposit VS 1002"),
    )
    assert statuses(fund) == [
        *("own", "matched payouts ANNA", "matched payouts BORIS", "matched subscriptions BORIS")
    ]
    assert owed(fund) == {"subscriptions BORIS": (11, 0)}


@pytest.mark.parametrize(
    ("line", "why", "suggestion"),
    [
        (entry(DAY, "5", "", STRANGER), "matches nobody", "hold it as unidentified"),
        (entry(DAY, "5", "", text="invoice 1002"), "matches nobody", ""),
        (entry(DAY, "5", "", "ANNA", symbol="1002"), "points at ANNA, BORIS", ""),
        (entry(DAY, "-50", "", STRANGER, symbol="1002"), "went to another account", ""),
        (entry(DAY, "-201", "", "BORIS"), "more than BORIS is owed", "BORIS's money"),
        (entry(DAY, "1000", "", "ANNA"), "it may be C1 of 2024-02-29", "the cash C1"),
    ],
)
def test_a_line_that_could_be_something_else_stays_open(fund, post, line, why, suggestion):
    before = owed(fund)
    assert why in said(post(line))
    (row,) = fund.bank(open=True)
    assert (why in row.why_open, row.suggestion, owed(fund)) == (True, suggestion, before)


def test_an_unmarked_credit_that_equals_a_recent_payout_is_asked_about(fund, post, pay):
    pay()
    post(entry(DAY, "-200", "A", "BORIS"), entry(DAY, "200", "B", "BORIS"))
    assert fund.bank(open=True)[0].suggestion == f"the return of {FIRST}"
    fund.match(SECOND, suggested=True)
    assert owed(fund)["payouts BORIS"] == (200, 0)


def test_a_debit_that_fits_a_voided_and_a_live_order_is_asked_about(fund, post, pay):
    fund.void(voided := pay()[1].ref, "it seemed rejected")
    pay()
    assert "fits both the voided order" in said(post(entry(DAY, "-200", "A", "BORIS")))
    assert "is voided, yet the bank paid it" in said(fund.match(FIRST, order=voided))
    assert owed(fund)["payouts BORIS"] == (0, 200)


def test_a_returned_debit_from_before_an_order_leaves_that_order_open(fund, post, pay):
    pay("2024-03-20")
    post(entry(DAY, "-200", "A", "BORIS"))
    assert "payouts BORIS" not in owed(fund)
    post(entry(NEXT, "200", "B", "BORIS", returned=True), opening="800")
    assert owed(fund)["payouts BORIS"] == (200, 200)
    assert statuses(fund) == ["matched payouts BORIS"] * 2


def test_a_line_claims_cash_posted_by_hand_once(fund, post):
    fund.post(events("2024-03-13 cash_in 50 investor=ANNA ref=H"))
    post(entry(DAY, "50", "A", "ANNA"), entry(DAY, "50", "B", "ANNA"))
    assert statuses(fund) == ["matched subscriptions ANNA"] * 2
    assert owed(fund)["subscriptions ANNA"] == (100, 0)
    fund.void("H", "it was a typo")
    assert statuses(fund)[0] == "open"


def test_cash_by_hand_that_no_line_shows_is_named_by_bank_and_status(fund, post, feeledger):
    post(entry(DAY, "5", "A", "ANNA"))
    for command in ("bank", "status"):
        assert "C1, 1,000.00 of 2024-02-29" in feeledger(command, fund.path).err


def test_a_stranger_s_line_leaves_cash_by_hand_to_its_own_person_s_line(fund, post):
    fund.post(events(f"{DAY} cash_in 50 investor=ANNA ref=H"))
    post(entry(DAY, "50", "A", STRANGER), entry(DAY, "50", "B", "ANNA"))
    assert statuses(fund) == ["open", "matched subscriptions ANNA"]
    assert owed(fund)["subscriptions ANNA"] == (50, 0)


def test_cash_by_hand_from_just_before_the_term_is_asked_about(new_book, accounts):
    book = new_book(**NO_FEE)
    book.post(events("2024-03-14 cash_in 50 investor=ANNA ref=H"))
    book.amend(set={"bank_accounts": [IBANS["(fund)"]]}, start=DAY)
    book.post(io.BytesIO(statement(entry(DAY, "50", "A", "ANNA"))), accounts=accounts)
    book.match(FIRST, suggested=True)
    assert owed(book) == {"subscriptions ANNA": (50, 0)}


def test_an_unmarked_return_that_is_listed_before_its_debit_is_no_subscription(fund, post, pay):
    pay()
    post(entry(DAY, "200", "A", "BORIS"), entry(DAY, "-200", "B", "BORIS"))
    assert statuses(fund) == ["open", "matched payouts BORIS"]


def test_a_reversal_with_no_party_undoes_no_investor_s_line_of_another_reference(fund, post):
    post(entry(DAY, "7", "A", "ANNA"), entry(NEXT, "-7", "B", reversal=True))
    assert statuses(fund) == ["matched subscriptions ANNA", "open"]


def test_a_payment_s_id_outweighs_equal_held_money(fund, post, pay):
    post(entry(DAY, "200", "A", "BORIS", symbol="1001"))
    fund.match(FIRST, hold=True)
    post(entry(NEXT, "-200", "B", "BORIS", order=pay()[1].ref), opening="1200")
    assert statuses(fund) == ["held unidentified", "matched payouts BORIS"]


def test_a_third_part_of_a_day_is_not_taken_for_the_first(fund, post):
    first = entry(DAY, "5", "A", "ANNA")
    post(first)
    post(entry(DAY, "-5", "A", "ANNA", reversal=True), opening="1005")
    assert post(first).added == 0
    post(entry(DAY, "5", "C", "BORIS"))
    assert (owed(fund)["subscriptions BORIS"], fund.bank(proof=True)[0].missing) == ((5, 0), 0)


# Paying waits for an open debit


def test_nobody_is_paid_whom_an_open_debit_may_have_paid(fund, post, pay):
    post(entry(DAY, "-201", "A", "BORIS"))
    run = fund.pay(NEXT, output=io.BytesIO())
    assert [each.investor for each in run.payments] == ["ANNA"]
    assert f"the open bank line {FIRST} may have paid it" in said(run)


@pytest.mark.parametrize("asked", ["again", "void"])
def test_a_batch_that_an_open_debit_may_be_is_neither_sent_again_nor_voided(fund, post, asked):
    batch = fund.pay("2024-03-14", output=io.BytesIO()).batch
    post(entry(DAY, "-300", "A"))
    with pytest.raises(Refused, match=FIRST):
        fund.pay(output=io.BytesIO(), **{asked: batch})


def test_voiding_a_batch_takes_the_orders_that_only_settle_has_recorded(fund, post):
    run = fund.pay("2024-03-14", output=io.BytesIO())
    post(entry(DAY, "-100", "A", "ANNA"))
    fund.settle(DAY)
    voiding = fund.pay(void=run.batch)
    assert [order.investor for order in voiding.voided] == ["BORIS"]
    assert "still counts as paid" in said(voiding)


# Deciding


def test_a_close_waits_for_a_line_that_came_after_its_valuation(fund, post):
    total_assets(fund, 3500, "2024-03-29")
    assert "already hold an open line" in said(post(entry(DAY, "500", "A", STRANGER)))
    with pytest.raises(Refused, match=FIRST):
        fund.close("2024-03")


def test_a_return_follows_its_line_when_that_is_decided_again(fund, post):
    post(entry(DAY, "5", "A", "ANNA"), entry(DAY, "-5", "A", "ANNA", reversal=True))
    fund.match(FIRST, investor="BORIS")
    assert statuses(fund) == ["matched subscriptions BORIS"] * 2
    assert owed(fund) == {"payouts ANNA": (100, 0), "payouts BORIS": (200, 0)}


def test_held_money_that_was_also_posted_by_hand_was_owed_only_once(fund, post):
    post(entry(DAY, "500", "A", STRANGER))
    fund.match(FIRST, hold=True)
    fund.post(events(f"{NEXT} cash_in 500 investor=ANNA ref=H"))
    fund.match(FIRST, cash="H")
    total_assets(fund, 3500)
    assert fund.prices()[-1].price == 100


def test_an_unknown_credit_holds_up_the_valuation_and_is_no_gain(fund, post):
    post(entry(DAY, "500", "A", STRANGER))
    with pytest.raises(Refused, match=f"{FIRST}, 500.00 of 2024-03-15.*match"):
        total_assets(fund, 3500)
    total_assets(fund, 3000, "2024-03-14")
    fund.match(FIRST, hold=True)
    total_assets(fund, 3500)
    assert (fund.prices()[-1].price, owed(fund)["unidentified"]) == (100, (500, 0))
    assert {step.step: step.value for step in fund.explain("ANNA")}["owed_unidentified"] == 500

    assert fund.match(FIRST, investor="CYRIL", on="2024-04-02").restatement is None
    assert "unidentified" in owed(fund, "2024-04-01")
    assert owed(fund)["subscriptions CYRIL"] == (500, 0)
    assert (statuses(fund), fund.verify().findings) == (["matched subscriptions CYRIL"], ())


def test_the_journal_knows_unidentified_money(fund, post, tmp_path):
    from beancount import loader

    post(entry(DAY, "500", "A", STRANGER))
    fund.match(FIRST, hold=True)
    total_assets(fund, 3500)
    fund.export(journal := tmp_path / "fund.beancount", "beancount")
    assert loader.load_file(str(journal))[1] == []
    assert "balance Liabilities:Unidentified -500.00" in journal.read_text()


def test_held_money_that_is_sent_back_is_held_no_longer(fund, post):
    post(entry(DAY, "500", "A", STRANGER))
    fund.match(FIRST, hold=True)
    fund.settle(NEXT)
    post(entry(NEXT, "-500", "B", STRANGER), opening="1500")
    assert (statuses(fund), owed(fund)) == (["matched unidentified"] * 2, {})


def test_parts_of_a_line_go_different_ways(fund, post):
    post(entry(DAY, "500", "A", STRANGER))
    assert "200.00 of" in said(fund.match(FIRST, investor="ANNA", amount="300"))
    fund.match(FIRST, hold=True, amount=150)
    fund.match(FIRST, own=True)
    (proof,) = fund.bank(proof=True)
    assert (proof.matched, proof.own, proof.held, proof.open, proof.missing) == (300, 50, 150, 0, 0)


def test_deciding_again_after_a_valuation_is_a_restatement(fund, post):
    post(entry(DAY, "270", "A", STRANGER))
    fund.match(FIRST, own=True)
    total_assets(fund, 3270)
    assert fund.match(FIRST, own=True).added == 0
    assert owed(fund)["fees"] == (27, 0)
    with pytest.raises(Refused, match="restatement"):
        fund.match(FIRST, investor="ANNA")
    fund.match(FIRST, investor="ANNA", restate="it was hers")
    assert ("fees" in owed(fund), owed(fund)["subscriptions ANNA"]) == (False, (270, 0))


def test_lines_like_one_marked_as_always_the_fund_s_own_are_own(fund, post):
    post(entry(DAY, "-80", "A", "BROKER"), entry(DAY, "-1", "B", text="Account fee 02/2024"))
    assert "with 'account fee' will be" in said(fund.match(FIRST, SECOND, own=True, always=True))
    later = [
        entry(NEXT, "-200", "C", "BROKER", symbol="1002"),
        entry(NEXT, "-2", "D", text="Account fee 03/2024"),
        entry(NEXT, "3", "E", text="Account fee 0000001002"),
    ]
    post(*later, opening="919")
    assert statuses(fund)[2:] == ["own", "own", "matched subscriptions BORIS"]


@pytest.mark.parametrize(
    ("asked", "refusal"),
    [
        ({}, "exactly one way"),
        ({"own": True, "hold": True}, "exactly one way"),
        ({"own": True, "account": "payouts"}, "no account of an investor's"),
        ({"hold": True, "always": True}, "only for the fund's own"),
        ({"own": True, "always": True}, "its other party is BORIS"),
        ({"own": True, "amount": "202"}, "no part of the -201.00"),
        ({"own": True, "amount": "0.001"}, "no part of"),
        ({"own": True, "amount": "1,5"}, "not a number"),
        ({"own": True, "on": NEXT}, "only held money"),
        ({"cash": "C1"}, "no cash in the line's direction"),
        ({"order": "R2"}, "no payment order"),
        ({"returns": FIRST}, "no earlier line"),
        ({"investor": "anna"}, "differs from 'ANNA'"),
    ],
)
def test_a_decision_that_cannot_be_meant_is_refused(fund, post, asked, refusal):
    head = post(entry(DAY, "-201", "A", "BORIS")).seq
    with pytest.raises(Refused, match=refusal):
        fund.match(FIRST, **asked)
    assert fund.position().seq == head


def test_a_line_cannot_be_voided_or_overdrawn_behind_its_cash(fund, post):
    post(entry(DAY, "5", "A", "ANNA"))
    with pytest.raises(Refused, match="names this line"):
        fund.void(FIRST, "it seemed wrong")
    with pytest.raises(Refused, match="not a part of what is open"):
        fund.post(events(f"{DAY} cash_in 1 investor=ANNA bank_line={FIRST}"))


def test_a_line_s_text_is_not_in_the_log_and_stays_text(fund, post, feeledger):
    post(entry(DAY, "5", "A", STRANGER, name="=Sample Stranger", text="\x9b31m gift"))
    fund.export(log := io.BytesIO())
    assert b"Stranger" not in log.getvalue()
    assert STRANGER.encode() not in log.getvalue()
    assert feeledger("bank", fund.path, "--format", "csv").rows[0]["party"] == "'=Sample Stranger"
    assert "\x9b" not in feeledger("bank", fund.path).out


@pytest.mark.parametrize("accounts", [["CZ9708000000000000001002"], ["a bank"], "CZ97"])
def test_a_mistyped_bank_account_is_refused(new_book, accounts):
    with pytest.raises(Refused, match="bank_accounts"):
        new_book(settlement="posted", bank_accounts=accounts)
