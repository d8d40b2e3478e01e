"""Whatever is posted, retried, voided or replaced, each past state stays what it was."""

import random
import tempfile
from contextlib import ExitStack
from pathlib import Path

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from ledger import Ledger, Refused
from tests.funds import DEALING, UNITS, random_correction, random_fund, seeds
from tests.oracle import model
from tests.properties.books import after, assert_agrees, attempt, figures_of

SEEDS = seeds(3)
picks = st.integers(0, 10**6)


class KeptBook(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack = ExitStack()
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.live, self.accepted, self.states = [], [], {}
        self.corrections = 0

    @initialize(seed=st.sampled_from(SEEDS), wide=st.sampled_from([False, True, DEALING, UNITS]))
    def create(self, seed, wide):
        fund = random_fund(seed, most_days=12, wide=wide)
        self.terms, self.to_come = fund.terms, list(fund.batches)
        self.book = self.new_book("kept")
        self.post_the_next_days(3)

    def new_book(self, name):
        return self.stack.enter_context(Ledger.create(self.folder / name, self.terms))

    def post(self, events, **flags):
        log = self.book.log()
        outcome = attempt(self.book, events, **flags)
        if isinstance(outcome, Refused):
            assert self.book.log() == log
            return False
        assert [entry.hash for entry in self.book.log()[: len(log)]] == [e.hash for e in log]
        assert outcome.seq == len(log) + outcome.added
        for event in events:
            self.live = after(self.live, event, outcome)
        if events[0]["type"] != "terms":
            self.accepted.append(events)
        self.states[outcome.seq] = self.live, figures_of(self.book)
        return True

    @precondition(lambda self: self.to_come)
    @rule(days=st.integers(1, 4))
    def post_the_next_days(self, days):
        events = [event for batch in self.to_come[:days] for event in batch]
        del self.to_come[:days]
        for amendment in (event for event in events if event["type"] == "terms"):
            self.post([amendment])
        events = [event for event in events if event["type"] != "terms"]
        if not self.post(events):
            self.to_come.insert(0, events)

    @precondition(lambda self: self.live)
    @rule(pick=picks, restate=st.sampled_from(["a correction", "a correction", None]))
    def correct(self, pick, restate):
        self.corrections += 1
        event = random_correction(
            random.Random(pick), self.terms, self.live, f"C{self.corrections}"
        )
        self.post([event], restate=restate)

    @precondition(lambda self: self.accepted)
    @rule(pick=picks)
    def retry(self, pick):
        events, head = random.Random(pick).choice(self.accepted), self.book.position()
        receipt = self.book.post(events)
        assert (receipt.added, receipt.duplicates) == (0, len(events))
        assert self.book.position() == head

    @precondition(lambda self: self.accepted)
    @rule(pick=picks)
    def reuse_a_ref(self, pick):
        rng = random.Random(pick)
        used = rng.choice(rng.choice(self.accepted))
        new = {"date": used["date"], "type": "expense", "amount": "1", "category": "tax"}
        assert not self.post([new | {"ref": "UNUSED"}, new | {"ref": used["ref"]}])

    def teardown(self):
        with self.stack:
            for seq, (live, seen) in self.states.items():
                assert figures_of(self.book, known_at=seq) == seen
                expected = model(self.terms, live)
                assert_agrees(self.book, expected, list(expected.rows)[-1:], known_at=seq)
                fresh = self.new_book(f"fresh-{seq}")
                if isinstance(attempt(fresh, sorted(live, key=lambda e: e["date"])), Refused):
                    # Only an order that was in the book before it fell short may stay there.
                    assert expected.short or expected.waiting
                else:
                    assert figures_of(fresh) == seen
            if self.states:
                assert self.book.verify().findings == ()


TestKeptBook = KeptBook.TestCase
TestKeptBook.settings = settings(
    max_examples=len(SEEDS),
    stateful_step_count=14,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],  # shrinking whole books takes minutes
)
