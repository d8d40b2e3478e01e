"""Lists the columns of the pages' tables that no listing declares. A download has every column."""

from attrs import evolve

from ledger.output import listings
from ledger.output.listings import ACCRUED, CHARGED, FLOWS
from ledger.output.table import PageColumns
from ledger.web.requests.page_state import PageState
from projections.views.figures.rows import FEES

_EFFECTS = (
    *("owed_to_investor", "overcharged", "post_fee_nav_change"),
    *("management_fee_change", "performance_fee_change", "entry_charge_change"),
    "accrued_fee_change",
)

FEES_BY_INVESTOR = PageColumns(
    ("investor", "class", *FEES, "gain", "pre_fee_nav", "post_fee_nav"),
    totals=(*FEES, "gain", "pre_fee_nav", "post_fee_nav"),
)
FEES_BY_DAY = PageColumns(
    ("date", "class", "opening_nav", *FLOWS, "gain", *FEES, "post_fee_nav", "loss_carried"),
    optional=(*FLOWS, "loss_carried"),
    totals=("gain", *FEES),
)
FEES_BY_PERIOD = PageColumns(
    ("date", *FEES, "gain", "pre_fee_nav", "post_fee_nav", "price", "investors"), ("price",)
)
CLOSED_PERIODS = PageColumns(("period", "fee_day", *FEES, "price"), ("price",), FEES)
OWN_DEALS = evolve(
    listings.DEALS.page_columns,
    columns=(
        *("date", "order_date", "ref", "type", "amount", "class"),
        *("charge", *FEES, "price", "units", "tax"),
    ),
)
OWN_PARCELS, OWN_GAINS = (
    evolve(each, columns=[name for name in each.columns if name not in left_out])
    for each, left_out in (
        (listings.PARCELS.page_columns, ("investor", "date")),
        (listings.GAINS.page_columns, ("investor",)),
    )
)
_OF_A_CLASS = listings.CLASSES.page_columns.optional  # its fees, as charged and as accrued
FEES_BY_CLASS = PageColumns(("date", "class", *_OF_A_CLASS, "price"), _OF_A_CLASS, _OF_A_CLASS)
PENDING = listings.PENDING.page_columns
OWED = listings.OWED.page_columns
PAYMENTS = PageColumns(
    ("investor", "amount", "name", "iban", "reference", "ref"), ("reference",), ("amount",)
)
VOIDED = PageColumns(("ref", "investor", "account", "amount", "date"), totals=("amount",))
PRICE_ERRORS = PageColumns(
    ("date", "class", "before", "after", "error", "material", "deals"), ("material",)
)
STEPS = PageColumns(("step", "value", "working", "refs"))
FIGURES = PageColumns(
    ("figure", "period", "name", "value", "unit", "start", "end", "note"),
    optional=("period", "name", "note"),
)
IMPACTS = PageColumns(("investor", *_EFFECTS), _EFFECTS[-2:], _EFFECTS)
CHANGES = PageColumns(
    ("date", "investor", "class", "figure", "before", "after", "difference", "ref"),
    optional=("ref",),
)
RECONCILED = PageColumns(
    ("date", "investor", "class", "figure", "difference", "theirs", "ours", "step", "note"),
    optional=("investor", "step", "note"),
)
FINDINGS = PageColumns(("check", "seq", "finding"), optional=("seq",))
UNDERSTOOD = PageColumns(
    ("date", "type", "investor", "amount", "ref", "details"), ("investor", "ref", "details")
)
BANK_LINES = PageColumns(
    ("date", "amount", "status", "investor", "account", "party", "message", "ref"),
    optional=("investor", "account"),
    totals=("amount",),
)
HELD_LINES = PageColumns(
    ("date", "undecided", "party", "party_account", "message", "ref"), totals=("undecided",)
)
UNCLAIMED = PageColumns(("date", "investor", "amount", "account", "ref"))
BATCH_ORDERS = PageColumns(
    ("investor", "amount", "progress", "iban", "ref"), ("iban",), ("amount",)
)
_OF_A_PERSON = ("name", "iban", "reference", "town", "country", "email")
PEOPLE = PageColumns(("investor", *_OF_A_PERSON), optional=_OF_A_PERSON)
CHANGED_VALUES = PageColumns(("investor", "field", "old", "new"))
ERASED_VALUES = PageColumns(("investor", "field"))
PEOPLE_HISTORY = PageColumns((*CHANGED_VALUES.columns, "posted_by", "recorded_at", "seq"))


def for_this_fund(view: PageState, wanted: PageColumns) -> PageColumns:
    """Fits a table of fees to the terms.

    The performance fee is also shown as charged and as accrued, where it can outlast a fee period.
    A unit fund's holders have neither, and their units come first.
    """
    if view.terms.has_fixed_units and "class" in wanted.columns:
        others = [name for name in wanted.columns if name not in ("units", "loss_carried")]
        if "investor" in others and "units" in wanted.columns:
            others.insert(others.index("class") + 1, "units")
        return evolve(wanted, columns=others, optional=(*wanted.optional, *FLOWS))
    if not view.carries_accrued_fee:
        return wanted
    at = wanted.columns.index("performance_fee") + 1
    is_one_day = wanted.totals and "date" not in wanted.columns
    return evolve(
        wanted,
        columns=(*wanted.columns[:at], CHARGED, ACCRUED, *wanted.columns[at:]),
        optional=(*wanted.optional, CHARGED),
        totals=(*wanted.totals, *[CHARGED] * bool(wanted.totals), *[ACCRUED] * bool(is_one_day)),
    )
