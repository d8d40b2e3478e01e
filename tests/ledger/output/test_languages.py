"""Words, plurals, numbers and dates in each language, and a fund's own wording."""

import copy
import datetime as dt
import io
import pickle
from decimal import Decimal

import pytest
from babel import Locale

from events.messages import Month, Percent, joined, message, plural
from events.validation import to_terms
from ledger import Refused
from ledger.output.languages import language_of
from ledger.output.wording import AREAS, PLURALS, Key, catalogue, faults, plural_rule
from tests.catalogues import TRANSLATED, in_jinja, in_python, in_typst, messages_of
from tests.support import terms_of

DAY = dt.date(2024, 6, 30)


def speaking(chosen=None, wording=None, **terms):
    file = None if wording is None else io.BytesIO(wording.encode())
    return language_of(to_terms(terms_of(**terms), ""), "reports", chosen, file)


def spaced(text):
    return " ".join(text.split())


@pytest.mark.parametrize("area", AREAS)
def test_every_message_has_a_sound_translation_and_no_translation_is_idle(area):
    said = messages_of(area)
    for language in TRANSLATED:
        words = catalogue(area, language)
        assert set(words) == said, f"run: python -m tests.catalogues {area}"
        assert [(key, *each) for key in said for each in faults(key, words[key], language)] == []


def test_messages_are_found_in_all_three_kinds_of_source():
    expected = {Key("One"), Key("{count} day", "{count} days"), Key("Open", context="period")}
    calls = (
        'say("One"), say(plural("{count} day", "{count} days", n)), say("Open", context="period")'
    )
    assert set(in_python(f"[{calls}, say(note)]")) == expected
    assert set(in_jinja(f"{{{{ [{calls}, say(note)] }}}}")) == expected
    assert set(in_typst('#say("One") #say(\n"Open", sense: "period")')) == expected - {
        Key("{count} day", "{count} days")
    }
    with pytest.raises(ValueError, match="f-string"):
        list(in_python('say(f"On {day}")'))


@pytest.mark.parametrize("language", PLURALS)
def test_plural_forms_follow_the_unicode_rules(language):
    category = Locale.parse(language).plural_form
    forms = list(dict.fromkeys(category(count) for count in range(1, 10)))
    assert len(forms) == PLURALS[language][0]
    assert [forms[plural_rule(language)(n)] for n in range(1200)] == [*map(category, range(1200))]


def test_a_message_is_its_english_and_survives_a_copy():
    note = joined([message("{sum} on {day}", sum=Decimal("1234.50"), day=DAY), "", "{theirs}"])
    assert note == "1,234.50 on 2024-06-30; {theirs}"
    assert plural("{count} day", "{count} days", 1200) == "1,200 days"
    for same in (pickle.loads(pickle.dumps(note)), copy.deepcopy(note)):
        assert spaced(speaking("cs").translate(same)) == "1 234,50 on 30. 6. 2024; {theirs}"


@pytest.mark.parametrize(
    ("chosen", "terms", "expected"),
    [
        (None, {}, "1,234,567.50 June 2024 0.5%"),
        (None, {"language": "cs"}, "1 234 567,50 červen 2024 0,5 %"),
        ("sl", {"locale": "en_GB"}, "1.234.567,50 junij 2024 0,5 %"),
        ("en", {"language": "cs", "locale": "cs_CZ"}, "1,234,567.50 June 2024 0.5%"),
        (None, {"language": "sk", "locale": "en_US"}, "1,234,567.50 jún 2024 0.5%"),
        (None, {"locale": "de_CH"}, "1'234'567.50 Juni 2024 0.5%"),
    ],
)
def test_numbers_and_dates_follow_the_language_and_the_funds_locale(chosen, terms, expected):
    values = (Decimal("1234567.50"), Month(DAY), Percent("0.5%"))
    said = " ".join(map(speaking(chosen, **terms).translate, values))
    assert spaced(said).replace("’", "'") == expected


def test_users_text_is_never_looked_up():
    assert speaking("cs").translate("Page {n} of {all}") == "Page {n} of {all}"


@pytest.mark.parametrize("ours", ["Page {n} of {all}", "Strana {n} z {all}"])
def test_a_fund_rewords_by_the_english_or_by_what_it_sees(ours):
    language = speaking("cs", f'\ufeff"{ours}" = "List {{n}}/{{all}}"')
    assert language.say("Page {n} of {all}", n=1, all=2) == "List 1/2"


@pytest.mark.parametrize(
    ("wording", "cause"),
    [
        ('"Page {n} from {all}" = "x"', r'no such wording. The nearest is "Page \{n\} of \{all\}"'),
        ('"Page {n} of {all}" = "Page {n}"', r"must have \{all\}, \{n\}"),
        ('"Page {n} of {all}" = "{n.real} {n} {all}"', "lose or invent"),
        ('"Page {n} of {all}" = 3', "needs one text"),
        ("Page = ", "not TOML"),
    ],
)
def test_wording_that_cannot_be_used_is_refused(wording, cause):
    with pytest.raises(Refused, match=cause):
        speaking("en", wording)


def test_an_unknown_language_is_refused():
    with pytest.raises(Refused, match="Use one of en, cs, sk, sl, mk"):
        speaking("de")
