"""Reads who sends a document: the administrator's name, address, logo and legal footer."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from attrs import frozen

from events.problems import Problem, Refused, refuse_any
from ledger.common.files import PathOrFile, path_of, read_input, read_toml
from projections.views.audit.people_rows import Person

# The most characters of each text that every page has room for.
_LONGEST = {"administrator": 200, "address": 400, "logo": 4000, "legal_footer": 1000}
_LONGEST |= {"manager": 200, "payment_method": 200}
_MOST_LOGO_BYTES = 5 * 2**20


@frozen
class Letterhead:
    """Holds the sender's details, as a letterhead file gives them."""

    administrator: str
    address: str = ""
    legal_footer: str = ""
    logo: bytes | None = None
    logo_file: str = ""
    manager: str = ""  # where that is not the administrator
    payment_method: str = ""

    @property
    def management_company(self) -> str:
        return self.manager or self.administrator


def _read_letterhead(source: PathOrFile) -> Letterhead:
    """Reads a letterhead's TOML file. The logo's path starts from its folder."""
    advice = "Write each line as key = \"text\", and a Windows path in 'single quotes'"
    table, name = read_toml(source, advice)
    refuse_any(_problems(table, name))
    logo, logo_file = None, ""
    if logo_path := table.pop("logo", ""):
        folder = (path_of(source) or Path()).parent
        logo, logo_file = read_input(folder / logo_path)
        if len(logo) > _MOST_LOGO_BYTES:
            cause = "every document would carry this logo, which is over 5 MB"
            raise Refused(Problem(cause, "Save it smaller", logo_file))
    return Letterhead(**table, logo=logo, logo_file=logo_file)


def letterhead_or_manager(source: PathOrFile | None, manager: Person | None) -> Letterhead | None:
    """Reads the letterhead that is given, or else makes one of the register's manager."""
    if source is not None:
        return _read_letterhead(source)
    if manager and manager.name:
        address = "\n".join(manager.postal_lines())
        return Letterhead(manager.name[: _LONGEST["manager"]], address[: _LONGEST["address"]])
    return None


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
