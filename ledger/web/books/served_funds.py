"""Holds the books that one server shows, each with its names file and accounts file."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from threading import RLock

from attrs import Factory, define, evolve
from starlette.requests import Request

from events.messages import message
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.audit.many_books import books_at, holds_several
from ledger.book import Ledger
from ledger.common.files import StrPath, read_input
from ledger.common.location import Location
from ledger.output.languages import LOCALES, Language
from ledger.people.addressees import with_names
from ledger.people.payees import read_payees
from ledger.people.people_register import PeopleRegister
from ledger.reading import ReadOptions
from ledger.store.history import History
from ledger.store.log.faults import Damaged
from ledger.web.books.recent_results import RecentResults
from ledger.web.books.serve_options import ServeOptions
from ledger.web.forms.uploads import Upload
from ledger.web.words.translation import page_language
from projections.views.audit.people_rows import OWN_ROWS, Person


@define
class ServedFund:
    """Holds one book. Its addresses start with `root`, which is empty if it is the only one."""

    book: Location
    root: str
    settings: ServeOptions
    results: RecentResults
    names_file: StrPath | None = None
    accounts: StrPath | Upload | None = None
    terms: Terms | None = None  # as last seen, so that a refusal is in the fund's language too
    has_register: bool = False  # as last seen
    # What was last wrong with the names file and the wording file, which pages do without.
    names_problems: Sequence[Problem] = ()
    wording_problems: Sequence[Problem] = ()
    _names: dict[object, Mapping[str, str]] = Factory(dict)

    @property
    def name(self) -> str:
        """Returns the fund's name or, if its terms were never read, its book's."""
        return self.terms.name if self.terms else self.book.name

    @property
    def language(self) -> Language:
        try:
            language = page_language(self.terms, self.settings.language, self.settings.wording)
        except Refused as refused:
            self.wording_problems = refused.problems
            return page_language(self.terms, self.settings.language, None)
        self.wording_problems = ()
        return language

    @property
    def profiles(self) -> Path:
        """Returns the folder of the saved reading profiles."""
        beside = self.book.parent if isinstance(self.book, Path) else Path()
        return Path(self.settings.profiles or beside / "profiles")

    @property
    def has_uploaded_accounts(self) -> bool:
        return isinstance(self.accounts, Upload)

    @property
    def takes_accounts(self) -> bool:
        """Tells whether a form may bring an accounts file, as no lasting source has them."""
        return not self.has_register and (self.accounts is None or self.has_uploaded_accounts)

    def accounts_file(self, sent: Sequence[Upload] = ()) -> Upload | None:
        """Returns the accounts file that a form sent, or else the one in use.

        The first one that is sent is kept. A later one takes its place only once it is posted with.
        """
        if sent and self.terms:
            if not self.takes_accounts:
                cause = message("the accounts come from another source, which no upload replaces")
                remedy = message("Load the page again, to see which")
                raise Refused(Problem(cause, remedy, sent[0].name))
            read_payees(sent[0].opened(), self.terms, ReadOptions())
            self.accounts = self.accounts or sent[0]
            return sent[0]
        if self.accounts is None or isinstance(self.accounts, Upload):
            return self.accounts
        content, name = read_input(self.accounts)
        return Upload(Path(name).name, content)

    def names(self, history: History) -> Mapping[str, str]:
        """Returns each investor's name, read again if the book or the names file has changed."""
        version: tuple[object, ...] = (history.log.head().hash,)
        if self.names_file is not None:
            with suppress(OSError):  # reading it says what is wrong
                saved = Path(self.names_file).stat()
                version += (saved.st_mtime_ns, saved.st_size)
        if (names := self._names.get(version)) is None:
            people: Mapping[str, Person] = {}
            with suppress(Damaged):  # a state from before the damage can still be shown
                register = PeopleRegister(history)
                people, self.has_register = register.people, bool(register.versions)
            self._names = {}
            try:
                names = self._names[version] = self._named(people)
            except Refused as refused:  # it is not kept, as Excel may only have had it locked
                names, self.names_problems = _names_of(people), refused.problems
        return names

    def _named(self, people: Mapping[str, Person]) -> dict[str, str]:
        if self.names_file is not None and self.terms is not None:
            people, _, self.names_problems = with_names(people, self.names_file, self.terms)
        return _names_of(people)

    def check(self) -> None:
        """Refuses a flag that no page could work with. A damaged book is left to its pages."""
        with suppress(Refused), Ledger.open(self.book, read_only=True) as ledger:
            self.terms = ledger.terms()
        page_language(self.terms, self.settings.language, self.settings.wording)
        _ = self._named({}), self.accounts_file()


def _names_of(people: Mapping[str, Person]) -> dict[str, str]:
    return {who: each.name for who, each in people.items() if each.name and who not in OWN_ROWS}


class ServedFunds:
    """Pairs each book with its files and its address. A folder stands for every book in it."""

    def __init__(self, places: Sequence[Location], settings: ServeOptions) -> None:
        self._settings, self._results = settings, RecentResults()
        self._folders = [p.absolute() for p in places if isinstance(p, Path) and holds_several(p)]
        self.folder = next(iter(self._folders), None)  # where a new book goes
        self.has_list, self.known = len(places) > 1 or bool(self.folder), list[ServedFund]()
        self.lock = RLock()
        # One register may name everyone, but an accounts file says which account a fund pays from.
        names = settings.names if len(settings.names) > 1 else ()
        for flag, files in (("--names", names), ("--accounts", settings.accounts)):
            if files and (self.folder or len(files) != len(places)):
                cause = (
                    "a folder's books can change, so files cannot be paired with them"
                    if self.folder
                    else "the books and these files differ in number"
                )
                remedy = (
                    "Name each book" if self.folder else "Give one for each book, in the same order"
                )
                raise Refused(Problem(cause, remedy, field=flag))
        page_language(None, settings.language, settings.wording)
        for place in places:
            if place.absolute() not in self._folders:
                self.add(place)
        self.listed()

    def add(self, book: Location) -> ServedFund:
        """Starts to serve a book."""
        settings, place = self._settings, len(self.known)
        name = book.stem if isinstance(book, Path) else book.fund
        root = _unused_root(name, self.known) if self.has_list else ""
        fund = ServedFund(book.absolute(), root, settings, self._results)
        fund.names_file = settings.names[place % len(settings.names)] if settings.names else None
        fund.accounts = settings.accounts[place] if settings.accounts else None
        fund.check()
        self.known.append(fund)
        return fund

    def listed(self) -> list[ServedFund]:
        """Returns the funds, with any whose book has come into a folder since."""
        with self.lock:
            for book in (each for folder in self._folders for each in books_at(folder)):
                if all(fund.book != book for fund in self.known):
                    self.add(book)
            return list(self.known)

    def outside(self, request: Request) -> ServedFund:
        """Returns what stands for a fund on a page outside every book, to give it a language."""
        if self.folder is None:
            return self.known[0]
        first = [fund.terms.language for fund in self.known[:1] if fund.terms]
        accepted = re.findall(r"\b[a-z]{2}\b", request.headers.get("accept-language", ""))
        asked = [request.query_params.get("language"), self._settings.language, *first, *accepted]
        language = next((code for code in asked if code in LOCALES), None)
        return ServedFund(self.folder, "", evolve(self._settings, language=language), self._results)


def _unused_root(name: str, funds: Sequence[ServedFund]) -> str:
    wanted = f"/funds/{re.sub(r'[^a-z0-9]+', '-', name.lower()).strip('-') or 'fund'}"
    root, count = wanted, 1
    while any(fund.root == root for fund in funds):
        count += 1
        root = f"{wanted}-{count}"
    return root


def fund_of(request: Request) -> ServedFund:
    """Returns the fund whose book the request's address is in."""
    fund: ServedFund = request.state.fund
    return fund
