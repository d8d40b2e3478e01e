"""Looks people up, and tells the ids that a book knows from those that may be mistyped."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches

from events.messages import listed, message
from events.problems import Problem, Refused
from ledger.common.arguments import simplified_id
from ledger.common.progress import LOGGER
from ledger.people.people_register import PeopleRegister, person_id
from ledger.store.snapshot import ALL_CASH, BookSnapshot
from projections.views.audit.people_rows import OWN_ROWS, Person, PersonChange

_MOST_SEARCHED = 12  # each search for a near miss may read every id
_NO_DIGIT = re.compile(r"\D")


def known_ids(snapshot: BookSnapshot) -> set[str]:
    """Returns the ids in the book's orders, cash and terms, and those of the fund's own rows."""
    cash = snapshot.views.timeline_of(ALL_CASH, dt.date.max).cash
    paying = {event.investor for event in cash if event.investor}
    ordering = snapshot.views.load(dt.date.max).investors()
    return {*OWN_ROWS, *ordering, *paying, *snapshot.terms.investors}


def listed_people(
    snapshot: BookSnapshot, investor: str | None, until: dt.date, *, history: bool
) -> list[Person] | list[PersonChange]:
    """Returns the rows that `people` lists, and refuses an id that nothing knows."""
    register = PeopleRegister(snapshot.history, snapshot.position.seq, until)
    who = None if investor is None else person_id(investor)
    if who not in (None, *register.versions) and who not in (known := known_ids(snapshot)):
        raise Refused(unknown_person(who or "", {*known, *register.people}))
    for notice in register.notices():
        LOGGER.warning("%s", notice)
    if history:
        return register.changes(who)
    return [person for person in register.people.values() if who in (None, person.investor)]


def unknown_person(who: str, known: Collection[str]) -> Problem:
    cause = message("neither the book nor its register knows this id")
    remedy = message("Check it")
    if near := _nearest(who, _by_digits(known)):
        remedy = message("Correct it, perhaps to {close}", close=near)
    return Problem(cause, remedy, field="investor", value=who)


def unknown_id_notices(
    new: Sequence[str], known: Collection[str], registered: Collection[str]
) -> Iterator[str]:
    """Yields a word about the register's new ids that no event names, with any near miss."""
    unknown, others = [who for who in new if who not in known], []
    by_digits = _by_digits({*known, *registered} if unknown else ())
    for place, who in enumerate(unknown):
        if near := _nearest(who, by_digits, is_thorough=place < _MOST_SEARCHED):
            yield message(
                "No event names {investor}, which is much like {alike}. If it is mistyped, "
                "remove its row with `feeledger forget`.",
                investor=who,
                alike=near,
            )
        else:
            others.append(who)
    if others:
        yield message("No event names {list} yet. Check the spelling.", list=listed(others))


def _by_digits(ids: Collection[str]) -> dict[str, dict[str, str]]:
    """Groups ids by their digits, as the next number is no near miss, and then as simplified."""
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for who in sorted(ids):
        simplified = simplified_id(who)
        groups[_NO_DIGIT.sub("", simplified)][simplified] = who
    return groups


def _nearest(who: str, by_digits: dict[str, dict[str, str]], *, is_thorough: bool = True) -> str:
    alike = by_digits[_NO_DIGIT.sub("", simplified := simplified_id(who))]
    found = get_close_matches(simplified, alike, n=1, cutoff=0.75) if is_thorough else []
    return alike.get(found[0] if found else simplified, "")
