"""feeledger is an event-sourced ledger of each investor's NAV and fees.

Everything public is named in `__all__`. The submodules, and the packages `events` and
`projections`, are internal.
"""

import events as _events
from ledger.common.system import no_collecting as _no_collecting

if not getattr(_events, "PART_OF_FEELEDGER", False):
    raise ImportError(
        f"feeledger's `events` package is shadowed by another, at {_events.__file__}. Install "
        "feeledger in a virtual environment of its own, or rename that module."
    )

with _no_collecting(is_lasting=True):
    from events.model import (
        Adjustment,
        CashIn,
        CashOut,
        Close,
        Distribution,
        Expense,
        Gate,
        Holding,
        Index,
        Opening,
        PaymentOrder,
        Plan,
        Price,
        Rebate,
        Reclassify,
        Redemption,
        Resume,
        Split,
        Subscription,
        Suspend,
        Trade,
        Transfer,
        Valuation,
        Void,
    )
    from events.problems import Hint, OutcomeUnknown, Problem, Refused
    from events.terms import Terms
    from ledger.bank.payments.payment_files import BankFile
    from ledger.bank.payments.payment_rows import Payment
    from ledger.bank.payments.payment_run import PaymentRun
    from ledger.book import Ledger
    from ledger.common.progress import Cancelled
    from ledger.people.changing import PeopleReceipt
    from ledger.posting.presets import preset, worked_example
    from ledger.posting.receipt import Receipt
    from ledger.reading import ReadOptions
    from ledger.web.serving import serve
    from ledger.year_end.tie_outs import TieOut, YearEnd
    from projections.reports import Figure
    from projections.views.audit.audit_rows import (
        Checkpoint,
        Finding,
        FundSummary,
        LogEntry,
        Restatement,
        Role,
        Verification,
    )
    from projections.views.audit.people_rows import ChangedValue, Person, PersonChange
    from projections.views.audit.reconciliation import Difference
    from projections.views.cash.bank_rows import BankProof, BankRow
    from projections.views.cash.owed import Owed, OwedMovement
    from projections.views.changes.batch_effects import ClosedPeriod
    from projections.views.changes.differences import Change, Diff, Impact
    from projections.views.changes.price_errors import PriceError
    from projections.views.changes.redemptions import DayRedemptions
    from projections.views.changes.what_if import ChangedOrder, Outcome, WhatIf
    from projections.views.explain.explanation import Step
    from projections.views.explain.worked_example import ExampleYear
    from projections.views.figures.classes import ClassFigures
    from projections.views.figures.commissions import Commission
    from projections.views.figures.gains import Gain, Parcel
    from projections.views.figures.rows import Deal, Nav, PendingDeal, Row, UnitPrice, UnitsHeld
    from projections.views.figures.status import Position, Status
    from projections.views.figures.yearly_costs import Costs

# The web front door is built on `Ledger`, so it is handed in here and never imported from there.
Ledger._serve = staticmethod(serve)

__all__ = [
    "Adjustment",
    "BankFile",
    "BankProof",
    "BankRow",
    "Cancelled",
    "CashIn",
    "CashOut",
    "Change",
    "ChangedOrder",
    "ChangedValue",
    "Checkpoint",
    "ClassFigures",
    "Close",
    "ClosedPeriod",
    "Commission",
    "Costs",
    "DayRedemptions",
    "Deal",
    "Diff",
    "Difference",
    "Distribution",
    "ExampleYear",
    "Expense",
    "Figure",
    "Finding",
    "FundSummary",
    "Gain",
    "Gate",
    "Hint",
    "Holding",
    "Impact",
    "Index",
    "Ledger",
    "LogEntry",
    "Nav",
    "Opening",
    "Outcome",
    "OutcomeUnknown",
    "Owed",
    "OwedMovement",
    "Parcel",
    "Payment",
    "PaymentOrder",
    "PaymentRun",
    "PendingDeal",
    "PeopleReceipt",
    "Person",
    "PersonChange",
    "Plan",
    "Position",
    "Price",
    "PriceError",
    "Problem",
    "ReadOptions",
    "Rebate",
    "Receipt",
    "Reclassify",
    "Redemption",
    "Refused",
    "Restatement",
    "Resume",
    "Role",
    "Row",
    "Split",
    "Status",
    "Step",
    "Subscription",
    "Suspend",
    "Terms",
    "TieOut",
    "Trade",
    "Transfer",
    "UnitPrice",
    "UnitsHeld",
    "Valuation",
    "Verification",
    "Void",
    "WhatIf",
    "YearEnd",
    "preset",
    "serve",
    "worked_example",
]
