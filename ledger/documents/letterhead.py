"""Who sends a document: the administrator's name, address, logo and legal footer."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from attrs import frozen

from events.problems import Problem, Refused, refuse_any
from ledger.common.files import PathOrFile, path_of, read_input, read_toml

# The longest of each text, for which every page has room.
_LONGEST = {"administrator": 200, "address": 400, "logo": 4000, "legal_footer": 1000}
_LONGEST |= {"manager": 200, "payment_method": 200}
_MOST_LOGO_BYTES = 5 * 2**20


@frozen
class Letterhead:
    administrator: str
    address: str
    legal_footer: str
    logo: bytes | None
    logo_file: str
    manager: str = ""  # where that is not the administrator
    payment_method: str = ""


def read_letterhead(source: PathOrFile) -> Letterhead:
    """A TOML file. Its logo's path starts from the file's own folder."""
    advice = "Write each line as key = \"text\", and a Windows path in 'single quotes'"
    table, name = read_toml(source, advice)
    refuse_any(_problems(table, name))
    logo, logo_file = None, ""
    if table.get("logo"):
        folder = (path_of(source) or Path()).parent
        logo, logo_file = read_input(folder / table["logo"])
        if len(logo) > _MOST_LOGO_BYTES:
            cause = "every document would carry this logo, which is over 5 MB"
            raise Refused(Problem(cause, "Save it smaller", logo_file))
    texts = (table.get(key, "") for key in ("administrator", "address", "legal_footer"))
    administrator, address, legal_footer = texts
    manager, method = table.get("manager", ""), table.get("payment_method", "")
    return Letterhead(administrator, address, legal_footer, logo, logo_file, manager, method)


def _problems(table: Mapping[str, object], name: str) -> Iterator[Problem]:
    for key, text in table.items():
        if key not in _LONGEST:
            cause, remedy = "a letterhead has no such key", f"Use {', '.join(_LONGEST)}"
            yield Problem(cause, remedy, name, field="key", value=key)
        elif not isinstance(text, str) or "\0" in text:
            yield Problem("this is not text", "Put it in quotes", name, field=key)
        elif len(text) > _LONGEST[key]:
            cause = f"a page has room for {_LONGEST[key]:,} characters of this"
            yield Problem(cause, "Shorten it", name, field=key)
    if not table.get("administrator"):
        yield Problem("a letterhead names the sender", 'Add administrator = "..."', name)
