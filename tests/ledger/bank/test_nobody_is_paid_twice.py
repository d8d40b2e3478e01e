"""A clerk does anything in any order, and a bank that keeps its own books pays what it is sent.

Set FEELEDGER_PAY_SEEDS for a longer run.
"""

import datetime as dt
import io
import multiprocessing
import os
import random
import re
import signal
import sys
from collections import Counter
from decimal import Decimal
from xml.etree.ElementTree import fromstring

import pytest

from ledger import Ledger, Refused
from tests.ledger.bank.sample_bank import IBANS, detail, entry, statement, texts
from tests.support import events

SEEDS = int(os.environ.get("FEELEDGER_PAY_SEEDS", "3"))
WHO = {iban: who for who, iban in IBANS.items()}

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="processes are forked")


def in_a_process(path, action, barrier, calls_to_live):
    """Does it, or dies with no warning on entering one of its later functions."""

    def count(frame, event, argument):
        nonlocal calls_to_live
        if re.search(
            r"ledger.(payments.(pay|sett|cred)|store.log|files)", frame.f_code.co_filename
        ):
            calls_to_live -= 1
            if calls_to_live == 0:
                os.kill(os.getpid(), signal.SIGKILL)

    with Ledger.open(path) as book:
        barrier.wait()
        sys.settrace(count if calls_to_live else None)
        action(book)


class World:
    """The amounts here are the clerk's and the bank's own. None is read from the book."""

    def __init__(self, book, accounts, folder, seed):
        self.book, self.accounts, self.folder = book, accounts, folder
        self.chance, self.today = random.Random(seed), dt.date(2024, 3, 13)
        self.value, self.files = 2670, 0
        self.due = Counter({"ANNA": 100, "BORIS": 200, "(manager)": 30})
        self.paid = Counter()
        self.seen, self.booked, self.unreturned = set(), [], []
        self.happened = Counter()

    def step(self):
        self.today += dt.timedelta(self.chance.choice([0, 0, 1, 2]))
        steps = [self.redeem, self.pay, self.race, self.kill, self.by_hand, self.send_back]
        steps += [self.post_statement, self.settle, self.void_and_settle, self.again]
        self.chance.choices(steps, [5, 3, 2, 3, 1, 1, 3, 1, 1, 1])[0]()
        assert all(self.paid[who] <= self.due[who] for who in self.paid)

    def redeem(self):
        self.today += dt.timedelta(1)
        who, amount = self.chance.choice(["ANNA", "BORIS"]), self.chance.choice([10, 10, 25])
        day = f"{self.today} valuation {self.value}\n{self.today} redemption {who} {amount}"
        self.book.post(events(day))
        self.value, self.due[who] = self.value - amount, self.due[who] + amount

    def paying(self, **options):
        self.files += 1
        output, fees = self.folder / f"out-{self.files}.xml", self.chance.random() < 0.5
        on = self.today + dt.timedelta(self.chance.randint(-3, 0))
        options = options or {"on": on, "fees": fees}
        return lambda book: book.pay(accounts=self.accounts, output=output, **options)

    def pay(self):
        self.paying()(self.book)
        self.send()

    def again(self):
        try:
            self.paying(again=self.chance.randint(1, self.book.log()[-1].batch))(self.book)
        except Refused:
            return
        self.send()

    def together(self, actions, calls_to_live=0):
        context = multiprocessing.get_context("fork")
        barrier = context.Barrier(len(actions))
        processes = [
            context.Process(target=in_a_process, args=(self.book.path, each, barrier, calls))
            for each, calls in zip(actions, [calls_to_live, 0, 0], strict=False)
        ]
        for process in processes:
            process.start()
        for process in processes:
            process.join()
            assert process.exitcode in (0, -signal.SIGKILL)
            self.happened["killed" if process.exitcode else "raced"] += 1

    def race(self):
        self.together([self.paying(), self.paying(), self.posting()])
        self.send()

    def kill(self):
        actions = [self.chance.choice([self.paying(), self.paying(), self.posting()])]
        self.together(
            actions + [self.paying()] * self.chance.randint(0, 1), self.chance.randint(1, 400)
        )
        self.send()
        # The clerk does as the next `pay` says, for any batch whose file never went.
        for batch in re.findall(r"--again (\d+)", " ".join(self.paying()(self.book).notices)):
            self.send()
            if not any(ref.startswith(f"PAY-{batch}-") for ref in self.seen):
                self.paying(again=batch)(self.book)
                self.happened["recovered"] += 1
        self.send()

    def send(self):
        """Every file goes to the bank, which knows a repeat only by its ids. It rejects some."""
        for file in sorted(self.folder.glob("out-*.xml")):
            root = fromstring(file.read_bytes())
            file.unlink()
            columns = (texts(root, path) for path in ("EndToEndId", "CdtrAcct/Id/IBAN", "InstdAmt"))
            for ref, iban, amount in zip(*columns, strict=True):
                if ref in self.seen:
                    continue
                self.seen.add(ref)
                if self.chance.random() < 0.15:
                    self.book.void(ref, "rejected")
                    self.happened["rejected"] += 1
                else:
                    self.book_entry(WHO[iban], -Decimal(amount), order=ref)
                    self.unreturned.append((WHO[iban], Decimal(amount), ref))
                    self.happened["paid"] += 1

    def book_entry(self, who, amount, **more):
        self.paid[who] -= amount
        parts = [detail(amount, who, **more)]
        self.booked.append(entry(self.today, amount, f"N{len(self.booked)}", details=parts))

    def by_hand(self):
        """Part of a debt, paid at the counter and posted at once. No two are of one amount."""
        who = self.chance.choice(["ANNA", "BORIS"])
        amount = Decimal(len(self.booked) + 1) / 100
        if self.due[who] - self.paid[who] >= amount:
            self.post_statement(whole=True)
            self.book.post(events(f"{self.today} cash_out {amount} investor={who}"))
            self.book_entry(who, -amount)

    def send_back(self):
        if self.unreturned:
            who, amount, ref = self.unreturned.pop(self.chance.randrange(len(self.unreturned)))
            self.book_entry(who, amount, order=ref, returned=True)
            self.happened["returned"] += 1

    def posting(self, whole=False):
        first, last = sorted(self.chance.randint(0, len(self.booked)) for _ in range(2))
        content = statement(
            *(self.booked if whole else self.booked[first : last + 2]), on=self.today
        )
        return lambda book: book.post(io.BytesIO(content), accounts=self.accounts)

    def post_statement(self, whole=False):
        self.posting(whole)(self.book)

    def settle(self):
        """The clerk has everything paid, and records that without waiting for the statement."""
        self.book.pay(
            self.today, accounts=self.accounts, output=self.folder / "out-0.xml", fees=True
        )
        self.send()
        if self.paid == self.due:
            self.post_statement(whole=self.chance.random() < 0.3)
            if all(row.owed == row.instructed for row in self.book.owed()):
                self.together([lambda book: book.settle(self.today)] * 2)
                self.happened["settled"] += 1

    def void_and_settle(self):
        """A `settle` that came too early is taken back. Its order is then open again."""
        live = [e for e in self.book.log() if e.ref.startswith("SETTLE") and not e.withdrawn_by]
        if live:
            self.book.void(self.chance.choice(live).ref, "too early")

    def finish(self):
        for _ in range(20):
            self.post_statement(whole=True)
            if not self.book.owed():
                break
            self.paying(on=self.today, fees=True)(self.book)
            self.send()
        assert (self.paid, self.book.owed()) == (self.due, [])
        assert self.book.verify().ok


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("seed", range(SEEDS))
def test_everyone_is_paid_exactly_once(fund, accounts, tmp_path, seed):
    world = World(fund, accounts, tmp_path, seed)
    for _ in range(30):
        world.step()
    world.finish()
    print(f"\nhappened {dict(world.happened)}")
