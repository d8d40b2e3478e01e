"""Notes a wrong valuation in place of correcting it, where the error is under the tolerance."""

from collections.abc import Iterator

from attrs import evolve

from events.messages import message
from events.model import ErrorNoted, Valuation
from events.problems import Problem, Refused, refuse_any
from ledger.posting.batch import Batch
from ledger.posting.checks.controls import refusal_for
from ledger.posting.checks.refs import unused_ref
from ledger.posting.drafts import Draft
from ledger.posting.pending_post import PendingPost
from ledger.store.history import position_of
from ledger.store.loaded_replay import Replay
from projections.engine import InconsistentEvents
from projections.views.changes.price_errors import PriceError, material_days, price_errors
from projections.views.figures import listings

_CORRECT = message("Post it without --let-stand, as a correction")


def noted_instead(post: PendingPost, reason: str) -> Batch:
    """Returns the post's batch, with an `error_noted` event in place of each new valuation."""
    if post.options.restate:
        cause = message("an error is either corrected or left to stand")
        raise Refused(Problem(cause, message("Give --restate or --let-stand, not both")))
    refuse_any(_obstacles(post))
    notes = {note.other_ref: note for note in _whole(post).timeline.of(ErrorNoted)}
    instead: dict[str, Draft] = {}
    for draft in post.drafts:
        right = draft.event
        assert isinstance(right, Valuation)
        note = notes.get(wrong := str(right.replaces))
        if note is None or (note.amount, note.basis) != (right.amount, right.basis):
            note = ErrorNoted(
                date=right.date,
                ref=unused_ref(f"noted-{right.date}", post.history.log),
                note=right.note,
                replaces=note.ref if note else None,
                reason=reason,
                other_ref=wrong,
                amount=right.amount,
                basis=right.basis,
            )
        instead[right.ref] = Draft.of(note, draft.origin, draft.row)
    drafts = [instead.get(draft.event.ref, draft) for draft in post.batch.drafts]
    return evolve(post.batch, drafts=drafts)


def may_stand(post: PendingPost) -> bool:
    """Says whether the post only corrects valuations whose errors --let-stand would take."""
    return bool(post.drafts) and not any(_obstacles(post))


def _obstacles(post: PendingPost) -> Iterator[Problem]:
    """Yields why the post's errors cannot stand. It replays the book only if it must."""
    days = {each.ref: each.date for each in post.withdrawn if type(each) is Valuation}
    others = [
        draft
        for draft in post.drafts
        if type(right := draft.event) is not Valuation
        or days.get(str(right.replaces)) != right.date
        or right.replaces in post.draft_by_ref
    ]
    cause = message("--let-stand takes only a valuation that `replaces` the book's of the same day")
    yield from (draft.problem(cause, message("Post this row by itself")) for draft in others)
    if post.options.close:
        cause = message("--let-stand moves no figure, so it cannot close a period")
        yield Problem(cause, message("Leave out --close"))
    if others or not post.drafts:
        return
    terms_history, file = post.before.timeline.terms_history, post.drafts[0].file
    if not all(map(terms_history.error_threshold, days.values())):
        yield Problem(message("no error can stand, as no error_threshold is set"), _CORRECT, file)
    elif material := material_days(e for e in _errors(post) if e.date >= min(days.values())):
        cause = message("this error cannot stand, as it is material on {list}", list=material)
        yield Problem(cause, _CORRECT, file)


def _errors(post: PendingPost) -> Iterator[PriceError]:
    """Returns the prices that are wrong by the post's errors and those already noted, together."""
    book = _whole(post)
    sides = book, book.with_noted_errors_corrected(post.added)
    try:
        was, now = (listings.unit_prices(each.timeline, each.days(quiet=True)) for each in sides)
    except InconsistentEvents as error:
        raise refusal_for(error, post) from None
    return price_errors(was, now, (), book.timeline.terms_history)


def _whole(post: PendingPost) -> Replay:
    return post.history.load(position_of(post.head))
