"""A plain, slow model of the fee rules, to hold the engine against.

It is written from the spec and shares no code with the product. Every quantity is a `Fraction`;
only fractional powers go through `Decimal`, at 60 digits. Terms and events are the plain dicts
that a user would post.
"""

from tests.oracle.agreements import FEE_TERMS, STANDARD, overlay
from tests.oracle.arithmetic import PLACES, InvalidError, percent, power, rounded, rounded_down
from tests.oracle.dealer import deal, inflow, is_in_money
from tests.oracle.debts import CASH_EVENTS
from tests.oracle.lifetime import empty_fund, model
from tests.oracle.living import Fund
from tests.oracle.pooling import INCOMING, ORDERS, Key, Pool, dealing_order
from tests.oracle.tabulating import commissions, costs, units_register
from tests.oracle.timekeeping import ONE_DAY, day_of

__all__ = [
    "CASH_EVENTS",
    "FEE_TERMS",
    "INCOMING",
    "ONE_DAY",
    "ORDERS",
    "PLACES",
    "STANDARD",
    "Fund",
    "InvalidError",
    "Key",
    "Pool",
    "commissions",
    "costs",
    "day_of",
    "deal",
    "dealing_order",
    "empty_fund",
    "inflow",
    "is_in_money",
    "model",
    "overlay",
    "percent",
    "power",
    "rounded",
    "rounded_down",
    "units_register",
]
