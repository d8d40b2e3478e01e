"""Writes the notices of `amend`: what changes, from when, and what is left to be done."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from events.fields import FIRST_DAY
from events.messages import joined, message, reworded
from events.model import TermsEvent
from events.term_keys import Key, as_table, changes, dotted, key_name, keyed, spelled
from events.terms import FEE_PERIOD_TERMS, PERFORMANCE_TERMS, STANDARD_CLASS, Terms
from ledger.store.loaded_replay import Replay
from projections.engine import Period, performance_period_of, period_of

_Changes = Mapping[Key, tuple[Any, Any]]


def of_amendment(
    before: Terms, amendment: TermsEvent, stated: Collection[Key], book: Replay
) -> Iterator[str]:
    """Yields the notices about one amendment. `stated` are the keys that the user gave."""
    after, changed = amendment.terms, changes(before, amendment.terms)
    yield message("The amendment changes {terms}.", terms=_listed(changed))
    # A new table is not stated where only its terms are.
    if reset := {k: v for k, v in changed.items() if k not in stated and v[1] != {}}:
        yield (
            f"A file states the whole terms, so what this one leaves out is reset: {_listed(reset)}"
            ". If that is not meant, amend again from the same date with those lines, or void "
            f"{amendment.ref} and use --set KEY=VALUE, which changes only the keys that it names."
        )
    yield from _classes_not_affected(after, changed)
    yield from _lookalike_classes(before, after)
    if _drops_a_mark(before, after):
        yield message(
            "Without the high-water mark, the losses that the classes carry are dropped."
            if after.has_fixed_units
            else "Without the high-water mark, the losses that investors carry are dropped."
        )
    if amendment.date > FIRST_DAY and (book.start or book.timeline.orders):
        yield from _waiting(after, amendment.date, changed)
    if unknown := sorted(after.investors.keys() - before.investors.keys() - book.investors()):
        yield message(
            "No order names {investors} yet. Check the spelling.", investors=", ".join(unknown)
        )


def of_later(
    before: Terms, after: Terms, later: Sequence[TermsEvent], carried: Sequence[TermsEvent]
) -> Iterator[str]:
    """Yields the notices about the `later` amendments, of which `carried` replace some."""
    if carried:
        dates = joined((message("{day}", day=version.date) for version in carried), ", ")
        yield message("The change is carried into the later terms from {dates}.", dates=dates)
    standing = {version.date: version.terms for version in (*later, *carried)}
    lasting = {key: now for key, (_, now) in changes(before, after).items()}
    for date, terms in standing.items():
        theirs = keyed(as_table(terms))
        if ended := {k: (v, theirs.get(k)) for k, v in lasting.items() if theirs.get(k) != v}:
            yield message(
                "The later amendment from {date} still stands, and changes {terms}.",
                date=date,
                terms=_listed(ended),
            )
            lasting = {key: value for key, value in lasting.items() if key not in ended}


def of_void(voided: TermsEvent, versions: Sequence[TermsEvent]) -> Iterator[str]:
    """Yields a notice if the next amendment repeats a change of the voided one."""
    before = [version for version in versions if version.date < voided.date]
    later = [version for version in versions if version.date > voided.date]
    if before and later:
        changed, theirs = changes(before[-1].terms, voided.terms), keyed(as_table(later[0].terms))
        if kept := {key: both for key, both in changed.items() if theirs.get(key) == both[1]}:
            yield (
                f"The terms from {later[0].date} repeat this amendment, and so still change "
                f"{_listed(kept)}. To undo that too, use `amend --set` from that date."
            )


def _listed(changed: _Changes) -> str:
    return joined(reworded(_change(key, *both), key_name(*key)) for key, both in changed.items())


def _change(key: Key, was: Any, now: Any) -> str:
    if len(key) == 2:
        return f"{dotted(key)}, which is {'taken out' if now is None else 'new'}"
    return f"{dotted(key)} from {spelled(was)} to {spelled(now)}"


def _classes_not_affected(terms: Terms, changed: _Changes) -> Iterator[str]:
    """Names each class that keeps its own value of a term which changes for the fund."""
    stated = keyed(as_table(terms))
    for term, *table in changed:
        own = [("classes", name, term) for name in terms.classes if not table]
        if kept := [key for key in own if key in stated and key not in changed]:
            listed = "; ".join(f"{dotted(key)} stays {spelled(stated[key])}" for key in kept)
            said = message(
                "A class's own term comes before the fund's, so this does not change: {terms}.",
                terms=joined(key_name(*key) for key in kept),
            )
            yield reworded(f"A class's own term comes before the fund's, so {listed}.", said)


def _lookalike_classes(before: Terms, after: Terms) -> Iterator[str]:
    known = {name.casefold(): name for name in before.classes if name in after.classes}
    for name in after.classes:
        if name not in before.classes and (like := known.get(name.casefold())):
            yield message(
                "{name} is a new class, and not the class {like}. Check the spelling.",
                name=name,
                like=like,
            )


def _drops_a_mark(before: Terms, after: Terms) -> bool:
    return any(
        before.scheme_of(investor, name).high_water_mark
        and not after.scheme_of(investor, name).high_water_mark
        for investor in ("", *before.investors, *after.investors)
        for name in (STANDARD_CLASS, *before.classes)
    )


def periods_waited_for(terms: Terms, date: dt.date, changed: _Changes) -> dict[Key, Period]:
    """Returns, for each change that cannot apply from its date, the period that must end first."""
    waits = dict.fromkeys(FEE_PERIOD_TERMS, period_of(date, terms))
    waits |= dict.fromkeys(PERFORMANCE_TERMS, performance_period_of(date, terms))
    new_classes = {key for key, (_, now) in changed.items() if key[0] == "classes" and now == {}}
    keys = [key for key in changed if key[:2] not in new_classes and not _is_daily_fee(key, terms)]
    found = {key: waits[key[-1]] for key in keys if len(key) != 2 and key[-1] in waits}
    return {key: begun for key, begun in found.items() if date > begun.first}


def _waiting(terms: Terms, date: dt.date, changed: _Changes) -> Iterator[str]:
    """Names the changes that wait for the next fee period or performance period."""
    waits = periods_waited_for(terms, date, changed)
    for begun in sorted(set(waits.values()), key=lambda period: period.last):
        waiting = [key for key in waits if waits[key] == begun]
        notice = message(
            "{period} begins before {date}, so fee terms change from {first}: {terms}.",
            period=begun.name,
            date=date,
            first=begun.next_first,
            terms=joined((key_name(*key) for key in waiting), ", "),
        )
        own = message("An investor who holds nothing has their own terms from {date}.", date=date)
        yield joined([notice, own], " ") if any(k[0] == "investors" for k in waiting) else notice


def _is_daily_fee(key: Key, terms: Terms) -> bool:
    """Tells whether the key is a management fee on the daily base, which changes at once."""
    whose = {key[0]: key[1]} if len(key) == 3 else {}
    scheme = terms.scheme_of(whose.get("investors", ""), whose.get("classes", STANDARD_CLASS))
    return key[-1] == "management_fee" and scheme.management_fee_on == "daily"
