"""The columns of each table on a page. A download has all of the command's."""

from ledger.web.grid import Shape

FEES = ("management_fee", "performance_fee")
_FLOWS = ("subscriptions", "redemptions", "distributions")
_HOLDING = ("post_fee_nav", *FEES, "gain", "opening_nav", *_FLOWS, "loss_carried")
_DEAL = ("type", "amount", "charge", *FEES, "price")
_EFFECTS = (
    *("owed_to_investor", "overcharged", "post_fee_nav_change"),
    *("management_fee_change", "performance_fee_change", "entry_charge_change"),
)

BALANCES = Shape(("investor", *_HOLDING, "units"), totals=(*_HOLDING, "units"))
FEES_BY_INVESTOR = Shape(
    ("investor", *FEES, "gain", "pre_fee_nav", "post_fee_nav"),
    totals=(*FEES, "gain", "pre_fee_nav", "post_fee_nav"),
)
FEES_BY_DAY = Shape(
    ("date", "opening_nav", *_FLOWS, "gain", *FEES, "post_fee_nav", "loss_carried"),
    optional=(*_FLOWS, "loss_carried"),
    totals=("gain", *FEES),
)
FEES_BY_PERIOD = Shape(("date", *FEES, "gain", "pre_fee_nav", "post_fee_nav", "price", "investors"))
CLOSED_PERIODS = Shape(("period", "fee_day", *FEES, "price"), totals=FEES)
PRICES = Shape(("date", "price"))
DEALS = Shape(
    ("date", "investor", *_DEAL, "order_date", "ref"),
    optional=("charge", *FEES),
    totals=("charge", *FEES),
)
OWN_DEALS = Shape(("date", "order_date", "ref", *_DEAL), DEALS.optional, DEALS.totals)
PENDING = Shape(("order_date", "ref", "investor", "type", "amount"))
STEPS = Shape(("step", "value", "working", "refs"))
FIGURES = Shape(
    ("figure", "period", "name", "value", "unit", "start", "end", "note"),
    optional=("period", "name", "note"),
)
IMPACTS = Shape(("investor", *_EFFECTS), optional=("entry_charge_change",), totals=_EFFECTS)
CHANGES = Shape(
    ("date", "investor", "figure", "before", "after", "difference", "ref"), optional=("ref",)
)
FINDINGS = Shape(("check", "seq", "message"), optional=("seq",))
UNDERSTOOD = Shape(
    ("date", "type", "investor", "amount", "ref", "details"), ("investor", "ref", "details")
)
