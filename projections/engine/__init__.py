"""The engine replays a fund's live events into valuation days. Import it from here alone.

It offers the names imported below. To read it, start with `fund.py`, which is one valuation day,
and `fees/formula.py`.
"""

from projections.engine.by_class.class_deals import redeemed_and_issued
from projections.engine.by_class.class_stakes import ClassStakes, classes_of
from projections.engine.by_class.priority import Claim
from projections.engine.by_class.unit_class import BORNE_PLACES, UnitClass
from projections.engine.by_investor.full_working import (
    FullWorking,
    WorkedDays,
    WorkedLot,
    WorkedRate,
    closing_working_of,
    full_working_of,
)
from projections.engine.by_investor.working import (
    WorkedMark,
    WorkedTier,
    Working,
    accrued_at_opening,
    is_after_fees,
    performance_fee_charged,
    working_of,
)
from projections.engine.columnar.day_rows import (
    DayRows,
    EncodedHolders,
    NumberColumn,
    RowList,
    units_of_each,
)
from projections.engine.columnar.holder_index import HolderList
from projections.engine.consistency import highest_charge
from projections.engine.day import CarriedForward, Day
from projections.engine.dealing import parcels
from projections.engine.dealing.cash import (
    MANAGER,
    Accounts,
    Balances,
    Movement,
    OpenBalance,
    movements_of_deal,
    movements_of_fees,
)
from projections.engine.dealing.orders import (
    INCOMING,
    NO_DETAILS,
    DealRecord,
    Order,
    order_details,
)
from projections.engine.dealing.parcels import BEFORE_THE_SCALE, exit_rate
from projections.engine.dealing.plans import order_of as order_of_plan
from projections.engine.dealing.units import UNITS_PLACES, UnitScale, units_of
from projections.engine.fees.clock_reading import CountedDays
from projections.engine.fees.clocks import (
    ONE_DAY,
    YEAR,
    Period,
    last_performance_end,
    month_end,
    months_later,
    performance_period_of,
    period_of,
    period_of_length,
)
from projections.engine.fees.exact import (
    exactly,
    rate_of,
    rounded,
    rounded_quotient,
    split_by,
    to_places,
)
from projections.engine.fees.stake import FeeAmounts, Holder, Parcels
from projections.engine.fees.terms_history import TermsHistory
from projections.engine.fold import replay, replay_movements, since_the_last_day
from projections.engine.inconsistent import InconsistentEvents, MissingLevel
from projections.engine.launch import paid_before_launch, published_unit_price
from projections.engine.row import RowAmounts
from projections.engine.timeline import LiveEvents, Timeline
from projections.engine.valuing import basis_of
from projections.engine.waits import Wait, WaitsFor, first_dealing_day, pending_orders, waits_of
