"""Catches a mistyped investor id before it opens a second account."""

from collections.abc import Iterator, Sequence

from events.messages import message
from events.model import PersonEvent, Transfer
from events.problems import Hint, Problem
from ledger.common.arguments import simplified_id
from ledger.posting.drafts import Draft
from ledger.posting.pending_post import PendingPost


def mistyped_investors(post: PendingPost) -> Iterator[Problem]:
    """Refuses a new id that looks like another, unless --new-investor names it."""
    known = _known_investors(post)
    new = {who: where for who, where in _first_mentions(post.drafts).items() if who not in known}
    alike = {simplified_id(investor): investor for investor in sorted(known)} if new else {}
    for investor, (draft, field) in new.items():
        if investor in post.options.new_investors:
            continue
        if (other := alike.setdefault(simplified_id(investor), investor)) != investor:
            cause = message(
                "this id is new, and differs from {alike} only in case, accents, "
                "alphabet, spaces or leading zeros",
                alike=repr(other),
            )
            remedy = f"Correct it, or pass --new-investor {investor!r} if this is someone else"
            yield draft.problem(cause, remedy, field, Hint("new_investors", (investor,)))


def _known_investors(post: PendingPost) -> set[str]:
    """Returns the ids in the book's orders, terms and cash. Cash may come before a first order."""
    book, gone = post.before, post.withdrawn_refs
    ordering = book.investors(gone)
    paying = {event.investor or "" for event in book.timeline.cash if event.ref not in gone}
    paying |= {who for _, who in (book.start.owed if book.start else ())}
    return ordering | post.timeline.terms.investors.keys() | (paying - {""})


def _first_mentions(drafts: Sequence[Draft]) -> dict[str, tuple[Draft, str]]:
    """Returns, for each investor, the first row that names them and the field that does."""
    first: dict[str, tuple[Draft, str]] = {}
    for draft in drafts:
        if isinstance(draft.event, PersonEvent):  # it opens no account
            continue
        if (investor := getattr(draft.event, "investor", "")) and investor not in first:
            first[investor] = draft, "investor"
        if type(draft.event) is Transfer:
            first.setdefault(draft.event.to, (draft, "to"))
    return first
