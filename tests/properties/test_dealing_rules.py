"""Moving in loses no fee, no waiting order blocks a valuation, and what is charged is billed."""

import io
import random
from fractions import Fraction

import pytest

from ledger import Refused
from tests.funds import UNITS, random_crowd, random_fund, seeds, text
from tests.oracle import ONE_DAY, ORDERS, day_of, model
from tests.properties.books import assert_agrees, attempt, either_format, has_figures, send

FEES = ("management_fee_charged", "performance_fee_charged")
# An opening brings neither the age of a loss nor the management fees that a gain adds back.
# Under a soft hurdle, the rounding of a mark can decide the whole fee.
NOT_MOVED_IN = ("loss_memory_years", "performance_fee_on", "hurdle")


def movable(terms):
    if not isinstance(terms, dict):
        return terms
    return {term: movable(value) for term, value in terms.items() if term not in NOT_MOVED_IN}


def moving_in(fund):
    """One opening for each mark at the end of the fund's last day, and the marks' index levels."""
    day, levels = str(fund.now.through), {}
    names = {name for name, _ in fund.levels}
    for key, gross in fund.split().items():
        holder = fund.holders[key]
        total = sum(mark.cost for mark in holder.marks)
        for number, mark in enumerate(holder.marks):
            marked_on = fund.period(mark.day).last if mark.day in fund.fee_days else mark.day
            levels |= {(name, marked_on): fund.levels.on(name, mark.day) for name in names}
            fields = {"amount": gross * mark.cost / total, "mark": mark.cost}
            fields |= {"loss_carried": holder.carried} if holder.carried and not number else {}
            opening = {"date": day, "type": "opening", "investor": key.investor}
            opening |= {"ref": f"O/{'/'.join(key)}/{number}", "marked_on": str(marked_on)}
            opening |= {"class": key.share_class} if key.share_class else {}
            minor = Fraction(1, 10**fund.places)
            yield opening | {name: text(max(v, minor), fund.places) for name, v in fields.items()}
    levels |= {(name, fund.now.through): fund.levels.on(name, fund.now.day) for name in names}
    for (name, dated), level in levels.items():
        index = {"date": str(dated), "type": "index", "ref": f"I/{name}/{dated}"}
        yield index | {"name": name, "amount": text(level, 18)}


@pytest.mark.parametrize("seed", seeds(3))
def test_a_fund_moved_in_on_a_fee_day_charges_what_it_would_have_charged(new_book, seed):
    terms, posted = random_crowd(seed, wide=True, holders=10)
    terms, posted = movable(terms), [event for event in posted if event["type"] != "terms"]
    if terms["fee_period"] != "daily":
        terms.setdefault("performance_period", "yearly")
    whole = new_book(**terms)
    send(whole, posted)
    fee_days = sorted({row.date for row in whole.fees()})

    for day in random.Random(seed).sample(fee_days[:-1], min(len(fee_days) - 1, 2)):
        end = model(terms, []).period(day).last
        closed = {"date": str(end), "type": "close", "ref": "C"}
        old = model(terms, [*(event for event in posted if day_of(event) <= day), closed])
        moved = new_book(**terms)
        send(moved, [*moving_in(old), *(event for event in posted if day_of(event) > day)])

        marks = sum(len(holder.marks) for holder in old.holders.values())
        leeway = Fraction(2 + marks - len(old.holders), 10**old.places)
        later = [book.fees(end + ONE_DAY) for book in (whole, moved)]
        assert later[0]
        for was, now in zip(*later, strict=True):
            assert (was.date, was.investor) == (now.date, now.investor)
            for fee in (*FEES, "performance_fee_accrued"):
                assert abs(getattr(was, fee) - getattr(now, fee)) <= leeway, (day, was, fee)


def crashed(rng, fund, valuation):
    """The valuation, or one after a deep fall, which leaves many a waiting order short."""
    is_by_class = fund.terms["fees_by"] == "class"
    held = sum(unit.capital for unit in fund.units.values()) if is_by_class else fund.value
    left = held and max(held * rng.choice([100, 100, 60, 20]) / 100, Fraction(1, 10**fund.places))
    amount = text(left + fund.certain_fees(), fund.places)
    return valuation | {"amount": amount, "basis": "before_dealing"}


@either_format(0, 0, dealing=2, units=2)
def test_no_waiting_order_ever_blocks_a_valuation(new_book, seed, wide):
    fund, rng = random_fund(seed, most_days=9, wide=wide), random.Random(seed)
    book, live = new_book(**fund.terms), []
    for batch in fund.batches:
        ahead = [
            e for e in batch if e["type"] not in ("valuation", "gate", "distribution", "close")
        ]
        orders = [event for event in ahead if event["type"] in ORDERS]
        amendments = [event for event in ahead if event["type"] == "terms"]
        facts = [event for event in ahead if event not in orders + amendments]
        for part in (amendments, facts, *([order] for order in orders)):
            live += [] if isinstance(attempt(book, part), Refused) else part
        before = model(fund.terms, live)
        day = [event for event in batch if event["type"] in ("valuation", "gate")]
        if not day or (before.now and before.now.day >= day_of(day[0])):
            continue
        if before.now and (end := before.period(before.now.day).last) < day_of(day[0]):
            closed = {"date": str(end), "type": "close", "ref": "closed by the next valuation"}
            before = model(fund.terms, [*live, closed])
        day = [crashed(rng, before, e) if e["type"] == "valuation" else e for e in day]

        if isinstance(refusal := attempt(book, day), Refused):
            waiting = {order["ref"] for order in before.waiting}
            waiting -= {deal["ref"] for deal in before.deals}
            without = [event for event in live if event["ref"] not in waiting]
            assert not has_figures(fund.terms, without + day), refusal
            break
        live += day
    assert_agrees(book, model(fund.terms, live))


@either_format(0, 1, dealing=1, units=1)
def test_the_charged_columns_add_up_to_the_invoices(book_of, seed, wide):
    fund = random_fund(seed, wide=wide)
    book, days = book_of(fund), list(fund.expected.rows)
    first, billed = days[0], 0
    for last in sorted({random.Random(seed).choice(days), days[-1]}):
        billed += Fraction(book.invoice(f"{first}..{last}", io.BytesIO(), format="xlsx"))
        first = last + ONE_DAY

        rows = [*book.fees(end=last), *(r for r in book.balances(last) if r.status != "final")]
        rows = book.classes(end=last) if wide == UNITS else rows
        charged = sum(Fraction(getattr(row, fee)) for row in rows for fee in FEES)
        for deal in book.deals(end=last):
            charged += Fraction(-deal.amount if deal.type == "rebate" else deal.charge)
        charged -= sum(kept for day, kept in fund.expected.charges_kept if day <= last)
        assert charged == billed
