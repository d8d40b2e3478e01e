"""Tells which signs, codes and names stand for the fund's currency, and which for another."""

import pickle
import re
from functools import cache

from ledger.reading.file_reading import FileReading
from ledger.reading.words import LANGUAGES, fold

# A hundredth of each currency, as exchanges write it. The case tells GBp from GBP.
HUNDREDTHS = {"GBp": "GBP", "GBX": "GBP", "GBx": "GBP", "gbx": "GBP", "ZAc": "ZAR", "ZAC": "ZAR"}
HUNDREDTHS |= {"ILA": "ILS", "ILa": "ILS", "USX": "USD", "USc": "USD", "USd": "USD", "EUc": "EUR"}
# Codes that are also words, names or countries.
_WORDLIKE = "ALL AMD ANG BAM BOB CHE COP CUP DOP GEL MAD MKD MOP PEN RON RUB SOS TOP TRY XXX"
WORDLIKE_CODES = frozenset(_WORDLIKE.split())

# What Babel lacks: spellings without accents, the cases of nouns, and ISO 4217's numbers.
_SPELLINGS = {
    "CZK": "kc koruna koruny korun korunách 203",
    "EUR": "euro euros eura eurech eurách evro evri evrov evrih евро евра 978",
    "MKD": "den denar denari denars денар денари мкд 807",
    "RON": "lei 946",
    "RSD": "din дин 941",
    "USD": "us$ dollar dollars 840",
    "GBP": "pound pounds sterling 826",
}
_IN_HEADING = re.compile(r"(?<![^\W_])[A-Z]{3}(?![^\W_])|(?<=[(\[_ ])[a-z]{3}(?=[)\]]|$)|[€$£]|Kč")
_BRACKETED = re.compile(r"[(\[](?:in |v |во )?([^\d()\[\]]{1,5})[)\]]")
_COMMON_SIGNS = frozenset(
    ["€", "$", "£", "¥", "₽", "₴", "₹", "₺", "Kč", "zł", "Ft", "ден", "лв", "kn"]
)


def is_own_currency(text: str, reading: FileReading) -> bool:
    if text.strip() in HUNDREDTHS:
        return False
    unit, currency = _normalised(text), reading.terms.currency
    if unit == currency.casefold() or unit in own_spellings(currency, reading.terms.locale):
        return True
    return not is_code(unit.upper()) and unit in _spellings_at_home(currency)


def is_code(text: str) -> bool:
    """Says whether this is the code of a currency that a country has used in this century."""
    return len(text) == 3 and (text in HUNDREDTHS or text in _countries())


def is_foreign(unit: str, reading: FileReading) -> bool:
    """Says whether a cell or a word is another currency's code, or a well-known sign of one."""
    if HUNDREDTHS.get(unit) == reading.terms.currency:
        return False
    is_known = is_code(unit) or unit.removesuffix(".") in _COMMON_SIGNS
    return is_known and not is_own_currency(unit, reading)


def foreign_currency_in(heading: str, reading: FileReading) -> str | None:
    """Returns another currency that a heading such as "Market Value (EUR)" names."""
    for unit in [*_BRACKETED.findall(heading), *_IN_HEADING.findall(heading)]:
        code = unit.upper() if unit.isascii() and unit not in HUNDREDTHS else unit
        is_word = code in ("ALL", "TOP") or (code in WORDLIKE_CODES and code != unit)
        if not is_word and is_foreign(code, reading):
            return str(unit)
    return None


def foreign_currency_printed(unit: str, reading: FileReading) -> str | None:
    """Returns another currency in the text that a number format prints beside an amount."""
    for word in dict.fromkeys([unit.strip(), *re.findall(r"[^\s\d(),:;+-]+", unit)]):
        if not (fold(word) or re.search(r"[^\0-\x7f–—−]|\$", word)):
            continue
        if is_own_currency(word, reading):
            return None if word == unit.strip() else foreign_currency_in(unit, reading)
        if is_foreign(word, reading) or is_foreign(word.upper(), reading):
            return str(word)
        if any(_normalised(word) in spellings.split() for spellings in _SPELLINGS.values()):
            return str(word)
        if reading.terms.currency not in _all_signs().get(
            _normalised(word), {reading.terms.currency}
        ):
            return str(word)
    return None


def _normalised(unit: str) -> str:
    return unit.strip().removesuffix(".").casefold()


@cache
def own_spellings(currency: str, locale: str | None) -> frozenset[str]:
    """Returns a currency's code, signs and names in the languages that files are read in."""
    from babel.numbers import get_currency_name, get_currency_symbol

    places = (*LANGUAGES, locale or "en")
    spellings = {get_currency_symbol(currency, place) for place in places}
    spellings |= {get_currency_name(currency, locale=place) for place in places}
    return frozenset(
        map(_normalised, [currency, *spellings, *_SPELLINGS.get(currency, "").split()])
    )


@cache
def _spellings_at_home(currency: str) -> frozenset[str]:
    """Returns the signs that the currency has where it is used, such as zł."""
    from babel.core import get_global
    from babel.localedata import exists
    from babel.numbers import get_currency_symbol

    likely = get_global("likely_subtags")
    homes = [
        f"{likely.get(f'und_{country}', 'en').split('_')[0]}_{country}"
        for country in (currency[:2], *_countries().get(currency, ())[:1])
    ]
    return frozenset(
        _normalised(get_currency_symbol(currency, home)) for home in homes if exists(home)
    )


@cache
def _countries() -> dict[str, list[str]]:
    """Returns the countries of each currency that was in use in this century."""
    from babel.core import get_global

    countries: dict[str, list[str]] = {}
    for country, currencies in get_global("territory_currencies").items():
        for code, _, until, _ in currencies:
            if country != "ZZ" and (until is None or until[0] >= 2000):
                countries.setdefault(code, []).append(country)
    return countries


@cache
def _all_signs() -> dict[str, set[str]]:
    """Returns the currencies of every sign in Babel. It takes a second, so it is asked last."""
    from pathlib import Path

    from babel.localedata import locale_identifiers, resolve_locale_filename

    signs: dict[str, set[str]] = {}
    for name in ("root", *locale_identifiers()):
        # Babel's own loader would keep all thousand locales in memory.
        data = pickle.loads(Path(resolve_locale_filename(name)).read_bytes())
        for currency, sign in data.get("currency_symbols", {}).items():
            signs.setdefault(_normalised(sign), set()).add(currency)
    return signs
