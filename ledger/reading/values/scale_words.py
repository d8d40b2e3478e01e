"""Recognises the ways in which a file says that its amounts are in thousands, millions or pence."""

import re
from decimal import Decimal
from functools import cache

from ledger.reading.file_reading import FileReading
from ledger.reading.values.currencies import HUNDREDTHS, own_spellings
from ledger.reading.words import unaccented

_LONGEST_REMARK = 300
# For each factor: its words without accents, and the letters that say it only beside a currency.
_WORDS = {
    "1000000000": ("billions?|mil[il]*j?ard[a-z]*|mld|mrd|bn|милијард[аи]", "b"),
    "10000000": ("crores?", "cr"),
    "1000000": ("mil[il]*j?on(?:s|en|y|u|ech|och|ov|ih|i)?|mill?|mio|mln|mn|милиони?|мил", "mm?"),
    "100000": ("lakhs?", "lacs?"),
    "1000": (
        "thousands?|thous|ths|thsd|tsd|tausend(?:en)?|tis|tisic(?:e|u|ich|och|ov|kach)?"
        "|tisoc(?:ih|ev)?|илјад[аи]|илј",
        "k|t|th",
    ),
    "0.01": ("pence|pennies|(?:euro)?cent(?:s|ech|och|ih)?|halerich|halieroch|центи|дени", "p|c"),
}
_IN = r"(?:in|v|ve|u|во)(?: celych)?"
_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_NO_NUMBER = r"(?<!\d)(?<!\d[ .,'])"
_ZEROS = {"1000000": "000[ .,']?000", "1000": "000"}


def factor_in_text(text: str, reading: FileReading) -> Decimal | None:
    """Returns the factor that a title or heading states. "A fund of 250 mil. Kč" states none."""
    if len(text) > _LONGEST_REMARK:
        return None
    if any(
        HUNDREDTHS.get(word) == reading.terms.currency for word in re.findall("[A-Za-z]+", text)
    ):
        return Decimal("0.01")
    patterns = _patterns(reading.terms.currency, reading.terms.locale)
    return next(
        (factor for factor, in_text, _ in patterns if in_text.search(_normalised(text))), None
    )


def factor_of_unit(text: str, reading: FileReading) -> Decimal | None:
    """Returns the factor of a text that is a unit and no more: `tis. Kč`, `GBp`, `k`."""
    if text.strip() in HUNDREDTHS:
        return Decimal("0.01") if HUNDREDTHS[text.strip()] == reading.terms.currency else None
    unit = _normalised(text[:_LONGEST_REMARK]).strip("()[] ")
    patterns = _patterns(reading.terms.currency, reading.terms.locale)
    return next((factor for factor, _, alone in patterns if alone.fullmatch(unit)), None)


def _normalised(text: str) -> str:
    return " ".join(unaccented(re.sub("[’‘`´]", "'", text)).replace("_", " ").split())


@cache
def _patterns(
    currency: str, locale: str | None
) -> list[tuple[Decimal, re.Pattern[str], re.Pattern[str]]]:
    """Returns each factor, its pattern within a text, and its pattern as a unit alone."""
    spellings = sorted(map(unaccented, own_spellings(currency, locale)), key=len, reverse=True)
    own = rf"(?:{'|'.join(map(re.escape, spellings))})\.?"
    patterns = []
    for factor, (words, letters) in _WORDS.items():
        word, either = rf"(?:{words})\.?", rf"(?:{words}|{letters})\.?"
        # A letter that a number follows is a word of its own: "Kč k 31. 1."
        beside = rf"{own}[ ,]*(?:{word}|(?:{letters})\.?(?! \d))|{word} ?(?:of )?{own}"
        if Decimal(factor) > 1:
            beside += rf"|(?:{letters}){own}"
        in_text = [
            rf"{_START}{_IN} (?:{word}|{either} {own}){_END}",
            rf"{_START}{_NO_NUMBER}(?:{beside}){_END}",
            rf"(?:^|[(\[:,] ?){word} ?(?:[)\]]|$)",
        ]
        alone = [either, beside, f"{either} {own}"]
        if digits := _ZEROS.get(factor):
            zeros = rf"{digits}(?!\d|[ .,']\d)(?:'?s)?"
            in_text += [
                rf"(?<!\d)'{zeros}|{_NO_NUMBER}(?:{_START}|{own}){zeros}(?: ?{own}| ?[)\]]|$)",
                rf"{_START}(?:{_IN} |[x×] ?)1[ .,']?{zeros}(?: ?{own}| ?[)\]]|$)",
            ]
            alone.append(rf"(?:{own} ?)?(?:[x×] ?)?1?[ .,']?{zeros}(?: ?{own})?")
        whole = re.compile(rf"(?:{_IN} )?(?:{'|'.join(alone)})")
        patterns.append((Decimal(factor), re.compile("|".join(in_text)), whole))
    return patterns
