"""Likely slips that no control stops: in index levels, dividends, and a valuation's basis."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from events.fields import ratio
from events.messages import Arithmetic, Percent, listed, message
from events.model import Distribution, Index
from events.money import from_minor
from events.terms import STANDARD_CLASS
from ledger.posting.drafts import Draft
from projections.engine import Timeline, to_places
from projections.reports.measures.euros import EURO
from projections.views.changes.batch_effects import BatchEffects
from projections.views.figures.balances import price_of

_MOST_UNMOVED = 12


def notices(review: BatchEffects, timeline: Timeline, drafts: Sequence[Draft]) -> Iterator[str]:
    levels = [draft for draft in drafts if type(draft.event) is Index]
    yield from _unused(timeline, levels)
    yield from _leaps(timeline, {draft.event.ref for draft in levels})
    yield from _old_levels(review)
    yield from _unmoved(review, timeline.terms.minor_unit)
    for draft in drafts:
        if type(draft.event) is Distribution:
            yield from _large_dividend(draft, draft.event, review, timeline)


def _unused(timeline: Timeline, levels: Sequence[Draft]) -> Iterator[str]:
    terms_history = timeline.terms_history
    known = {
        EURO,
        *terms_history.benchmarks,
        *(each.terms.risk_proxy for each in terms_history.versions),
    }
    for draft in levels:
        if isinstance(event := draft.event, Index) and event.name not in known:
            known.add(event.name)
            cause = message("the terms name no such index, so its levels have no effect yet")
            yield str(draft.problem(cause, message("Check the spelling"), "name"))


def _leaps(timeline: Timeline, new: set[str]) -> Iterator[str]:
    for name in sorted(timeline.terms_history.benchmarks & timeline.indexes.keys()) if new else ():
        if leaps := [
            message(
                "from {was} to {now} on {day}", was=earlier.amount, now=level.amount, day=level.date
            )
            for earlier, level in pairwise(timeline.indexes[name])
            if new & {earlier.ref, level.ref}
            and abs(Fraction(level.amount) / Fraction(earlier.amount) - 1)
            > ratio(timeline.terms_history.on(level.date).terms.max_move)
        ]:
            yield message(
                "The benchmark {name} moves by more than max_move: {list}. A wrong level gives a "
                "wrong performance fee, so check it, and post a row that `replaces` a wrong one.",
                name=name,
                list=listed(leaps),
            )


def _old_levels(review: BatchEffects) -> Iterator[str]:
    if days := [
        message("{name} on {day}, from {earlier}", name=name, day=day, earlier=earlier)
        for day, name, earlier in review.old_levels
    ]:
        yield message(
            "Deals or a performance fee rest on an earlier day's level of the benchmark: {list}. "
            "If the day has a level of its own, post it as an `index` row before you pay.",
            list=listed(days),
        )


def _unmoved(review: BatchEffects, places: int) -> Iterator[str]:
    for ref, dealt_on, *amounts in review.unmoved[-_MOST_UNMOVED:]:
        flow, gain = (Arithmetic(f"{from_minor(each, places):+,f}") for each in amounts)
        yield message(
            "Valuation {ref} gives a result of {gain}, which about undoes the {flow} that moved "
            "on {day}. Check that it counts that money, even if it is not yet paid.",
            ref=ref,
            gain=gain,
            flow=flow,
            day=dealt_on,
        )


def _large_dividend(
    draft: Draft, paid: Distribution, review: BatchEffects, timeline: Timeline
) -> Iterator[str]:
    name, last = paid.share_class or STANDARD_CLASS, review.last
    part = review.parts_distributed.get(paid.ref)
    if last and paid.date > last.date and (price := price_of(last.prices, name, last.price_places)):
        split = timeline.split_between(name, last.date, paid.date)
        part = Fraction(paid.amount) * Fraction(split) / Fraction(price)
    limit = timeline.terms_history.on(paid.date).terms.max_move
    if part and part > ratio(limit):
        cause = message(
            "this pays out {size}% of the unit price, which is over max_move ({limit})",
            size=Arithmetic(str(to_places(100 * part, 2))),
            limit=Percent(limit),
        )
        remedy = message("Check that it is the dividend of one unit")
        yield str(draft.problem(cause, remedy, "amount"))
