from pathlib import Path
from typing import Annotated, Literal

import pytest
from pydantic import Field

from events import model, stored
from events.declaring import Amended, Choice, Declared, EventType, IndexKind, Since, Term
from events.model import EVENT_TYPES, Event, Subscription, TermsEvent
from events.schemes import Band, ExitStep, Scheme, Tier
from events.terms import TERMS, ClassTerms, OwnTerms, Terms
from events.validation import to_terms
from tests.support import terms_of

ABOUT = {"label": "trial", "index_kind": IndexKind.FOR_REPORTS}
WORDS = {"label": "Trial", "meaning": "A trial.", "amended": Amended.FROM_ITS_DATE}


@pytest.fixture(autouse=True)
def no_trial_type_is_kept(monkeypatch):
    monkeypatch.setattr(model, "EVENT_TYPES", dict(EVENT_TYPES))


def test_no_declaration_can_leave_out_its_format():
    for declare in (lambda: Term(**WORDS), lambda: EventType(**ABOUT), Since):
        with pytest.raises(TypeError, match="format"):
            declare()


@pytest.mark.parametrize("base", [Terms, Tier, Subscription])
def test_a_field_needs_its_format(base):
    with pytest.raises(TypeError, match=r"Trial\.units needs its format"):

        class Trial(base):
            units: int = 0


@pytest.mark.parametrize("base", [Event, Subscription])
def test_a_type_of_event_needs_a_format_of_its_own(base):
    with pytest.raises(TypeError, match="Trial needs its format"):

        class Trial(base):
            type: Literal["trial"] = "trial"


def test_a_new_word_of_an_older_field_needs_its_format():
    with pytest.raises(TypeError, match=r"needs a Choice for \['weekly'\]"):

        class Trial(Terms):
            fee_period: Annotated[Literal["monthly", "weekly"], TERMS["fee_period"]]


def test_a_later_field_needs_the_default_that_older_books_imply():
    with pytest.raises(TypeError, match="needs a default"):

        class Trial(Terms):
            trial: Annotated[int, Term(format=3, **WORDS)]


def test_a_posted_field_needs_its_column():
    with pytest.raises(TypeError, match="needs a column"):

        class Trial(Subscription):
            trial: Annotated[int, Since(3)] = 0


def test_two_events_cannot_share_a_type():
    with pytest.raises(TypeError, match="'close' is taken"):

        class Trial(Event):
            about = EventType(format=3, **ABOUT)
            type: Literal["close"] = "close"


def test_a_later_format_is_found_in_a_type_a_field_a_word_or_a_nested_table():
    class Step(Declared):
        at: Annotated[int, Since(1)] = 0
        extra: Annotated[int, Since(6)] = 0

    class Trial(Event):
        about = EventType(format=3, **ABOUT, if_posted=("it is not posted", "Use a command"))
        type: Literal["trial"] = "trial"
        count: Annotated[int, Since(4)] = 7
        pace: Annotated[
            Literal["slow", "fast"],
            Since(3, choices={"slow": Choice(3, "slow"), "fast": Choice(5, "fast")}),
        ] = "slow"
        steps: Annotated[dict[str, Step], Since(3)] = Field(default_factory=dict)

    given = [{}, {"count": 7}, {"count": 8}, {"pace": "fast", "count": 8}]
    given += [{"steps": {"a": {"at": 1}}}, {"steps": {"a": {}, "b": {"extra": 1}}}]
    trials = [Trial(date="2024-01-01", **fields) for fields in given]
    assert list(map(stored.format_of, trials)) == [3, 3, 4, 5, 3, 6]
    assert ["count" in stored.stated(each) for each in trials[:3]] == [False, False, True]


@pytest.mark.parametrize(
    ("stated", "needed"),
    [
        ({"fee_period": "daily", "only_on_gains": False, "settlement_days": 7, "classes": {}}, 1),
        ({"investors": {"A": {"management_fee": "2%", "performance_fee": []}}}, 1),
        ({"settlement_days": 8}, 2),
        ({"classes": {"A": {}}}, 2),
        ({"management_fee_on": "daily"}, 2),
        ({"management_fee": [{"above": "0", "rate": "1%"}]}, 2),
        ({"investors": {"A": {"only_on_gains": False}}}, 2),
        ({"investors": {"A": {"management_fee_on": "daily"}}}, 2),
        ({"investors": {"A": {"exit_charge": [{"within_months": 1, "rate": "1%"}]}}}, 2),
    ],
)
def test_terms_need_the_format_of_the_newest_thing_that_they_state(stated, needed):
    event = TermsEvent(date="2024-01-01", terms=to_terms(terms_of(**stated), "file"))
    assert stored.format_of(event) == needed


def test_a_class_and_an_investor_can_state_each_term_of_the_scheme():
    assert Scheme.model_fields.keys() <= OwnTerms.model_fields.keys()
    assert {"initial_price", "isin"} <= ClassTerms.model_fields.keys() - OwnTerms.model_fields


def declared_formats():
    for kind in (Terms, Tier, Band, ExitStep, *EVENT_TYPES.values()):
        for name, declaration in kind.declarations.items():
            since = max(kind.first_format, declaration.format)
            yield since, f"{kind.__name__}.{name}"
            for word, choice in declaration.choices.items():
                yield max(since, choice.format), f"{kind.__name__}.{name}={word}"


def test_a_released_format_never_gains_or_loses_anything():
    """A release adds its format's lines to the file. Until then, new things take the next one."""
    lines = Path(__file__).with_name("released_formats.txt").read_text().splitlines()
    released = {(int(number), name) for number, name in map(str.split, lines)}
    newest, _ = max(released)
    assert {each for each in declared_formats() if each[0] <= newest} == released
