"""Verifying in parts must say what one replay says. test_workers.py has real processes."""

import pickle
from pathlib import Path

import pytest
from attrs import evolve

from ledger.audit.parallel_verify import verified_in_parts
from ledger.audit.verify import verify
from ledger.common.workers import Workers
from ledger.store.cache.view_cache import STATE
from tests.funds import random_fund
from tests.properties.books import send
from tests.support import FIXTURES, events
from tests.tampering import tamper


@pytest.fixture
def team(monkeypatch, tmp_path):
    """Two workers that share nothing with us but the book: not even the cache's key."""

    def start(call):
        with monkeypatch.context() as elsewhere:
            elsewhere.setenv("FEELEDGER_HOME", str(tmp_path / "worker"))
            function, arguments = pickle.loads(pickle.dumps((call.function, call.arguments)))
            answer = pickle.dumps(function(*arguments))
        return lambda: (pickle.loads(answer), [])

    return Workers(start, 2)


@pytest.fixture
def fund(new_book):
    book = new_book(valuation_basis="after_dealing")
    book.post(FIXTURES / "monthly" / "events.csv")
    return book


@pytest.mark.parametrize("seed", range(8))
def test_the_parts_of_a_random_fund_add_up_to_one_replay(new_book, team, seed):
    sample = random_fund(seed, wide=True)
    book = new_book(**sample.terms)
    send(book, [event for batch in sample.batches for event in batch])
    assert verified_in_parts(book._history, None, None, team) == book.verify()


def test_the_parts_hold_across_a_correction_a_checkpoint_and_a_lost_cache(fund, team):
    kept = fund.checkpoint()
    fund.void("E09", "bounced")
    history, whole = fund._history, fund.verify()
    assert len(history.view_cache(fund.position()).closed) > 2
    assert verified_in_parts(history, kept, None, team) == whole
    assert verified_in_parts(history, None, kept.seq, team) == fund.verify(known_at=kept.seq)
    history.log.database.cache_path.unlink()
    assert verified_in_parts(history, kept, None, team) == whole


def assert_found(book, team, check, checkpoint=None):
    result = verify(book._history, checkpoint, None, workers=team)
    assert (result, result.findings[0].check) == (book.verify(checkpoint), check)


@pytest.mark.parametrize("seq", range(1, 15, 2))
def test_an_edit_is_found_in_any_slice(fund, team, seq):
    tamper(fund, f"UPDATE log SET posted_by = 'someone else' WHERE seq = {seq}")
    assert_found(fund, team, "chain")


@pytest.mark.parametrize("field", ["hash", "digest"])
def test_another_checkpoint_is_found(fund, team, field):
    assert_found(fund, team, "checkpoint", evolve(fund.checkpoint(), **{field: "0" * 64}))


@pytest.mark.parametrize("number", range(5))
def test_no_stored_state_is_taken_on_trust(fund, team, number):
    view_cache = fund._history.view_cache(fund.position())
    state = view_cache.read(stretch := view_cache.closed[number], STATE)
    view_cache._saved.discard((stretch.key, STATE))
    view_cache.put(state, {STATE: evolve(state, launch=state.launch.replace(year=2000))})
    view_cache.save(view_cache.seq, view_cache.hash)
    assert_found(fund, team, "cache")


def test_a_void_that_hides_from_the_index_is_not_passed_over(fund, team):
    fund.post(events("2024-06-28 subscription ANNA 5 ref=S"), restate="late")
    fund.void("S", "a mistake")
    tamper(
        fund, """UPDATE log SET event = replace(event, '"target":', '"target" :')""", rehash=True
    )
    assert verified_in_parts(fund._history, None, None, team) is None


def test_a_worker_that_cannot_see_the_book_says_so_and_the_check_goes_on(fund, team, caplog):
    Path(fund.path).rename(f"{fund.path}.moved")  # we still have it open
    assert verify(fund._history, None, None, workers=team).ok
    assert "A worker cannot open the book" in caplog.text
