import datetime as dt
import hashlib
import json
from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from events import stored
from events.model import Subscription, TermsEvent
from events.problems import Refused
from events.validation import POSTED_TYPES, to_event, to_terms
from tests.support import events, terms_of

ONE_OF_EACH = events("""
    2024-01-31 valuation 1500 basis=after_dealing note='a "quoted" Žofie' ref=1
    2024-01-31 subscription ANNA 0.5 ref=2
    2024-01-31 redemption ANNA all replaces=2 reason=typo ref=3
    2024-01-31 transfer ANNA BORIS 10 ref=4
    2024-01-31 opening ANNA 10 2 ref=5
    2024-01-31 close ref=6
    2024-01-31 void 1 twice ref=7
    2024-01-31 distribution 0.00000001 ref=8
    2024-01-31 price 1200.50 ref=9
    2024-01-31 expense 5 audit ref=10
    2024-01-31 trade 5 side=buy name='"type":"close"' ref=11
    2024-01-31 holding -5 name=Swap asset_type=derivative ter=0.50% ref=12
    2024-01-31 rebate 5 investor=ANNA class=B ref=13
    2024-01-31 cash_in 5 investor=ANNA ref=14
    2024-01-31 cash_out 5 account=fees settles=17 ref=15
    2024-01-31 adjustment -5 account=payouts investor=ANNA reason=unclaimed ref=16
    2024-01-31 payment_order 5 account=fees ref=17
    2024-01-31 index 1450.250 name=PX ref=18
    2024-01-31 split 10 class=B ref=19
    2024-01-31 reclassify reason='a new strategy' ref=20
    2024-01-31 redemption ANNA units=1.50 time=9:05 ref=21
    2024-01-31 transfer ANNA BORIS 12.50% crystallise=false ref=22
    2024-01-31 transfer ANNA ANNA all class=A to_class=B ref=23
    2024-01-31 opening ANNA 10 held_since=2020-02-29 ref=24
    2024-01-31 opening ANNA 10 mark=9 marked_on=2023-12-31 ref=25
    2024-01-31 plan investor=ANNA charge_rate=0.50% distributor=B until=2025-01-31 ref=26
    2024-01-31 gate amount=10.0% ref=27
    2024-01-31 suspend reason='no prices' ref=28
    2024-01-31 resume ref=29
""")


def event_of(fields, places=2):
    return to_event(fields, places, "file", 1)


def test_the_stored_form_is_spelled_exactly_so():
    assert stored.encode(event_of(ONE_OF_EACH[0])) == (
        '{"amount":"1500.00","basis":"after_dealing","date":"2024-01-31",'
        '"note":"a \\"quoted\\" Žofie","ref":"1","type":"valuation"}'
    )


def test_every_event_is_canonical_json_and_reads_back_equal():
    assert {fields["type"] for fields in ONE_OF_EACH} == set(POSTED_TYPES)
    terms = to_terms(terms_of(investors={"B": {"performance_fee": []}, "A": {}}), "file")
    for event in [*map(event_of, ONE_OF_EACH), TermsEvent(date="2024-01-01", ref="t", terms=terms)]:
        text = stored.encode(event)
        options = {"sort_keys": True, "separators": (",", ":"), "ensure_ascii": False}
        assert text == json.dumps(json.loads(text), **options)
        assert stored.decode(text) == event


def test_only_what_the_first_format_lacks_needs_the_second():
    formats = [stored.format_of(event_of(fields)) for fields in ONE_OF_EACH]
    assert formats == [1] * 12 + [2] * 12 + [3] * 5


def test_the_second_format_s_fields_are_spelled_exactly_so():
    assert [stored.encode(event_of(fields)) for fields in ONE_OF_EACH[20:23]] == [
        '{"date":"2024-01-31","investor":"ANNA","ref":"21","time":"09:05:00","type":"redemption",'
        '"units":"1.5"}',
        '{"amount":"12.5%","crystallise":false,"date":"2024-01-31","investor":"ANNA","ref":"22",'
        '"to":"BORIS","type":"transfer"}',
        '{"amount":"all","class":"A","date":"2024-01-31","investor":"ANNA","ref":"23","to":"ANNA",'
        '"to_class":"B","type":"transfer"}',
    ]


@pytest.mark.parametrize(
    ("kind", "places", "given", "spelled"),
    [
        ("valuation", 2, "7", "7.00"),
        ("valuation", 2, "7.500", "7.50"),
        ("valuation", 2, "-0", "0.00"),
        ("valuation", 0, "7.00", "7"),
        ("valuation", 3, "7.1", "7.100"),
        ("price", 2, "1200.50", "1200.5"),
        ("price", 2, "1200", "1200"),
        ("distribution", 2, "0.000000000000000001", "0.000000000000000001"),
    ],
)
def test_an_amount_has_one_spelling(kind, places, given, spelled):
    event = event_of({"date": "2024-01-31", "type": kind, "amount": given}, places)
    assert json.loads(stored.encode(event))["amount"] == spelled


def test_a_caller_s_own_subclasses_are_stored_as_the_plain_values():
    day, text = type("Day", (dt.date,), {})(2031, 7, 9), type("Text", (str,), {})
    event = Subscription.model_construct(date=day, investor=text("A"), amount=Decimal("1.00"))
    assert stored.encode(event) == (
        '{"amount":"1.00","date":"2031-07-09","investor":"A","ref":"","type":"subscription"}'
    )


@given(st.text(), st.text())
@example("A", "\u0958" * 1000)  # twice as long once composed
def test_whatever_text_is_accepted_reads_back_equal(investor, note):
    with suppress(Refused):
        event = event_of(ONE_OF_EACH[1] | {"investor": investor, "note": note})
        assert stored.decode(stored.encode(event)) == event


def test_a_derived_ref_is_the_hash_of_the_content_and_a_count():
    content = b'{"amount":"5.00","date":"2024-01-31","ref":"","type":"valuation"}'
    fingerprint = stored.fingerprint(event_of(events("2024-01-31 valuation 5")[0]))
    expected = f"auto-{hashlib.sha256(content).hexdigest()[:20]}-2"
    assert stored.derived_ref(fingerprint, 2) == expected


def test_stored_terms_spell_out_every_default_and_the_minor_unit():
    terms = to_terms(terms_of(), "file")
    assert json.loads(stored.encode(terms)) == terms_of() | {
        "minor_unit": 2,
        "fee_period": "monthly",
        "dealing": "every_valuation",
        "management_fee": "1%",
        "performance_fee": [{"above": "15%", "rate": "10%"}, {"above": "25%", "rate": "20%"}],
        "management_fee_on": "closing",
        "performance_fee_on": "after_management_fee",
        "hurdle": "hard",
        "high_water_mark": False,
        "loss_memory_years": "never",
        "entry_charge": "0%",
        "exit_charge": "0%",
        "initial_price": "100",
        "max_move": "20%",
        "investors": {},
    }


def test_stored_text_is_read_whatever_this_python_knows_of_unicode():
    # No version has U+0378 yet, as 3.11 has no U+1FAE8. Nor is stored text composed again.
    text = (
        '{"amount":"5.00","date":"2024-01-31","investor":"A\u0378\U0001fae8",'
        '"note":"e\u0301","ref":"S","type":"subscription"}'
    )
    assert stored.encode(stored.decode(text)) == text
    with pytest.raises(ValueError, match="control character"):
        stored.decode(text.replace("\u0378", "\u202e"))
