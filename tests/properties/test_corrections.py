"""A correction is a restatement exactly when the rule says so, and `diff` adds it up."""

import itertools
import random
from collections import Counter
from fractions import Fraction

from ledger import Refused
from tests.funds import UNITS, random_correction, random_fund
from tests.oracle import INCOMING, day_of, model
from tests.properties.books import after, attempt, either_format, exact, send

FEES = ("management_fee", "performance_fee")
MONEY = (
    *("opening_nav", "subscriptions", "redemptions", "distributions", "gain", "pre_fee_nav"),
    *(*FEES, "post_fee_nav", "loss_carried"),
)


def corrections(book, fund, seed):
    """Corrections that the book can take, each with the oracle's fund before and after it."""
    rng = random.Random(seed)
    # Leaving out the last close leaves the last period open.
    live = [e for e in fund.events if e["type"] != "close" or e not in fund.batches[-1] or seed % 2]
    if isinstance(attempt(book, live), Refused):
        send(book, live := fund.events)
    before = model(fund.terms, live)
    for number in range(8):
        event = random_correction(rng, fund.terms, live, f"C{number}")
        receipt = attempt(book, [event], dry_run=True)
        if isinstance(receipt, Refused) or not before.rows:
            continue
        live = after(live, event, receipt)
        yield event, before, (before := model(fund.terms, live))


def cash_by_order(fund, renamed):
    """What each investor received by each dealt order or distribution, or paid if negative."""
    cash = Counter()
    for deal in fund.deals + fund.payments:
        is_incoming = deal["type"] in (*INCOMING, "transfer_in")
        key = renamed.get(deal["ref"], deal["ref"]), deal["investor"]
        cash[key] += (
            -deal["amount"] if is_incoming else deal["amount"] - deal["charge"] - deal.get("tax", 0)
        )
    return cash


def cash_changes(event, before, now):
    was, is_now = (
        cash_by_order(before, {}),
        cash_by_order(now, {event["ref"]: event.get("replaces")}),
    )
    dealt = {ref for ref, _ in was}
    changes = {key: is_now[key] - was[key] for key in was.keys() | is_now.keys() if key[0] in dealt}
    return {key: change for key, change in changes.items() if change}


def final_fees(fund, until):
    """By period, stake and fee, for the periods that start by that day."""
    return {
        (fund.period(day), row["investor"], row["share_class"], fee): row[fee]
        for day in fund.fee_days
        if fund.period(day).first <= until
        for row in fund.rows[day]
        for fee in FEES
        if row[fee]
    }


def is_late_trading(event, before, now):
    """A new order, or one in another's place, that deals at a price which was already known."""
    is_cut_off = now.agreed.on(day_of(event))["cut_off"]
    days = {deal["date"] for deal in now.deals if deal["ref"] == event["ref"]}
    return event["type"] in ("subscription", "redemption") and is_cut_off and days & {*before.rows}


def restates(event, before, now):
    latest = max(before.rows)
    if before.fee_days:
        closed = before.fee_days[-1]
        if final_fees(before, closed) != final_fees(now, closed):
            return True
    earlier = {day for day in before.rows.keys() | now.rows.keys() if day < latest}
    moved = any(before.rows.get(day) != now.rows.get(day) for day in earlier)
    return moved or bool(cash_changes(event, before, now)) or changes_units(event, before, now)


def changes_units(event, before, now):
    """In a unit fund, an order that has dealt comes to other units, or to another tax."""

    def dealt(fund, renamed):
        sums = Counter()
        for deal, figure in itertools.product(fund.deals, ("units", "tax")):
            ref = renamed.get(deal["ref"], deal["ref"])
            sums[ref, deal["investor"], deal["type"], figure] += deal[figure]
        return sums

    was, is_now = dealt(before, {}), dealt(now, {event["ref"]: event.get("replaces")})
    return before.terms["fees_by"] == "class" and any(is_now[key] != was[key] for key in was)


def only_relabels_history(before, now):
    """No fee or earlier row moves, yet a ref, price or fee day does: either answer is right."""
    latest = max(before.rows)

    def history(fund):
        deals = [deal for deal in fund.deals + fund.payments if deal["date"] < latest]
        days = [day for day in fund.prices if day < latest or day in before.fee_days]
        return deals, {day: fund.prices[day] for day in days}

    return history(before) != history(now) or not set(before.fee_days) <= set(now.fee_days)


@either_format(2, 2, dealing=1, units=1)
def test_a_post_needs_a_reason_exactly_when_it_is_a_restatement(new_book, seed, wide):
    fund = random_fund(seed, most_days=9, wide=wide)
    book = new_book(**fund.terms)
    for event, before, now in corrections(book, fund, seed):
        without_reason = attempt(book, [event], restate=None, dry_run=True)
        is_called_one = send(book, [event]).restatement is not None

        assert isinstance(without_reason, Refused) == (is_called_one and event["type"] != "void")
        if restates(event, before, now):
            assert is_called_one, event
        elif not (only_relabels_history(before, now) or is_late_trading(event, before, now)):
            assert not is_called_one, event


@either_format(2, 2, dealing=1, units=1)
def test_diff_is_the_difference_between_the_two_states(new_book, seed, wide):
    fund = random_fund(seed, most_days=9, wide=wide)
    book = new_book(**fund.terms)
    for event, before, now in corrections(book, fund, seed):
        seq, latest = book.position().seq, max(before.rows)
        send(book, [event])

        diff = book.diff(seq)

        listed = {
            (each.date, each.investor, each.share_class, each.figure): Fraction(each.difference)
            for each in diff.changes
            if each.figure in MONEY and each.date <= latest
        }
        days = {day for day in (*before.fee_days, *now.fee_days, latest) if day <= latest}
        differences = Counter()
        for sign, state in ((-1, before), (1, now)):
            for row in (row for day in days for row in state.rows.get(day, ())):
                whose = row["date"], row["investor"], row["share_class"]
                for figure in MONEY:
                    differences[(*whose, figure)] += sign * row[figure]
        assert listed == {key: change for key, change in differences.items() if change}, event

        expected, is_by_investor = Counter(), wide != UNITS  # otherwise no holder is charged
        is_still_open = latest in now.rows and latest not in (*before.fee_days, *now.fee_days)
        until = latest if is_still_open else max(before.fee_days, default=None)
        for sign, state in ((-1, before), (1, now)) if until and is_by_investor else ():
            rows, accrued = rows_until(state, until, is_still_open)
            for row, fee in itertools.product(rows, FEES):
                expected[row["investor"], f"{fee}_change"] += sign * row[fee]
            for row, fee in itertools.product(accrued, FEES):
                expected[row["investor"], f"{fee}_change"] -= sign * row[f"{fee}_accrued"]
                expected[row["investor"], "accrued_fee_change"] += sign * row[f"{fee}_accrued"]
        waits_again = {order["ref"] for order in now.waiting} - {d["ref"] for d in now.deals}
        for (ref, investor), change in cash_changes(event, before, now).items():
            expected[investor, "owed_to_investor"] += 0 if ref in waits_again else change
        columns = ["management_fee_change", "performance_fee_change", "accrued_fee_change"]
        if book.terms().settlement != "posted":  # where it is the balance instead
            columns.append("owed_to_investor")
        impacts = [exact(impact, fund.terms) for impact in diff.impacts]
        summed = {
            (each["investor"], column): each[column] for each in impacts for column in columns
        }
        assert nonzero(summed) == nonzero({k: n for k, n in expected.items() if k[1] in columns}), (
            event
        )


def rows_until(fund, until, is_open):
    """Each period's last rows up to that day's period, and those of the very last."""
    ends = {*fund.fee_days, *([until] if is_open else list(fund.rows)[-1:])}
    last = until if is_open else fund.period(until).last
    days = sorted(day for day in ends if day <= last)
    return [row for day in days for row in fund.rows[day]], fund.rows[days[-1]] if days else []


def nonzero(amounts):
    return {key: amount for key, amount in amounts.items() if amount}
