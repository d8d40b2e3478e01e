"""Decodes bytes into text, and never guesses at a byte that cannot be decoded.

Such a byte is kept as a lone surrogate, which `UNDECODED` finds. It is refused only where it lands
in a cell that is read.
"""

import codecs
import re

from events.messages import joined, message
from events.problems import Hint, Problem, Refused, quote
from ledger.reading.raw_table import Unreadable

LIKELY_CODE_PAGES = ("cp1250", "cp1251", "cp1252")
UNDECODED = re.compile("[\ud800-\udfff]")
FIXED_SPACES = re.compile("[\xa0\u2007\u202f]")

_CODE_PAGES = {
    **dict.fromkeys(("cs", "sk", "sl"), "cp1250"),
    "mk": "cp1251",
    **dict.fromkeys(("en", "de"), "cp1252"),
}
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Legacy letters sometimes pair up into valid UTF-8 by chance, but not into these, standing alone.
_SURELY_UTF8 = re.compile(
    "(?<![\ud800-\udfff])"
    "(?:[\xa0-\u017f\u0400-\u045f\u2000-\u20cf]|[^\0-\x7f\ud800-\udfff]{2})"
    "(?![\ud800-\udfff])"
)
# What another script looks like through a code page: no Latin word runs to six accented letters,
# and no Macedonian word has Latin letters on both sides of a Cyrillic one.
_GARBLED_LATIN = re.compile(r"[^\0-\x7f\xa0–—…]{6}")
_GARBLED_CYRILLIC = re.compile("[A-Za-z][\u0400-\u045f]+[A-Za-z]")
_DECLARED = re.compile(
    rb"\s*<.*?(?:encoding|charset)=[\"']?((?:windows-|cp)125[0-8]|iso-8859-(?:1[3-6]|[1-9])|koi8-r)\b",
    re.IGNORECASE | re.DOTALL,
)
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)


def decode(
    content: bytes, file: str, encoding: str | None, locale: str | None
) -> tuple[str, str | None]:
    """Returns the text with plain line ends, and a notice if its encoding deserves one."""
    codec, notice = _codec(content, encoding, locale)
    try:
        text = content.decode(codec, "surrogateescape")
    except ValueError:
        remedy = message("Save it again as UTF-8, or name its encoding with --encoding")
        hints = (Hint("encoding", ("utf-8", *LIKELY_CODE_PAGES)),)
        cause = message("this is not whole {codec} text", codec=codec)
        raise Refused(Problem(cause, remedy, file, settled_by=hints)) from None
    text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Text copied from a chat or a README comes inside a code fence.
    return _FENCE.sub("", text) if text.lstrip().startswith("```") else text, notice


def declared_encoding(content: bytes) -> str | None:
    """Returns the code page that XML or a web page states, unless its bytes are plainly UTF-8."""
    declared = _DECLARED.match(content[:4096])
    if not declared or not UNDECODED.search(content.decode("utf-8", "surrogateescape")):
        return None
    name = declared[1].decode().lower().replace("windows-", "cp")
    # Browsers read Latin-1 as its Windows superset, and so pages are written that way.
    return "cp1252" if name == "iso-8859-1" else name


def _codec(content: bytes, encoding: str | None, locale: str | None) -> tuple[str, str | None]:
    """Chooses the encoding from the byte-order mark, --encoding, the bytes or the locale."""
    for mark, codec in _MARKS:
        if content.startswith(mark):
            return codec, None
    if encoding is None and (codec := _unmarked_utf16(content[:1024])):
        return codec, None
    if content.isascii():
        return encoding or "utf-8", None
    as_utf8 = content.decode("utf-8", "surrogateescape")
    is_utf8 = not UNDECODED.search(as_utf8)
    if encoding:
        doubted = not encoding.startswith("utf") and (is_utf8 or _SURELY_UTF8.search(as_utf8))
        doubt = message(
            "read as {encoding} as told, but it looks like UTF-8; check its accented letters",
            encoding=encoding,
        )
        return encoding, doubt if doubted else None
    page = _CODE_PAGES.get(re.split("[-_]", (locale or "").lower())[0])
    if is_utf8 or page is None or _SURELY_UTF8.search(as_utf8):
        return "utf-8", None
    garbled = _GARBLED_CYRILLIC if page == "cp1251" else _GARBLED_LATIN
    if garbled.search(content.decode(page, "replace")):
        return "utf-8", None
    return page, message("read as {page}, the code page of the fund's locale", page=page)


def _unmarked_utf16(start: bytes) -> str:
    """Returns the kind of UTF-16 that the zero bytes point to, or "" if they point to none."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) * 8 <= len(start) or min(even, odd) * 4 > max(even, odd):
        return ""
    return "utf-16-be" if even > odd else "utf-16-le"


def likely_decodings(text: str) -> dict[str, str]:
    """Returns how text with undecoded bytes would read under each likely code page."""
    try:
        original = text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return {}
    return {page: original.decode(page, "replace") for page in LIKELY_CODE_PAGES}


def encoding_fault(text: str) -> Unreadable:
    """Returns the reason for refusing text that has undecoded bytes."""
    shown = UNDECODED.sub("\ufffd", text)
    if not (likely := likely_decodings(text)):
        return Unreadable(
            message("this holds half of a Unicode character"), message("Type it again"), shown
        )
    if _SURELY_UTF8.search(text):
        cause = message("this mixes UTF-8 with a letter in another encoding")
        return Unreadable(
            cause, message("Type that letter again, and save the file as UTF-8"), shown
        )
    readings = (
        message("{reading} in {page}", reading=quote(decoded), page=page)
        for page, decoded in likely.items()
    )
    cause = message("this is not UTF-8, and would read {choices}", choices=joined(readings, ", "))
    remedy = f"Name the right one, as in --encoding {LIKELY_CODE_PAGES[0]}, or save it as UTF-8"
    return Unreadable(cause, remedy, shown, (Hint("encoding", LIKELY_CODE_PAGES),))
