"""Parses XML from outside: no entity is expanded, nothing is fetched, and its size is bounded."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from events.messages import message
from events.problems import Problem, Refused
from ledger.reading.limits import within

MOST_XML_BYTES = 64 * 2**20
MOST_ELEMENTS = 2_000_000
MOST_XML_DEPTH = 40
LONGEST_ELEMENT = 100_000

_START = re.compile(rb"(?:\xef\xbb\xbf)?\s{0,1000}(?=<)|(?=\xff\xfe<\0|\xfe\xff\0<)")
_TOO_LONG = re.compile(rb"<[^<]{%d}" % LONGEST_ELEMENT)
_DOWNLOAD_AGAIN = message("Download the statement from the bank again")
_CUT_SHORT = {
    expat.errors.codes[error]
    for error in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


def parse(content: bytes, file: str, on_end: Callable[[Element, int], None]) -> Element:
    """Returns the root, with no prefixes on tags. `on_end` gets each element and its line.

    Namespaces are not resolved, since that would copy one long address into every name.
    """
    within(len(content), MOST_XML_BYTES, message("bytes"), file)
    if _TOO_LONG.search(content):
        within(LONGEST_ELEMENT + 1, LONGEST_ELEMENT, message("bytes in one element"), file)
    parser, tree, lines, count = expat.ParserCreate(), TreeBuilder(), list[int](), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1 + len(attributes)
        lines.append(parser.CurrentLineNumber)
        within(count, MOST_ELEMENTS, message("elements"), file, lines[-1])
        within(len(lines), MOST_XML_DEPTH, message("levels of elements"), file, lines[-1])
        tree.start(name.rpartition(":")[2], attributes)

    def end(name: str) -> None:
        on_end(tree.end(name.rpartition(":")[2]), lines.pop())

    def refuse_doctype(*_: object) -> None:
        cause = message(
            "this XML has a DOCTYPE, which can declare entities, and no bank statement has one"
        )
        raise Refused(Problem(cause, _DOWNLOAD_AGAIN, file, parser.CurrentLineNumber))

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = tree.data, refuse_doctype
    padding = _START.match(content)
    try:
        parser.Parse(content[padding.end() if padding else 0 :], True)
    except expat.ExpatError as error:
        cause = message("the XML is damaged here ({code})", code=expat.ErrorString(error.code))
        cause = message("the file is cut short") if error.code in _CUT_SHORT else cause
        raise Refused(Problem(cause, _DOWNLOAD_AGAIN, file, error.lineno)) from None
    except (LookupError, ValueError):
        if count:
            raise
        cause = message("the XML declares an encoding that cannot be read")
        raise Refused(Problem(cause, _DOWNLOAD_AGAIN + message(", in UTF-8"), file, 1)) from None
    return tree.close()


def text_at(element: Element, *paths: str) -> str:
    """Returns the text of the first of those paths that has any."""
    return next((text for path in paths for text in texts_at(element, path)), "")


def texts_at(element: Element, *paths: str) -> list[str]:
    """Returns every text at those paths."""
    found = (each for path in paths for each in element.iterfind(path))
    return [text for each in found if (text := (each.text or "").strip())]
