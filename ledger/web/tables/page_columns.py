"""The columns of each table on a page. A download has all of the command's."""

from attrs import evolve

from ledger.web.requests.page_state import PageState
from ledger.web.tables.grid import Shape
from projections.views.figures.rows import FEES

_FLOWS = ("subscriptions", "redemptions", "distributions")
_HOLDING = ("post_fee_nav", *FEES, "gain", "opening_nav", *_FLOWS, "loss_carried")
_DEAL = ("type", "amount", "class", "charge", *FEES, "price", "units")
_EFFECTS = (
    *("owed_to_investor", "overcharged", "post_fee_nav_change"),
    *("management_fee_change", "performance_fee_change", "entry_charge_change"),
)

_ACCRUED = "performance_fee_accrued"
_UNITS = ("opening", "issued", "redeemed", "adjusted", "closing")

BALANCES = Shape(("investor", "class", *_HOLDING, "units"), totals=(*_HOLDING, "units"))
FEES_BY_INVESTOR = Shape(
    ("investor", "class", *FEES, "gain", "pre_fee_nav", "post_fee_nav"),
    totals=(*FEES, "gain", "pre_fee_nav", "post_fee_nav"),
)
FEES_BY_DAY = Shape(
    ("date", "class", "opening_nav", *_FLOWS, "gain", *FEES, "post_fee_nav", "loss_carried"),
    optional=(*_FLOWS, "loss_carried"),
    totals=("gain", *FEES),
)
FEES_BY_PERIOD = Shape(
    ("date", *FEES, "gain", "pre_fee_nav", "post_fee_nav", "price", "investors"), ("price",)
)
CLOSED_PERIODS = Shape(("period", "fee_day", *FEES, "price"), ("price",), FEES)
DEALS = Shape(
    ("date", "investor", *_DEAL, "order_date", "ref"),
    optional=("charge", *FEES),
    totals=("charge", *FEES),
)
OWN_DEALS = Shape(("date", "order_date", "ref", *_DEAL), DEALS.optional, DEALS.totals)
PENDING = Shape(("order_date", "ref", "investor", "class", "type", "amount", "units"), ("units",))
UNITS = Shape(("investor", "class", *_UNITS), totals=_UNITS)
OWED = Shape(
    ("investor", "account", "owed", "instructed", "since"), ("instructed",), ("owed", "instructed")
)
MOVEMENTS = Shape(("date", "investor", "amount", "type", "account", "owed", "ref"))
PAYMENTS = Shape(
    ("investor", "amount", "name", "iban", "reference", "ref"), ("reference",), ("amount",)
)
PRICE_ERRORS = Shape(
    ("date", "class", "before", "after", "error", "material", "deals"), ("material",)
)
STEPS = Shape(("step", "value", "working", "refs"))
FIGURES = Shape(
    ("figure", "period", "name", "value", "unit", "start", "end", "note"),
    optional=("period", "name", "note"),
)
IMPACTS = Shape(("investor", *_EFFECTS), optional=("entry_charge_change",), totals=_EFFECTS)
CHANGES = Shape(
    ("date", "investor", "class", "figure", "before", "after", "difference", "ref"),
    optional=("ref",),
)
FINDINGS = Shape(("check", "seq", "message"), optional=("seq",))
UNDERSTOOD = Shape(
    ("date", "type", "investor", "amount", "ref", "details"), ("investor", "ref", "details")
)


def under(view: PageState, shape: Shape) -> Shape:
    """With what is accrued of the performance fee beside it, where that needs saying."""
    if not view.carries_accrued_fee:
        return shape
    at = shape.columns.index("performance_fee") + 1
    is_one_day = shape.totals and "date" not in shape.columns
    return evolve(
        shape,
        columns=(*shape.columns[:at], _ACCRUED, *shape.columns[at:]),
        totals=(*shape.totals, _ACCRUED) if is_one_day else shape.totals,
    )
