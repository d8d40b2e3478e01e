"""A file's plain orders are drafted a column at a time. Row by row must give the same."""

import datetime as dt
import pickle
from decimal import Decimal

import attrs
from hypothesis import given, settings
from hypothesis import strategies as st

from events.order_columns import plain_orders
from ledger import Subscription
from ledger.posting.drafts import Drafter, Origin
from ledger.reading import FileRows
from ledger.store.loaded_replay import from_stored
from projections.engine.dealing.orders import Order

DAY = dt.date(2024, 1, 31)
ODD_IDS = [None, "", " A", "A ", "a| b", "Z\u030c", "A\tB", "A\x7f", 'q"\\', "x" * 128, "x" * 129]
AMOUNTS = "0 -1 0.001 0.010 1E+3 NaN Infinity 9999999999999999.99 1E+16"
USUAL = {
    "date": [DAY, dt.date(2024, 2, 29)],
    "type": ["subscription", "redemption"],
    "investor": ["A", "B"],
    "amount": [Decimal(5), Decimal("5.00"), Decimal(70)],
}
ODD = {
    "date": [None, dt.date(1899, 12, 31), dt.date(2200, 1, 1)],
    "type": [None, "valuation", "opening"],
    "amount": [None, "all", "50%", *map(Decimal, AMOUNTS.split())],
    "note": ["%s", " é\n", "e\u0301", "x" * 1001, " "],
    "time": [dt.time(0), dt.time(9, 5)],
    "units": [Decimal(1)],
    **dict.fromkeys(("investor", "ref", "class", "replaces", "to"), (*ODD_IDS, "R1", "R2")),
}
oddities = st.sampled_from([(name, value) for name in ODD for value in ODD[name]])
rows = st.builds(
    lambda usual, odd: usual | dict(odd),
    st.fixed_dictionaries({name: st.sampled_from(values) for name, values in USUAL.items()}),
    st.lists(oddities, max_size=2),
)


def reading_of(rows):
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name) for row in rows] for name in names}
    return FileRows(list(range(1, len(rows) + 1)), columns, [], [])


def check_both_ways_agree(rows, places):
    by_column, by_row = (Drafter(Origin("file"), places, None) for _ in range(2))
    drafts = by_column.of_file(reading_of(rows))
    assert repr(drafts) == repr(by_row.of_rows(reading_of(rows).rows))
    assert by_column.problems == by_row.problems
    for draft, back in zip(drafts, from_stored([each.text for each in drafts]), strict=True):
        assert repr(back) == repr(draft.event if type(back) is Order else draft.whole())


@settings(max_examples=200, derandomize=True)
@given(st.lists(rows, min_size=1, max_size=6), st.sampled_from([0, 2, 3]))
def test_columns_and_rows_give_the_same_drafts_and_the_same_problems(rows, places):
    check_both_ways_agree(rows, places)


def test_each_odd_value_is_judged_alike_among_sound_ones():
    sound = {name: values[0] for name, values in USUAL.items()} | {"ref": "R"}
    for name, values in ODD.items():
        for value in values:
            check_both_ways_agree([sound, sound | {name: value}, sound], 2)


def test_only_the_odd_rows_leave_the_quick_way():
    sound = {name: values[0] for name, values in USUAL.items()}
    changes = [{}, {"amount": Decimal(-1)}, {"note": "é", "class": "B"}, {"amount": "all"}]
    is_plain, _ = plain_orders(reading_of([sound | each for each in changes]).columns, 2)
    assert is_plain == [True, False, True, False]
    full = sound | {"note": "é", "class": "B", "time": dt.time(9)}
    drafts = Drafter(Origin(""), 2, None).of_file(reading_of([sound, full]))
    assert [type(each) for each in from_stored([draft.text for draft in drafts])] == [Order] * 2


def test_a_receipt_still_holds_whole_events(book, tmp_path):
    (path := tmp_path / "day.csv").write_text(
        "date,type,investor,amount,ref,note\n2024-01-31,subscription,A,5,S,hello\n"
    )
    receipt = book.post(path)
    posted = (Subscription(date=DAY, investor="A", amount="5.00", ref="S", note="hello"),)
    assert pickle.loads(pickle.dumps(receipt)) == receipt
    assert receipt.events == attrs.asdict(receipt, recurse=False)["events"] == posted
