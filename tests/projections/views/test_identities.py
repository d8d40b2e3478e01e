"""`verify` must notice an engine that loses or invents money."""

import pytest
from attrs import evolve

from projections.engine.by_investor.dealer import Dealer
from projections.engine.columnar import stake_table
from projections.engine.fees import formula
from tests.support import FIXTURES


def one_cent_too_many(apportion):
    return lambda *given: [part + (at == 0) for at, part in enumerate(apportion(*given))]


def forgetting_a_deal(deal):
    return lambda *arguments: deal(*arguments)[:-1]


def charging_a_negative_fee(fees):
    return lambda *arguments: evolve(fees(*arguments), management_fee=-1)


@pytest.mark.parametrize(
    ("owner", "name", "fault", "found"),
    [
        (stake_table, "apportion", one_cent_too_many, "value after dealing"),
        (Dealer, "deal", forgetting_a_deal, "value after dealing"),
        (formula, "fees", charging_a_negative_fee, "negative"),
    ],
)
def test_a_faulty_engine_breaks_an_identity(book, monkeypatch, owner, name, fault, found):
    book.post(FIXTURES / "daily" / "events.csv")
    assert book.verify().ok
    monkeypatch.setattr(owner, name, fault(getattr(owner, name)))
    assert any(found in f.message for f in book.verify().findings if f.check == "figures")
