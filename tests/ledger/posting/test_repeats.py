"""An order that comes a second time is not dealt a second time."""

import io

import pytest

from ledger import Ledger, Refused
from tests.support import events, terms_of

LAUNCH = "2024-01-31 subscription A 1000 ref=S\n2024-01-31 subscription B 1000 ref=T\n"


def file(*rows):
    return io.BytesIO("\n".join(["date,type,investor,amount,note", *rows]).encode())


@pytest.mark.parametrize(
    "order", ["subscription A 100", "redemption A 100", "redemption A all", "transfer A B 5%"]
)
@pytest.mark.parametrize(
    ("first", "second"),
    [("note=pending", "note=done"), ("", "note=done"), ("note=x", ""), ("ref=R note=x", "note=y")],
)
def test_an_order_that_differs_only_in_its_note_is_refused(book, order, first, second):
    book.post(events(LAUNCH))
    (live,) = book.post(events(f"2024-02-05 {order} {first}")).events
    with pytest.raises(Refused, match=f"is like {live.ref}.*a ref of its own"):
        book.post(events(f"2024-02-05 {order} {second}"))
    assert book.post(events(f"2024-02-05 {order} {second} replaces={live.ref}")).pending == 1


def test_it_is_found_long_after_it_dealt(book):
    book.post(events(f"{LAUNCH}2024-02-05 subscription A 100 note=pending"))
    book.post(events("\n".join(f"2024-{month:02}-28 valuation 2000" for month in range(2, 9))))
    with pytest.raises(Refused, match="has the note 'pending'"):
        book.post(events("2024-02-05 subscription A 100 note=done"), restate="late")


def test_a_ref_a_void_or_any_real_difference_lets_it_through(book):
    (live,) = book.post(events("2024-01-31 subscription A 100 note=x")).events
    for other in ("A 100 note=y ref=R", "A 101 note=y", "B 100 note=y"):
        assert book.post(events(f"2024-01-31 subscription {other}"), dry_run=True).added == 1
    both = events(f"2024-01-31 subscription A 100 note=y\n2024-01-31 void {live.ref} slip")
    assert book.post(both, restate="slip").added == 2


def test_rows_of_one_file_are_two_orders_and_rows_of_two_files_are_not(book):
    first, second = (f"2024-01-31,subscription,A,100,part {n}" for n in (1, 2))
    with pytest.raises(Refused, match="has the note 'part 1'"):
        book.post(file(first), file(second))
    assert book.post(file(first, second)).added == 2
    assert book.post(file(first, second)).duplicates == 2


def test_one_that_equals_an_order_with_a_ref_gets_a_notice(book):
    book.post(events(LAUNCH))
    receipt = book.post(events("2024-01-31 subscription A 1000"))
    assert receipt.added == 1
    assert any("equals S. If they are one order, void auto-" in each for each in receipt.notices)


@pytest.mark.parametrize("ref", ["", "R"])
def test_a_file_is_still_a_duplicate_once_a_cut_off_makes_its_times_count(book, ref):
    def orders():
        text = f"date,time,type,investor,amount,ref\n2024-02-05,15:30,subscription,A,100,{ref}\n"
        return io.BytesIO(text.encode())

    book.post(events(LAUNCH))
    assert book.post(orders()).events[0].time is None
    book.amend(None, "2024-03-01", set=["cut_off=14:00", "time_zone=Europe/Prague"])
    again = book.post(orders())
    assert (again.added, again.duplicates) == (0, 1)


def test_another_time_is_another_order_and_never_a_duplicate(tmp_path):
    terms = terms_of(cut_off="14:00", time_zone="Europe/Prague")
    with Ledger.create(tmp_path / "fund.db", terms) as book:
        book.post(events("2024-01-31 subscription A 100 time=09:00 ref=S"))
        with pytest.raises(Refused, match="other content"):
            book.post(events("2024-01-31 subscription A 100 time=15:00 ref=S"))
        assert book.post(events("2024-01-31 subscription A 100 time=10:00 note=more")).added == 1
