"""The terms in docs/glossary.md are those of the product's pages and documents."""

import re

import pytest

from ledger.output.wording import AREAS, catalogue
from tests.catalogues import TRANSLATED
from tests.support import ROOT

SECTIONS = (ROOT / "docs/glossary.md").read_text(encoding="utf-8").split("\n## ")[1:]
WORDS = [section.splitlines()[0] for section in SECTIONS]
NOT_A_LABEL = " †"


def labels(word, language):
    return {
        forms[0].lower()
        for area in AREAS
        for key, forms in catalogue(area, language).items()
        if key.template.lower() == word.lower()
    }


@pytest.mark.parametrize("section", SECTIONS, ids=WORDS)
def test_a_word_has_the_terms_that_the_catalogues_give_it(section):
    word, *_, line = section.splitlines()
    terms = dict(re.findall(r"\*(\w+)\* (.+?)(?: · |$)", line.removesuffix(NOT_A_LABEL)))
    assert list(terms) == TRANSLATED
    for language, given in terms.items():
        expected = set() if line.endswith(NOT_A_LABEL) else set(given.lower().split(" / "))
        assert labels(word, language) == expected


@pytest.mark.parametrize(
    ("language", "english", "other_words"),
    [
        ("cs", "subscri|rede[em]|holder", "úpis|odkup|podílní"),
        ("cs", "unit price", "podíl"),
        ("sk", "investor", "investor(?!, name)"),
        ("sk", "unit price", r"cen\w podielu"),
        ("sl", "unit price(?!.*market)|accru", r"\bcen|vrednost\w* enote|nateč"),
        ("sl", "^(a )?redemptions?$", "izplačil"),
        ("mk", "unit price(?!.*market)|fee", r"\bцена|надоместо[кц]"),
        ("mk", r"p\.a\.", r"p\.a\."),
    ],
)
def test_no_sentence_has_another_word_for_a_glossary_s_term(language, english, other_words):
    sentences = [
        re.sub(r"\{\w+\}|--\w+|`.*?`|= \"\w+\"", "", form)
        for area in AREAS
        for key, forms in catalogue(area, language).items()
        if re.search(english, key.template, re.IGNORECASE)
        for form in forms
    ]
    assert sentences
    assert [each for each in sentences if re.search(other_words, each, re.IGNORECASE)] == []


def test_each_word_is_listed_once_in_alphabetical_order():
    assert sorted(set(WORDS), key=str.lower) == WORDS
