"""Says whom a document is for: by the register, or by a names file that overrides it."""

from collections.abc import Collection, Mapping

from attrs import evolve

from events.messages import listed
from events.problems import Problem, Refused, quote, refuse_any
from events.terms import Terms
from ledger.common.files import PathOrFile, read_input
from ledger.common.progress import LOGGER
from ledger.people.people_register import PeopleRegister, person_id
from ledger.reading import ReadOptions, read_names
from ledger.store.snapshot import BookSnapshot
from projections.views.audit.people_rows import Person


def addressees_of(
    snapshot: BookSnapshot,
    investors: Collection[str],
    names: PathOrFile | None = None,
    options: ReadOptions | None = None,
) -> dict[str, Person]:
    """Returns everyone who has a row, and warns of those investors who have no name."""
    if names is None and options not in (None, ReadOptions()):
        cause = "there is no names file for the reading options to apply to"
        raise Refused(Problem(cause, "Add --names FILE, or leave them out"))
    register = PeopleRegister(snapshot.history, snapshot.position.seq)
    people, notices = register.people, list[str]()
    if names is not None:
        people, notices, problems = with_names(people, names, snapshot.terms, options)
        refuse_any(problems)
    unnamed = [quote(who) for who in investors if not (who in people and people[who].name)]
    if unnamed and (people or register.versions or names is not None):
        source = "the register" if names is None else "the names file"
        notices.append(f"{source} lacks {listed(unnamed)}, whose documents show the id alone")
    for notice in (*notices, *register.notices()):
        LOGGER.warning("%s", notice)
    return people


def with_names(
    people: Mapping[str, Person],
    source: PathOrFile,
    terms: Terms,
    options: ReadOptions | None = None,
) -> tuple[dict[str, Person], list[str], list[Problem]]:
    """Returns the people under a names file's sound rows, with its notices and its problems."""
    content, file = read_input(source)
    reading = read_names(content, file, terms, options or ReadOptions())
    problems = list(reading.problems)
    found: dict[str, Person] = {}
    for row, fields in reading.rows:
        who = person_id(str(fields.get("investor", "")))
        person = evolve(people.get(who, Person(who)), name=str(fields.get("name", "")))
        if "address" in fields and fields["address"] != person.address:  # it is the whole address
            person = evolve(
                person, address=str(fields["address"]), town="", postcode="", country=""
            )
        if not (who and person.name):
            problems.append(Problem("a row needs an investor and a name", "Fill it in", file, row))
        elif found.setdefault(who, person) != person:
            cause = "an earlier row gives this investor another name or address"
            problems.append(Problem(cause, "Keep one", file, row, "investor", who))
    doubted = {problem.value for problem in problems if problem.field == "investor"}
    sound = {who: person for who, person in found.items() if who not in doubted}
    return {**people, **sound}, reading.notices, problems
