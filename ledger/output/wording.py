"""Loads translations from the gettext catalogues, and from a fund's own file of wording."""

import gettext
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from babel.messages.pofile import read_po

from events.messages import PLACEHOLDER
from events.problems import Problem, quote, refuse_any
from ledger.common.files import PathOrFile, read_toml

Area = Literal["reports", "documents", "web"]

AREAS: tuple[Area, ...] = get_args(Area)
CATALOGUES = Path(__file__).with_name("catalogues")

# Gettext's number of forms, and the rule that picks one, after CLDR's rules for whole numbers.
PLURALS = {
    "en": (2, "(n != 1)"),
    "cs": (3, "(n==1 ? 0 : n>=2 && n<=4 ? 1 : 2)"),
    "sk": (3, "(n==1 ? 0 : n>=2 && n<=4 ? 1 : 2)"),
    "sl": (4, "(n%100==1 ? 0 : n%100==2 ? 1 : n%100==3 || n%100==4 ? 2 : 3)"),
    "mk": (2, "(n%10==1 && n%100!=11 ? 0 : 1)"),
}


class Key(NamedTuple):
    """Identifies a message by its English, its English plural if it has one, and its context."""

    template: str
    many: str = ""
    context: str = ""

    @property
    def english(self) -> tuple[str, ...]:
        return (self.template, self.many) if self.many else (self.template,)


# Each message's one form, or its plural forms in order.
Words = Mapping[Key, tuple[str, ...]]


@cache
def plural_rule(language: str) -> Callable[[int], int]:
    """Returns the function that picks the language's plural form for a number."""
    return gettext.c2py(PLURALS[language][1])


@cache
def catalogue(area: Area, language: str) -> Words:
    """Returns an area's translations. English has no file, so it takes another's keys."""
    if language == "en":
        return {key: key.english for key in catalogue(area, "cs")}
    with (CATALOGUES / area / f"{language}.po").open("rb") as file:
        entries = [entry for entry in read_po(file) if entry.id and not entry.fuzzy]
    words = {
        Key(*_forms(entry.id))._replace(context=entry.context or ""): _forms(entry.string or "")
        for entry in entries
    }
    return {key: forms for key, forms in words.items() if all(forms)}


@cache
def words_for(area: Area, language: str) -> Words:
    """Returns the area's own catalogue, with the others' for the messages that it passes on."""
    return {
        key: forms for each in (*AREAS, area) for key, forms in catalogue(each, language).items()
    }


def own_wording(source: PathOrFile, language: str, words: Words) -> Words:
    """Reads a TOML file of `"our words" = "the fund's"`. Ours may be English or translated."""
    advice = 'Write each line as "our words" = "your words", with straight quotes'
    table, name = read_toml(source, advice)
    named: dict[str, list[Key]] = {}
    for key, forms in words.items():
        for text in {*key.english, *forms}:
            named.setdefault(text.replace("\xa0", " "), []).append(key)
    own, problems = {}, []
    for ours, theirs in table.items():
        keys = named.get(ours.replace("\xa0", " "), [])
        stated = tuple(theirs) if isinstance(theirs, list) else (theirs,)
        if not keys:
            nearest = get_close_matches(ours, named, 1)
            remedy = f'The nearest is "{nearest[0]}"' if nearest else "Copy it from a catalogue"
            problems.append(Problem("there is no such wording", remedy, name, None, "key", ours))
        for key in keys:
            own[key] = stated
            problems += [
                Problem(cause, remedy, name, None, "key", ours)
                for cause, remedy in faults(key, stated, language)
            ]
    refuse_any(dict.fromkeys(problems))
    return own


def faults(key: Key, forms: tuple[str, ...], language: str) -> Iterator[tuple[str, str]]:
    """Yields why these forms cannot stand for the message, each as a cause and a remedy."""
    needed = PLURALS[language][0] if key.many else 1
    if len(forms) != needed or not all(isinstance(form, str) and form.strip() for form in forms):
        shape = f"a list of {needed} texts, one for each plural form" if key.many else "one text"
        yield f"this needs {shape}", "Put each text in quotes"
        return
    names = set(PLACEHOLDER.findall(key.english[-1]))
    for place, form in enumerate(forms):
        # Only where the first form is for 1 alone can it do without the number.
        is_one = key.many and place == 0 and plural_rule(language)(101) != 0
        found = set(PLACEHOLDER.findall(form)) | (names & {"count"} if is_one else set())
        if found != names or set(PLACEHOLDER.sub("", form)) & set("{}"):
            listed = ", ".join(f"{{{each}}}" for each in sorted(names)) or "nothing in braces"
            yield f"{quote(form)} would lose or invent a figure", f"It must have {listed}"


def _forms(text: str | tuple[str, ...] | list[str]) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text)
