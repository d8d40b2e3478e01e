"""Lists and runs the checks that can refuse a post.

A check is a function of the pending post. It yields a Problem to refuse the post, or a text to let
it pass with a notice. The checks of one stage refuse together, and no later stage then runs.
"""

from collections.abc import Callable, Iterable, Sequence

from events.problems import Problem, refuse_any
from ledger.posting.checks import (
    bank_checks,
    controls,
    lookalike_ids,
    repeats,
    single_rows,
    term_limits,
)
from ledger.posting.own_events import unamendable
from ledger.posting.pending_post import PendingPost

Check = Callable[[PendingPost], Iterable[Problem | str]]


def _fixed_terms(post: PendingPost) -> list[Problem]:
    """Refuses a change to a term that can no longer be amended."""
    if not post.changes_terms:
        return []
    return unamendable(post.history, post.before, post.after, post.drafts[0].origin)


_STAGE_OF_ROWS: Sequence[Check] = [single_rows.wrong_payment_orders]

_STAGES_AGAINST_BOOK: Sequence[Sequence[Check]] = [
    [_fixed_terms],
    [single_rows.wrong_dates, lookalike_ids.mistyped_investors],
    [repeats.repeated_orders, bank_checks.wrong_bank_lines],
    [bank_checks.open_bank_lines, bank_checks.late_open_lines],
    [bank_checks.misdated_cash],
    [controls.early_deals],
    [
        controls.left_out_orders,
        controls.short_deals,
        controls.uncovered_orders,
        controls.large_moves,
        controls.unpayable_distributions,
    ],
    [term_limits.broken_limits],
]


def check_rows(post: PendingPost) -> None:
    """Runs the checks that come before the book is loaded."""
    _run(_STAGE_OF_ROWS, post)


def check_against_book(post: PendingPost) -> None:
    """Runs the other checks. Those of the last two stages replay the book."""
    for stage in _STAGES_AGAINST_BOOK:
        _run(stage, post)


def _run(stage: Sequence[Check], post: PendingPost) -> None:
    findings = [finding for check in stage for finding in check(post)]
    refuse_any(each for each in findings if isinstance(each, Problem))
    post.notices += [each for each in findings if isinstance(each, str)]
