"""The fold, from live events to valuation days. Start with `formula`, `stake` and `fund`."""

from projections.engine.by_investor.dealer import UNITS_PLACES, units_of
from projections.engine.by_investor.fee_model import FeeModel, ModelRate, model_of
from projections.engine.by_investor.register import ValueColumns
from projections.engine.by_investor.working import (
    WorkedDays,
    WorkedLot,
    WorkedMark,
    WorkedTier,
    Working,
    closing_working_of,
    is_after_fees,
    working_of,
)
from projections.engine.columnar.columns import (
    Column,
    Mask,
    added_at,
    column,
    padded,
    replaced,
    scaled,
    total,
    zeros,
)
from projections.engine.columnar.holder_index import Holder, HolderIndex
from projections.engine.columnar.stake_columns import same_column
from projections.engine.day import CarriedForward, Day
from projections.engine.dealing.cash import (
    MANAGER,
    Accounts,
    Balances,
    Movement,
    movements_of_deal,
    movements_of_fees,
)
from projections.engine.dealing.orders import INCOMING, NO_DETAILS, DealRecord, Order, order_details
from projections.engine.dealing.parcels import BEFORE_THE_SCALE, exit_rate
from projections.engine.fees.clocks import (
    ONE_DAY,
    Period,
    month_end,
    months_later,
    performance_period_of,
    period_of,
)
from projections.engine.fees.exact import divided, exactly, rate_of, rounded, to_places
from projections.engine.fees.terms_history import TermsHistory
from projections.engine.fold import pending_orders, replay, replay_movements, since_the_last_day
from projections.engine.inconsistent import InconsistentEvents
from projections.engine.timeline import LiveEvents, Timeline
from projections.engine.valuing import basis_of

__all__ = [
    "BEFORE_THE_SCALE",
    "INCOMING",
    "MANAGER",
    "NO_DETAILS",
    "ONE_DAY",
    "UNITS_PLACES",
    "Accounts",
    "Balances",
    "CarriedForward",
    "Column",
    "Day",
    "DealRecord",
    "FeeModel",
    "Holder",
    "HolderIndex",
    "InconsistentEvents",
    "LiveEvents",
    "Mask",
    "ModelRate",
    "Movement",
    "Order",
    "Period",
    "TermsHistory",
    "Timeline",
    "ValueColumns",
    "WorkedDays",
    "WorkedLot",
    "WorkedMark",
    "WorkedTier",
    "Working",
    "added_at",
    "basis_of",
    "closing_working_of",
    "column",
    "divided",
    "exactly",
    "exit_rate",
    "is_after_fees",
    "model_of",
    "month_end",
    "months_later",
    "movements_of_deal",
    "movements_of_fees",
    "order_details",
    "padded",
    "pending_orders",
    "performance_period_of",
    "period_of",
    "rate_of",
    "replaced",
    "replay",
    "replay_movements",
    "rounded",
    "same_column",
    "scaled",
    "since_the_last_day",
    "to_places",
    "total",
    "units_of",
    "working_of",
    "zeros",
]
