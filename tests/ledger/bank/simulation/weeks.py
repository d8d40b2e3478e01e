"""Runs one fund for some weeks, and checks the book against the bank's ledger and a true book."""

import datetime as dt
import io
import random
from collections import Counter

from ledger import Ledger
from tests.ledger.bank.simulation.clerk import Clerk
from tests.ledger.bank.simulation.statement_writing import FORMATS, Extract
from tests.ledger.bank.simulation.true_bank import (
    FUND,
    INVESTORS,
    MANAGER,
    PEOPLE,
    SAVINGS,
    STRANGERS,
    SUPPLIERS,
    Movement,
    Shown,
    TrueBank,
    in_crowns,
    in_hundredths,
)

DAY = dt.timedelta(1)
LAUNCH, FEE_DAY, LAST_DAY = dt.date(2024, 1, 22), dt.date(2024, 1, 31), dt.date(2024, 2, 5)
STAKE = 100_000_00
AMOUNTS = [1000_00, 1000_00, 1000_00, 2000_00, 2500_00]  # few, so that they are often equal
TERMS = {
    "name": "Sample Fund",
    "currency": "CZK",
    "valuation_basis": "total_assets",
    "settlement": "posted",
    "management_fee": "2%",
    "performance_fee": [{"above": "0%", "rate": "20%"}],
}


def register():
    rows = ["investor,name,iban,reference", f"(fund),Sample Fund,{FUND},"]
    rows += [f"{w or '(manager)'},Sample {w},{p.iban},{p.symbol}" for w, p in PEOPLE.items()]
    return io.BytesIO("\n".join(rows).encode())


class Weeks:
    def __init__(self, seed, location, folder):
        self.chance, self.happened, self.diary = random.Random(seed), Counter(), []
        self.bank = TrueBank(self.chance, self.happened, LAUNCH)
        self._location, self._folder = location, folder
        self._formats = self.chance.choice([["camt.053"]] * 2 + [[*FORMATS], ["GPC"], ["MT940"]])
        self._shown, self._shown_until = 0, LAUNCH - DAY  # how far the statements have come
        self._invested = 0  # what the fund holds outside this account
        self._dealing = []  # the valuations and orders, which both books are told
        self._redeemed, self._to_deal, self._held = Counter(), [], []
        self._first_prices, self._fees_paid = [], {}

    def run(self):
        terms = TERMS | {"bank_accounts": [FUND, SAVINGS]}
        with Ledger.create(self._location, terms) as self.book:
            self.clerk = Clerk(self.book, self._location, self.bank, self._folder, self.diary)
            self.book.people(load=register())
            self._launch()
            while self.bank.today <= LAST_DAY:
                self._morning()
                self._daytime()
            self._wind_down()
            self._check()
        return self.happened

    def _launch(self):
        for who in INVESTORS:
            self.bank.book(Movement(STAKE, "subscriptions", who, Shown(*PEOPLE[who])))
        self._deal(LAUNCH, [("subscription", who, STAKE) for who in INVESTORS])

    def _deal(self, day, events):
        rows = [
            {"date": day, "type": kind, "investor": who, "amount": in_crowns(amount)}
            | {"ref": f"D{len(self._dealing) + n}"}
            for n, (kind, who, amount) in enumerate(events)
        ]
        self._dealing += rows
        self.clerk.post_valuation(rows)

    # The clerk's morning

    def _morning(self):
        self.bank.today += DAY
        yesterday = self.bank.today - DAY
        is_valued = yesterday == FEE_DAY or (yesterday > LAUNCH and self.chance.random() < 0.35)
        if self.chance.random() < 0.5:
            self.clerk.void_rejected_orders()
        if self.chance.random() < 0.4:
            self._settle()
        if is_valued or self.chance.random() < 0.2:
            self._statements(yesterday)
            if is_valued or self.chance.random() < 0.5:
                self.clerk.decide_open_lines()
        if is_valued:
            self._value(yesterday)
        if self.chance.random() < (0.8 if is_valued else 0.2):
            self.clerk.pay()

    def _value(self, day):
        total = self.bank.balance(day) + self._invested
        self._invested += (gain := int(total * self.chance.uniform(-0.004, 0.012)))
        redemptions = [
            ("redemption", who, self.chance.choice(AMOUNTS))
            for who in self.chance.choices(INVESTORS, k=self.chance.randint(1, 4))
            if not self.bank.is_calm
        ]
        for _, who, amount in redemptions:
            self._redeemed[who] += amount
        self.happened["redemption"] += len(redemptions)
        paid_for = [m for m in self._to_deal if m.day <= day]
        self._to_deal = [m for m in self._to_deal if m.day > day]
        subscriptions = [("subscription", each.who, each.amount) for each in paid_for]
        self._deal(day, [("valuation", None, total + gain), *redemptions, *subscriptions])
        self.happened["valuation"] += 1

    def _statements(self, until):
        """Has the clerk post all that is booked by that day, in whatever pieces the bank gives."""
        bookings, sometimes = self.bank.bookings, self.bank.sometimes
        start, end = self._shown, sum(each.day <= until for each in bookings)
        since = self._shown_until
        if start and sometimes(0.2, "statement that overlaps"):
            since = max(LAUNCH - DAY, since - DAY * self.chance.randint(1, 4))
            start = sum(each.day <= since for each in bookings)
        pieces = [(since, until, start, end)]
        unseen = [part for each in bookings[self._shown :] for part in each.parts]
        # A line that names nobody takes equal cash by hand, if that cash's own line is not there.
        may_split = end - self._shown > 1 and not self.clerk.may_be_mistaken(unseen)
        if may_split and sometimes(0.25, "statement split in two"):
            cut = self.chance.randint(self._shown + 1, end - 1)
            day = bookings[cut - 1].day
            pieces = [(since, day, start, cut), (day, until, cut, end)]
            if sometimes(0.25, "statements posted out of order"):
                pieces.reverse()
        for piece in pieces:
            self._issue(*piece, self._formats)
        if sometimes(0.15, "statement issued again"):
            self._issue(*self.chance.choice(pieces), [*FORMATS])
        self._shown, self._shown_until = end, until

    def _issue(self, since, until, start, end, formats):
        bookings = self.bank.bookings
        opening = sum(each.amount for each in bookings[:start])
        name = self.chance.choice(formats)
        unseen = [part for each in bookings[max(start, self._shown) : end] for part in each.parts]
        if formats is self._formats and any(part.charge for part in unseen):
            name = "camt.053"  # no other format can show that a charge is inside a line
        self.happened[f"{name} statement"] += 1
        self.diary.append(f"  {name} {since} to {until}: entries {start} to {end}")
        extract = Extract(since, until, opening, bookings[start:end])
        self.clerk.post_statement(FORMATS[name](extract, self.bank))

    # The rest of the day

    def _daytime(self):
        odds = {
            self._subscription: 0.3,
            self._stranger: 0.15,
            self._held_money: 0.3,
            self._supplier: 0.15,
            self._own_business: 0.15,
            self._counter_payment: 0.5,
            self._settle: 0.3,
            self._midday_statement: 0.05,
        }
        steps = [step for step, odd in odds.items() if self.chance.random() < odd]
        for step in self.chance.sample([*steps, self.bank.work], len(steps) + 1):
            step()
        self._end_of_day()

    def _end_of_day(self):
        self.bank.work()
        self._fees_paid[self.bank.today] = self.bank.paid_to(MANAGER)
        for who in INVESTORS:
            assert self.bank.paid_to(who) <= self._redeemed[who], f"{who} has been paid too much"

    def _subscription(self):
        who = self.chance.choice(INVESTORS)
        account, symbol = PEOPLE[who]
        if symbol and self.bank.sometimes(0.15, "subscription from another account"):
            account = self.chance.choice(STRANGERS)
        shown = self.bank.showing(account, symbol)
        credit = Movement(self.chance.choice(AMOUNTS), "subscriptions", who, shown)
        self.bank.book(credit)
        self._to_deal.append(credit)
        self.happened["subscription"] += 1
        if self.bank.sometimes(0.25, "subscription posted by hand"):
            self.clerk.post_by_hand(credit)

    def _stranger(self):
        shown = self.bank.showing(account := self.chance.choice(STRANGERS))
        self.bank.book(credit := Movement(self.chance.choice(AMOUNTS), "unidentified", None, shown))
        self._held.append((credit, account))

    def _held_money(self):
        if not (self._held and self.clerk.has_seen(self._held[0][0])):
            return
        self.clerk.decide_open_lines()
        credit, account = self._held.pop(0)
        if self.bank.sometimes(0.5, "stranger's credit identified"):
            credit.who, credit.account = self.chance.choice(INVESTORS), "subscriptions"
            self.clerk.identify(credit, credit.who)
            self._to_deal.append(Movement(credit.amount, "", credit.who, day=self.bank.today))
        else:
            self.happened["stranger's credit sent back"] += 1
            shown = self.bank.showing(account)
            self.bank.book(Movement(-credit.amount, "unidentified", None, shown, undoes=credit))

    def _supplier(self):
        shown = self.bank.showing(account := self.chance.choice(SUPPLIERS), text="Faktura")
        if self.bank.sometimes(0.5, "supplier with an investor's symbol"):
            shown = Shown(account, PEOPLE[self.chance.choice(INVESTORS)].symbol, text="Faktura")
        self.bank.book(
            self.bank.charged(Movement(-self.chance.choice(AMOUNTS), "own", None, shown))
        )

    def _own_business(self):
        self.happened["interest, a charge or a transfer of the fund's"] += 1
        amount, shown = self.chance.choice(
            [
                (12_34, Shown(text="Urok")),
                (-5_00, Shown(text="Poplatek")),
                (-1000_00, Shown(SAVINGS)),
            ]
        )
        self.bank.book(Movement(amount, "own", None, shown))
        self._invested -= amount * (shown.account == SAVINGS)

    def _counter_payment(self):
        who, wait = self.chance.choice(INVESTORS), self.chance.choice([0, 0, 1, 3])
        amount = 300_00 + len(self.diary) if wait else self.chance.choice(AMOUNTS)
        if self.clerk.payable_at_the_counter(who) >= amount:
            self.happened["payout made and posted by hand"] += 1
            debit = Movement(-amount, "payouts", who, self.bank.showing(*PEOPLE[who]))
            self.clerk.post_by_hand(debit)
            self.bank.later(wait, lambda: self.bank.book(debit))
            self.bank.work()

    def _settle(self):
        self.clerk.settle(self.chance.choice(INVESTORS))

    def _midday_statement(self):
        self.happened["statement of half a day"] += 1
        self._statements(self.bank.today)

    # The end

    def _wind_down(self):
        """Lets the bank finish, and has the clerk pay what the book says is left."""
        self.bank.is_calm = True
        for _ in range(6):
            while self.bank.to_come:
                self.bank.today += DAY
                self._end_of_day()
            self.bank.today += DAY
            self._statements(self.bank.today - DAY)
            self.clerk.decide_open_lines()
            self.clerk.void_rejected_orders()
            while self._held:
                self._held_money()
            if self._to_deal:
                self._last_subscriptions()
            if not (self.book.owed() or self.bank.to_come) and self._shown == len(
                self.bank.bookings
            ):
                return
            self.clerk.pay(everyone=True)

    def _last_subscriptions(self):
        if all(each.day < self.bank.today for each in self._to_deal):
            self._value(self.bank.today - DAY)

    def _true_book(self):
        """Returns a book with no bank lines, which is told each movement's owner and day."""
        truth = Ledger.create(self._folder / "truth.db", TERMS)
        cash = [
            {
                "date": m.day,
                "type": "cash_in" if m.amount > 0 else "cash_out",
                "ref": f"M{m.number}",
            }
            | {"account": m.account, "investor": m.who or None, "amount": in_crowns(abs(m.amount))}
            for m in self.bank.movements()
            if m.account != "own"
        ]
        truth.post([*cash, *self._dealing])
        return truth

    def _check(self):
        self.diary += map(str, self.book.owed())
        with self._true_book() as truth:
            prices, left = truth.prices(), truth.owed()
            fees = [e for e in truth.owed(all=True) if e.account == "fees" and "cash" not in e.type]
        for ours, true in zip(self.book.prices(), prices, strict=True):
            assert ours == true, f"the price of {true.date} is {ours.price}, and not {true.price}"
        for day, paid in self._fees_paid.items():
            due = sum(in_hundredths(each.amount) for each in fees if each.date <= day)
            assert paid <= due, "the manager has been paid too much"
        due = self._redeemed | Counter({MANAGER: sum(in_hundredths(e.amount) for e in fees)})
        paid = {who: self.bank.paid_to(who) for who in PEOPLE}
        assert paid == {who: due[who] for who in PEOPLE}, f"paid {paid}, of {due}"
        assert not left, "the true book still owes something"
        assert not self.book.owed(), "something is still owed or instructed"
        (proof,) = self.book.bank(proof=True)
        closing = in_crowns(self.bank.balance(self.bank.today))
        assert (proof.open, proof.held, proof.closing_balance) == (0, 0, closing), (
            "a line is left over"
        )
        assert proof.opening_balance + proof.matched + proof.own == closing, "the proof fails"
        assert self.book.verify().findings == (), "the book does not verify"
