"""Adds and changes rows of the register, from a table or one at a time."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from attrs import evolve, frozen

from events.messages import listed, message
from events.model import Event, PersonChanged
from events.problems import InvalidValue, Problem, Refused, counted, refuse_any, use_one_of
from events.terms import Terms
from ledger.common.arguments import as_text
from ledger.common.bank_accounts import account_key
from ledger.common.files import PathOrFile, read_input
from ledger.common.payment_references import canonical
from ledger.common.proposal import Proposal
from ledger.people.looking_up import known_ids, unknown_id_notices, unknown_person
from ledger.people.particulars import checked
from ledger.people.people_register import (
    ROWS,
    PeopleRegister,
    hash_of_record,
    new_ref,
    person_id,
    record_of,
)
from ledger.reading import ReadOptions, read_people
from ledger.store.snapshot import BookSnapshot
from projections.views.audit.people_rows import FUND, PARTICULARS, ChangedValue, Person

# The log names no file and no file's hash, as either could tell who a person is.
_SOURCE = "<people>"


@frozen
class PeopleReceipt:
    """Says what `people` or `forget` did. After a dry run, `seq` and `hash` have not moved."""

    changes: tuple[ChangedValue, ...]  # `forget` gives the fields, and none of their values
    notices: tuple[str, ...]
    dry_run: bool
    seq: int
    hash: str


class GivenRow(NamedTuple):
    """Holds the values that one row states. An empty one clears its field."""

    investor: str
    values: Mapping[str, str]
    row: int | None = None


class RegisterUpdate:
    """Works out, inside the write lock, the events and records that some given rows need."""

    def __init__(self, rows: Iterable[GivenRow], file: str = "", notices: Iterable[str] = ()):
        self._rows, self._file = list(rows), file
        self.changes, self.notices = list[ChangedValue](), list(notices)

    def proposals(self, snapshot: BookSnapshot) -> list[Proposal]:
        register, known = PeopleRegister(snapshot.history), known_ids(snapshot)
        people = self._checked(register, known)
        events, records = list[tuple[int, Event]](), dict[str, bytes]()
        changed = []
        for who, person in people.items():
            before = register.people.get(who, Person(who))
            names = tuple(n for n in PARTICULARS if getattr(before, n) != getattr(person, n))
            faulty = [each.entry for each in register.kept(who) if each.is_faulty]
            if not (names or faulty):
                continue
            records[ref := new_ref()] = record = record_of(person)
            event = PersonChanged(
                date=today(),
                ref=ref,
                investor=who,
                changed=names,
                row_hash=hash_of_record(record),
                lost=tuple(entry.seq for entry in faulty) or None,
            )
            events.append((0, event))
            changed.append(person)
            register.strays += [entry.ref for entry in faulty]
            self.changes += [
                ChangedValue(who, name, getattr(before, name), getattr(person, name))
                for name in names
            ]
            self.notices += _stale_bic(before, person)
        self._erase_strays(snapshot, register)
        everyone = register.people | people
        new = [person.investor for person in changed if person.investor not in register.people]
        self.notices += [
            *unknown_id_notices(new, known, register.people),
            *_shared(changed, everyone, "reference", canonical),
            *_shared(changed, everyone, "iban", account_key),
            *_not_the_funds_account(changed, snapshot.terms),
            *register.notices(but=people),
        ]
        return [Proposal(_SOURCE, events, personal={ROWS: records})]

    def _checked(self, register: PeopleRegister, known: set[str]) -> dict[str, Person]:
        """Returns each given person's whole row as it will be, or refuses all that is wrong."""
        people, problems = dict[str, Person](), list[Problem]()
        for given in self._rows:
            who = person_id(given.investor)
            person = register.people.get(who, Person(who))
            # The country comes before the account, as it can say where a domestic number is.
            for name in ("investor", *filter(given.values.__contains__, PARTICULARS)):
                text = given.values.get(name, who)
                try:
                    person = evolve(person, **{name: checked(name, text, person.country)})
                except InvalidValue as fault:
                    problems.append(self._problem(fault.cause, fault.remedy, given, name, text))
            if people.setdefault(who, person) != person:
                cause = message("an earlier row gives this investor other values")
                problems.append(self._problem(cause, message("Keep one"), given, "investor", who))
            if not (person.name or who in known or register.kept(who)):
                stranger = unknown_person(who, {*known, *register.people})
                remedy = message("{advice}. A new person needs a name", advice=stranger.remedy)
                problems.append(self._problem(stranger.cause, remedy, given, "investor", who))
        refuse_any(problems)
        return people

    def _problem(self, cause: str, remedy: str, given: GivenRow, name: str, text: str) -> Problem:
        return Problem(cause, remedy, self._file, given.row, name, text)

    def _erase_strays(self, snapshot: BookSnapshot, register: PeopleRegister) -> None:
        if register.strays:
            snapshot.history.log.personal.erase(ROWS, register.strays)
            self.notices.append(
                message(
                    "This drops what the log does not vouch for: {rows}.",
                    rows=counted(len(register.strays), "row"),
                )
            )


def update_of(
    investor: str | None,
    table: PathOrFile | None,
    values: Mapping[str, str | None],
    terms: Terms,
    options: ReadOptions,
) -> RegisterUpdate:
    """Returns the update that a table states, or else that sets one investor's values.

    With a table, `values` go into every row, and `investor` picks one row.
    """
    refuse_any(
        Problem(message("the register has no such column"), use_one_of(PARTICULARS), field=name)
        for name in values
        if name not in PARTICULARS
    )
    fixed = {name: "" if text is None else as_text(text, name) for name, text in values.items()}
    if table is None:
        if investor is None:
            raise Refused(Problem("--set changes one person's row", "Add --investor ID"))
        return RegisterUpdate([GivenRow(investor, fixed)])
    content, file = read_input(table)
    reading = read_people(content, file, terms, replace(options, set={**options.set, **fixed}))
    refuse_any(reading.problems)
    names = [name for name in PARTICULARS if name in reading.columns]
    rows = [
        GivenRow(str(given["investor"]), {name: str(given.get(name, "")) for name in names}, row)
        for row, given in reading.rows
        if investor is None or person_id(str(given["investor"])) == person_id(investor)
    ]
    if investor is not None and not rows:
        cause = message("{file} has no row for {investor}", file=file, investor=investor)
        raise Refused(Problem(cause, message("Check it")))
    return RegisterUpdate(rows, file, reading.notices)


def today() -> dt.date:
    return dt.datetime.now().astimezone().date()


def _stale_bic(before: Person, after: Person) -> Iterator[str]:
    if before.iban not in ("", after.iban) and before.bic == after.bic != "":
        yield message(
            "{investor} has another account, and still the BIC {bic}. Check that it fits.",
            investor=after.investor,
            bic=after.bic,
        )


def _shared(
    changed: Iterable[Person], everyone: Mapping[str, Person], name: str, key: Callable[[str], str]
) -> Iterator[str]:
    """Yields a word about each account or reference that a changed row shares with another."""
    holders = defaultdict(list)
    for who, person in everyone.items():
        holders[key(getattr(person, name))].append(who)
    for value in dict.fromkeys(key(getattr(person, name)) for person in changed):
        if value and len(holders[value]) > 1:
            yield message(
                "{list} have the same value in the column {field}, which then cannot tell whose "
                "a bank line is.",
                list=listed(holders[value]),
                field=name,
            )


def _not_the_funds_account(changed: Iterable[Person], terms: Terms) -> Iterator[str]:
    """Yields a word where the register and `bank_accounts` disagree on whose an account is."""
    own = set(map(account_key, terms.bank_accounts or ()))
    for person in changed if own else ():
        is_own = account_key(person.iban) in own
        if person.investor == FUND and person.iban and not is_own:
            yield message("The account of {fund} is not in the term bank_accounts.", fund=FUND)
        elif person.investor != FUND and is_own:
            yield message(
                "The account of {investor} is the fund's own, by the term bank_accounts.",
                investor=person.investor,
            )
