"""Turns a template and its data into a PDF. The same data always gives the same bytes.

    stationery = stationery_of(terms, "documents", position, flags, Look(language, ...))
    stationery.language.say(...)
    stationery.typeset("statement", data)

The template finds `data.house` filled in, and `house.typ` sets the letterhead and the footer.
"""

import json
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

import matplotlib
import typst
from attrs import frozen
from matplotlib.ft2font import FT2Font

from events.problems import Problem, Refused, quote
from events.terms import Terms
from ledger.common.files import path_of
from ledger.common.progress import LOGGER
from ledger.documents import DocumentOptions
from ledger.documents.letterhead import Letterhead, read_letterhead
from ledger.output.cells import short_hash
from ledger.output.languages import Language, language_of
from ledger.output.wording import Area
from projections.views.figures.status import Position

Data = Mapping[str, object]

LONGEST_TITLE = 200

_TEMPLATES = Path(__file__).with_name("templates")
# Typst brings the text's typeface, and matplotlib the one for letters that it lacks.
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")


@frozen
class Stationery:
    """What all the documents of one run share."""

    language: Language
    letterhead: Letterhead | None
    position: Position
    flags: Mapping[str, object]  # those that produce the document again; True is a bare flag

    def typeset(self, template: str, data: Data) -> bytes:
        """The data reaches the template as JSON, so nothing in it is ever read as markup."""
        words = self.language.words.items()
        house = {
            "language": self.language.code,
            "words": {f"{key.context}|{key.template}": forms[0] for key, forms in words},
            "seq": str(self.position.seq),
            "hash": self.position.hash,
            "short_hash": short_hash(self.position.hash),
            "flags": " ".join(_spelled({**self.flags, "known-at": self.position.seq})),
            "letterhead": self.letterhead and _letterhead(self.letterhead),
        }
        data = {**data, "house": house}
        for text in dict.fromkeys(_texts(data)):
            if not can_draw(text):
                LOGGER.warning(
                    "the documents' fonts lack letters of %s, which print as boxes", quote(text)
                )
        logo = self.letterhead.logo if self.letterhead else None
        return _compiled(template, data, logo)


def stationery_of(
    terms: Terms, area: Area, position: Position, flags: Mapping[str, object], look: DocumentOptions
) -> Stationery:
    """Reads the letterhead and the wording, so call it before any file is written."""
    language = language_of(terms, area, look.language, look.wording, can_draw)
    letterhead = None if look.letterhead is None else read_letterhead(look.letterhead)
    if letterhead and letterhead.logo is not None:
        try:
            _compiled("logo", {}, letterhead.logo)
        except RuntimeError:
            cause, remedy = "this logo is not a picture that can be read", "Give a PNG, JPEG or SVG"
            raise Refused(Problem(cause, remedy, letterhead.logo_file)) from None
    # Only a file's name: its folder is nothing that a reader of the document should learn.
    files = {"wording": look.wording, "letterhead": look.letterhead}
    names = {flag: path.name for flag, file in files.items() if (path := path_of(file))}
    return Stationery(language, letterhead, position, {**flags, "language": look.language, **names})


def can_draw(text: str) -> bool:
    return text.isascii() or all(ord(each) in _letters() or each.isspace() for each in text)


def one_line(text: str, longest: int | None = None) -> str:
    """Users' text without the controls that could reorder or hide what stands beside it."""
    words = ("".join(filter(str.isprintable, word)) for word in text.split())
    line = unicodedata.normalize("NFC", " ".join(words))
    return line if longest is None or len(line) <= longest else line[: longest - 1].rstrip() + "…"


def _compiled(template: str, data: Data, logo: bytes | None) -> bytes:
    return typst.compile(
        str(_TEMPLATES / f"{template}.typ"),
        font_paths=[str(_FONTS)],
        ignore_system_fonts=True,
        sys_inputs={"data": json.dumps(data), "logo": json.dumps(logo and list(logo))},
    )


def _letterhead(head: Letterhead) -> Data:
    return {
        "administrator": one_line(head.administrator),
        "address": ", ".join(filter(None, map(one_line, head.address.splitlines()))),
        "legal_footer": one_line(head.legal_footer),
    }


def _spelled(flags: Mapping[str, object]) -> Iterator[str]:
    for flag, given in flags.items():
        for value in given if isinstance(given, tuple) else (given,):
            if value is True:
                yield f"--{flag}"
            elif value is not None and value is not False:
                yield f'--{flag} "{value}"' if " " in str(value) else f"--{flag} {value}"


@cache
def _letters() -> frozenset[int]:
    return frozenset(FT2Font(str(_FONTS / "DejaVuSans.ttf")).get_charmap())


def _texts(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, Mapping | list | tuple):
        for each in data.values() if isinstance(data, Mapping) else data:
            yield from _texts(each)
