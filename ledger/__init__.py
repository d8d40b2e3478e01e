"""feeledger: an event-sourced ledger of each investor's NAV and fees.

Everything public is named in `__all__`. The submodules, and the packages `events` and
`projections`, are internal.
"""

import events as _events

if not getattr(_events, "PART_OF_FEELEDGER", False):
    raise ImportError(
        f"feeledger's `events` package is shadowed by another, at {_events.__file__}. Install "
        "feeledger in a virtual environment of its own, or rename that module."
    )

from events.model import (
    Adjustment,
    CashIn,
    CashOut,
    Close,
    Distribution,
    Expense,
    Holding,
    Index,
    Opening,
    PaymentOrder,
    Price,
    Rebate,
    Reclassify,
    Redemption,
    Split,
    Subscription,
    Trade,
    Transfer,
    Valuation,
    Void,
)
from events.problems import Problem, Refused
from ledger.book import Ledger
from ledger.reading import ReadOptions
from ledger.web.serving import serve as _serve

# The web front door is built on `Ledger`, so it is handed in here and never imported from there.
Ledger._serve = staticmethod(_serve)

__all__ = [
    "Adjustment",
    "CashIn",
    "CashOut",
    "Close",
    "Distribution",
    "Expense",
    "Holding",
    "Index",
    "Ledger",
    "Opening",
    "PaymentOrder",
    "Price",
    "Problem",
    "ReadOptions",
    "Rebate",
    "Reclassify",
    "Redemption",
    "Refused",
    "Split",
    "Subscription",
    "Trade",
    "Transfer",
    "Valuation",
    "Void",
]
