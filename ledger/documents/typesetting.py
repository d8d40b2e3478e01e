"""Turns a Typst template and its data into a PDF. The same data always gives the same bytes.

The template finds `data.house` filled in, and `house.typ` sets the letterhead and the footer.
"""

import json
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

import matplotlib
import typst
from attrs import evolve, frozen
from matplotlib.ft2font import FT2Font

from events.problems import Problem, Refused, quote
from events.terms import Terms
from ledger.common.files import path_of
from ledger.common.progress import LOGGER
from ledger.documents import DocumentOptions
from ledger.documents.letterhead import Letterhead, letterhead_or_manager
from ledger.output.cells import short_hash
from ledger.output.languages import Language, language_of
from ledger.output.wording import Area
from projections.views.audit.people_rows import Person
from projections.views.figures.status import Position

Data = Mapping[str, object]

LONGEST_TITLE = 200

_TEMPLATES = Path(__file__).with_name("templates")
# Typst brings the text's typeface, and matplotlib the one for letters that it lacks.
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")


@frozen
class Typesetter:
    """Typesets PDFs with the language, letterhead and log position that one run shares."""

    language: Language
    letterhead: Letterhead | None
    position: Position
    flags: Mapping[str, object]  # those that produce the document again; True is a bare flag

    def typeset(self, template: str, data: Data) -> bytes:
        """Returns the PDF. The data goes in as JSON, so nothing in it is ever read as markup."""
        words = self.language.words.items()
        house = {
            "language": self.language.code,
            "words": {f"{key.context}|{key.template}": forms[0] for key, forms in words},
            "seq": str(self.position.seq),
            "hash": self.position.hash,
            "short_hash": short_hash(self.position.hash),
            "flags": " ".join(_as_typed({**self.flags, "known-at": self.position.seq})),
            "letterhead": self.letterhead and _letterhead(self.letterhead),
        }
        data = {**data, "house": house}
        for text in dict.fromkeys(_texts(data)):
            if not can_draw(text):
                LOGGER.warning(
                    "the documents' fonts lack letters of %s, which print as boxes", quote(text)
                )
        logo = self.letterhead.logo if self.letterhead else None
        return _compile(template, data, logo)


def typesetter_of(
    terms: Terms,
    area: Area,
    position: Position,
    flags: Mapping[str, object],
    options: DocumentOptions,
    manager: Person | None = None,
) -> Typesetter:
    """Returns a run's typesetter.

    It reads the letterhead and the wording and may refuse them, so call it before writing a file.
    """
    language = language_of(terms, area, options.language, options.wording, can_draw)
    letterhead = letterhead_or_manager(options.letterhead, manager)
    if letterhead and letterhead.logo is not None:
        try:
            _compile("logo", {}, letterhead.logo)
        except RuntimeError:
            cause, remedy = "this logo is not a picture that can be read", "Give a PNG, JPEG or SVG"
            raise Refused(Problem(cause, remedy, letterhead.logo_file)) from None
    # Only a file's name: its folder is nothing that a reader of the document should learn.
    files = {"wording": options.wording, "letterhead": options.letterhead}
    names = {flag: path.name for flag, file in files.items() if (path := path_of(file))}
    flags = {**flags, "language": options.language, **names}
    return Typesetter(language, letterhead, position, flags)


def in_own_languages(
    typesetter: Typesetter, people: Mapping[str, Person], terms: Terms, options: DocumentOptions
) -> dict[str, Typesetter]:
    """Returns a typesetter for each person who has another language, unless one was chosen."""
    codes = {who: person.language for who, person in people.items() if options.language is None}
    others = {
        code: evolve(typesetter, language=language_of(terms, "documents", code, None, can_draw))
        for code in sorted({*codes.values()} - {"", typesetter.language.code})
    }
    if others and options.wording is not None:
        LOGGER.warning("the wording file is not used for documents in %s", ", ".join(others))
    return {who: others[code] for who, code in codes.items() if code in others}


def can_draw(text: str) -> bool:
    """Says whether the documents' fonts have every letter of the text."""
    return text.isascii() or all(ord(each) in _letters() or each.isspace() for each in text)


def one_line(text: str, longest: int | None = None) -> str:
    """Returns a user's text as one line, without controls that could reorder or hide other text."""
    words = ("".join(filter(str.isprintable, word)) for word in text.split())
    line = unicodedata.normalize("NFC", " ".join(words))
    return line if longest is None or len(line) <= longest else line[: longest - 1].rstrip() + "…"


def _compile(template: str, data: Data, logo: bytes | None) -> bytes:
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


def _as_typed(flags: Mapping[str, object]) -> Iterator[str]:
    """Yields the flags as they would be typed on the command line."""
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
