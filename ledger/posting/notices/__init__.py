"""Lists and gathers the notices: what a post allows, but its poster could easily overlook.

Each is a function of the pending post that yields texts. It runs once every check has passed, and
before the rows are appended.
"""

from collections.abc import Callable, Iterable, Sequence

from ledger.posting.notices import likely_mistakes, of_deals, of_launch, of_periods, of_waiting
from ledger.posting.notices.cash import of_corrections, of_rows, of_valuations
from ledger.posting.pending_post import PendingPost

Notice = Callable[[PendingPost], Iterable[str]]

_OF_EVERY_POST: Sequence[Notice] = [
    of_deals.late_orders,
    of_deals.empty_orders,
    of_deals.second_percentages,
    of_deals.merged_accruals,
    likely_mistakes.unused_indexes,
    likely_mistakes.benchmark_jumps,
    likely_mistakes.old_levels,
    likely_mistakes.uncounted_flows,
    likely_mistakes.large_dividends,
    likely_mistakes.unpaid_dividends,
    likely_mistakes.odd_rows,
    of_periods.changed_prices,
    of_periods.early_closes,
    of_periods.unvalued_periods,
    of_periods.close_due,
    of_launch.launch,
    of_waiting.idle_gates,
    of_waiting.idle_suspensions,
    of_waiting.suspended_orders,
    of_waiting.orders_without_a_price,
    of_waiting.early_exits,
    of_waiting.overcharging_plans,
    of_corrections.material_price_errors,
    of_corrections.noted_errors,
]

# These are for a post that adds something to a book that keeps cash.
_OF_CASH: Sequence[Notice] = [
    of_corrections.start_of_cash,
    of_rows.unknown_investors,
    of_rows.repeated_payments,
    of_rows.withdrawn_payment_orders,
    of_rows.excessive_payment_orders,
    of_rows.paid_though_voided,
    of_rows.write_offs_and_overdrafts,
    of_corrections.changed_dues,
    of_corrections.changed_dues_counted_as_paid,
    of_valuations.overdue_balances,
    of_valuations.unpaid_subscriptions,
    of_waiting.nearly_paid,
]


def gather_notices(post: PendingPost) -> tuple[str, ...]:
    """Returns all of a post's notices in the order shown, those of its earlier steps first."""
    has_cash = post.drafts and post.timeline.terms_history.keeps_cash
    notices = [*_OF_EVERY_POST, *(_OF_CASH if has_cash else ())]
    return (*post.notices, *(text for notice in notices for text in notice(post)))
