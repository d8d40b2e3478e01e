"""Turns a template and its data into a PDF. The same data always gives the same bytes."""

import json
import logging
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

from events.problems import quote
from projections.views.status import Position

Data = Mapping[str, object]

LONGEST_TITLE = 200

_TEMPLATES = Path(__file__).with_name("templates")
# Typst brings the text's typeface, and matplotlib the one for letters that it lacks.
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")


def typeset(template: str, data: Data) -> bytes:
    """The data reaches the template as JSON, so nothing in it is ever read as markup."""
    for text in dict.fromkeys(_texts(data)):
        if not can_draw(text):
            logging.getLogger("feeledger").warning(
                "the documents' fonts lack letters of %s, which print as boxes", quote(text)
            )
    return typst.compile(
        str(_TEMPLATES / f"{template}.typ"),
        font_paths=[str(_FONTS)],
        ignore_system_fonts=True,
        sys_inputs={"data": json.dumps(data)},
    )


def can_draw(text: str) -> bool:
    return text.isascii() or all(ord(each) in _letters() or each.isspace() for each in text)


def one_line(text: str, longest: int | None = None) -> str:
    """Users' text without the controls that could reorder or hide what stands beside it."""
    words = ("".join(filter(str.isprintable, word)) for word in text.split())
    line = unicodedata.normalize("NFC", " ".join(words))
    return line if longest is None or len(line) <= longest else line[: longest - 1].rstrip() + "…"


def provenance(position: Position, flags: Mapping[str, object]) -> Data:
    """The footer: the state of the log, and the flags that produce the document again."""
    given = [f"--{flag} {value}" for flag, value in flags.items() if value is not None]
    again = " ".join([*given, f"--known-at {position.seq}"])
    return {"seq": str(position.seq), "hash": position.hash, "flags": again}


@cache
def _letters() -> frozenset[int]:
    return frozenset(FT2Font(str(_FONTS / "DejaVuSans.ttf")).get_charmap())


def _texts(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, Mapping | list | tuple):
        for each in data.values() if isinstance(data, Mapping) else data:
            yield from _texts(each)
