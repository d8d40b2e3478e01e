"""Knows the words that files use for columns, types and totals, and compares words."""

import re
import unicodedata
from functools import lru_cache

from events.event_columns import EVENT_COLUMNS
from events.model import EVENT_TYPES

LANGUAGES = ("en", "cs", "sk", "sl", "mk", "de")

_ACCENTS = re.compile("[\u0300-\u036f]")


@lru_cache(maxsize=4096)
def fold(word: str) -> str:
    """Strips a word of its case, accents and punctuation: "Post-fee NAV" is post_fee_nav."""
    letters = unicodedata.normalize("NFKD", word.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return "_".join(re.findall(r"(?:[^\W_]|[\ud800-\udfff])+", bare.lower()))


def unaccented(text: str) -> str:
    """Returns text in lower case and without accents, but with its punctuation."""
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))


def meanings(**spellings: str) -> dict[str, str]:
    """Maps each folded spelling to our own word for it."""
    return {fold(word): ours for ours, words in spellings.items() for word in words.split()}


FOREIGN_COLUMNS = meanings(**{name: column.other_names for name, column in EVENT_COLUMNS.items()})
# Only a unit fund reads these, as a release skipped them, and its files must keep their refs.
REGISTER_COLUMNS = meanings(
    units="shares number_of_shares units_held počet_jednotek počet_podielových_listov "
    "število_delnic број_на_акции",
    cost="book_cost cost_basis acquisition_cost total_cost pořizovací_cena pořizovací_hodnota "
    "nabývací_cena obstarávacia_cena obstarávacia_hodnota nabavna_vrednost набавна_вредност",
    held_since="acquired acquisition_date bought purchase_date datum_nabytí datum_pořízení "
    "dátum_nadobudnutia dátum_obstarania datum_pridobitve датум_на_стекнување",
)
FOREIGN_TYPES = meanings(**{name: kind.about.other_names for name, kind in EVENT_TYPES.items()})
ALL = meanings(all="all vše všechno všetko alle alles сè се")
YES_OR_NO = meanings(
    true="true yes y 1 ano da ja да pravda wahr точно",
    false="false no n 0 ne nie nein не nepravda falsch неточно",
)

# These are likely meant as one of our columns, though they differ by more than one letter.
LOOKALIKES = meanings(ref="reference referenz referencia referenca ref_no ref_id референца")

_TOTALS = (
    "total totals subtotal sum celkem součet mezisoučet spolu celkom súčet medzisúčet skupaj "
    "vsota summe gesamt gesamtsumme zwischensumme insgesamt вкупно збир"
)
_TOTAL_WORDS = frozenset(map(fold, _TOTALS.split()))
_TOTAL_LABELS = _TOTAL_WORDS | {"grand_total", "sub_total", "celkovy_soucet", "celkovy_sucet"}
# These say what a subtotal is a total of. A company called Total would have other words.
_GROUP_WORDS = frozenset(
    fold(
        "grand sub of all and net value market assets investments securities holdings positions "
        "portfolio equity equities shares stocks bonds fixed income funds cash deposits other "
        "derivatives money liabilities orders subscriptions redemptions investors expenses "
        "aktiva aktíva akcie dluhopisy dlhopisy fondy vklady delnice obveznice sredstva aktien "
        "anleihen renten акции обврзници депозити средства"
    ).split("_")
)
_WHOLE_FUND = re.compile(r"(total_)?(net_assets|net_asset_value|nav)|total_(assets|portfolio)")
TOTAL_SPELLINGS = frozenset(
    spell(word) + end
    for word in [*_TOTALS.split(), "grand total"]
    for spell in (str.lower, str.upper, str.title, str.capitalize)
    for end in ("", ":")
)


def is_total(text: str) -> bool:
    """Tells whether the text says "total" and nothing else."""
    return fold(text) in _TOTAL_LABELS


def is_whole_fund(text: str) -> bool:
    """Tells whether the text names the whole fund's value, as "Net assets" does."""
    return _WHOLE_FUND.fullmatch(fold(text)) is not None


def is_subtotal(text: str) -> bool:
    """Tells a subtotal, such as "Total bonds", from a name, such as "Total Invest"."""
    return mentions_total(text) and set(fold(text).split("_")) <= _TOTAL_WORDS | _GROUP_WORDS


def mentions_total(text: str) -> bool:
    """Tells whether the first or last word means "total", as in "Akcie celkem"."""
    words = fold(text).split("_")
    return words[0] in _TOTAL_WORDS or words[-1] in _TOTAL_WORDS or is_total(text)


def is_typo_of(word: str, field: str) -> bool:
    """Tells whether a folded word is `field` with one letter added, lost, changed or swapped."""
    if LOOKALIKES.get(word) == field:
        return True
    if word == field or abs(len(word) - len(field)) > 1 or max(len(word), len(field)) < 4:
        return False
    if word[0] != field[0] and word[-1] != field[-1]:
        return False
    pairs = enumerate(zip(word, field, strict=False))
    at = next((at for at, (a, b) in pairs if a != b), min(len(word), len(field)))
    theirs, ours = word[at:], field[at:]
    swapped = theirs[1::-1] + theirs[2:]
    return ours in (theirs[1:], swapped) or ours[1:] in (theirs, theirs[1:])
