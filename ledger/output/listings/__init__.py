"""Declares each listing once. Its command, route, page, SQLite table and manual follow from that.

To add one, declare its row type as in `projections.views.figures.rows`, give `Ledger` a method of
its name, and add a `Listing` to `LISTINGS`. Then run `make docs`, and translate its messages.
"""

from collections.abc import Sequence

from attrs import evolve

from events.messages import message
from ledger.output.listings.listing import Filter, Listing, ListingPage, ListingTable
from ledger.output.listings.what_if_tables import ORDERS, YEARS
from ledger.output.table import Layout, PageColumns
from projections.views.audit.people_rows import PARTICULARS, Person, PersonChange
from projections.views.cash.bank_rows import BankProof, BankRow
from projections.views.cash.owed import Owed, OwedMovement
from projections.views.figures import rows
from projections.views.figures.classes import ClassFigures
from projections.views.figures.commissions import Commission
from projections.views.figures.gains import Gain, Parcel
from projections.views.figures.rows import Deal, Nav, PendingDeal, Row, UnitPrice, UnitsHeld
from projections.views.figures.yearly_costs import PAID, Costs

INVESTOR = Filter("investor", "Only this investor.", "ID")
CLASS = Filter(
    "class", "Only this share class.", "NAME", "Only this class; empty is the standard one."
)

FLOWS = ("subscriptions", "redemptions", "distributions")
ACCRUED, CHARGED = "performance_fee_accrued", "performance_fee_charged"

_FEES = rows.FEES
_MOVEMENT = ("opening_nav", *FLOWS, "gain", "pre_fee_nav")
_STAKE = ("post_fee_nav", *_FEES, "gain", "opening_nav", *FLOWS, "loss_carried", "units")
_DEAL = ("type", "amount", "class", "charge", *_FEES, "price", "units", "tax")
_DEDUCTED = ("charge", *_FEES, "tax")
_ORDER = ("type", "amount", "units", "waits_for", "expected")
_UNITS = ("opening", "issued", "redeemed", "adjusted", "closing")


def _accrued_column(rows: Sequence[Row] | Sequence[Nav]) -> list[str]:
    """Returns the column of the accrued performance fee, if some of that outlasts a fee period."""
    outlasts = any(
        row.performance_fee_accrued
        and (row.status == "final" or row.performance_fee_accrued > row.performance_fee)
        for row in rows
    )
    return [ACCRUED] if outlasts else []


def _balances_layout(rows: Sequence[Row]) -> Layout:
    closing = (*_FEES, *_accrued_column(rows), "post_fee_nav", "loss_carried")
    is_one_class = len({row.share_class for row in rows}) == 1
    layout = Layout(
        shown=[*_MOVEMENT, "weight", *closing, "units"],
        spare=[
            *("weight", *FLOWS, "opening_nav", "gain", "loss_carried", "units", "pre_fee_nav"),
            *(ACCRUED, *_FEES),
        ],
        short_labels=True,
        keys=["investor"],
        totals=[*_MOVEMENT, *closing, *(["units"] if is_one_class else [])],
        optional=[*FLOWS, "loss_carried"],
    )
    if rows and rows[0].management_fee_accrued is None:  # a unit fund's, so the units come first
        shown = ["units", "opening_nav", *FLOWS, "gain", *_FEES, "post_fee_nav"]
        return evolve(layout, shown=shown, spare=[*FLOWS, "opening_nav", "gain", *_FEES])
    return layout


def _deals_layout(rows: Sequence[Deal]) -> Layout:
    # Where deals are charged no fee, as in a unit fund, their units matter more than the price.
    has_fees = any(row.management_fee or row.performance_fee for row in rows)
    spare = ["units", *_FEES, "charge", "price"] if has_fees else ["price", "charge", "units"]
    return Layout(
        shown=["type", "amount", *_DEDUCTED, "price", "units"],
        keys=["date", "ref", "investor"],
        spare=[*spare, "tax", "type"],
        totals=_DEDUCTED,
        optional=_DEDUCTED,
        short_labels=True,
    )


BALANCES = Listing(
    name="balances",
    help="Show each investor's NAV and fees on one valuation day.",
    example="--as-of 2024-06",
    description=message(
        "Each investor's NAV and fees on the last valuation day on or before as_of."
    ),
    row=Row,
    key=["investor", "class"],
    references={"date": "nav"},
    has_range=False,
    filters=[INVESTOR, CLASS],
    title=lambda rows: f"Balances on {rows[0].date} ({rows[0].status})" if rows else "Balances",
    when_empty="There are no balances on that day.",
    layout=_balances_layout,
    on_page=PageColumns(("investor", "class", *_STAKE), totals=_STAKE),
)

FEES = Listing(
    name="fees",
    help="Show each investor's final figures on every fee day.",
    example="--from 2024-01 --to 2024-12 -o fees-2024.xlsx",
    description=message("Each investor's final figures on every fee day."),
    row=Row,
    key=["date", "investor", "class"],
    references={"date": "nav"},
    filters=[INVESTOR, CLASS],
    streams=True,
    title="Fees",
    when_empty="There is no fee day in that range.",
    layout=Layout(
        shown=["gain", "pre_fee_nav", *_FEES, CHARGED, ACCRUED, "post_fee_nav"],
        spare=["gain", "pre_fee_nav", ACCRUED, CHARGED],
        optional=[CHARGED, ACCRUED],
        repeats={CHARGED: "performance_fee"},
        labels={CHARGED: "Perf. charged", ACCRUED: "Perf. accrued"},
        keys=["date", "investor"],
        totals=["gain", *_FEES, CHARGED],
    ),
)

PENDING = ListingTable(
    name="pending",
    row=PendingDeal,
    title="Pending orders",
    when_empty="No order is pending.",
    layout=Layout(
        shown=_ORDER,
        keys=["order_date", "ref", "investor"],
        spare=["expected", "type"],
        optional=["units"],
    ),
    on_page=PageColumns(("order_date", "ref", "investor", "class", *_ORDER), optional=["units"]),
)

DEALS = Listing(
    name="deals",
    help="Show dealt orders in dealing order, or those still waiting.",
    example="--investor ANNA --from 2024-06",
    description=message("Dealt orders in dealing order, or those still waiting."),
    row=Deal,
    key=["ref", "type", "date"],  # a transfer has two deals, and a gated order one for each day
    references={"date": "nav", "ref": "log"},
    filters=[INVESTOR, Filter("pending", "The orders still waiting.", shows=PENDING), CLASS],
    title="Deals",
    when_empty="No order dealt in that range.",
    layout=_deals_layout,
    page=ListingPage(message("Deals"), template="deals"),
    on_page=PageColumns(
        ("date", "investor", *_DEAL, "order_date", "ref"), optional=_DEDUCTED, totals=_DEDUCTED
    ),
    newest_first=True,
)

UNITS = Listing(
    name="units",
    help="Show the unit register: units held, issued, redeemed and adjusted.",
    example="--from 2024-01 --to 2024-12",
    description=message("The unit register: units held, issued, redeemed and adjusted."),
    row=UnitsHeld,
    key=["investor", "class"],
    filters=[INVESTOR, CLASS],
    title=message("Unit register"),
    when_empty="Nobody held units in that range.",
    layout=Layout(
        keys=["investor"], spare=["adjusted", "opening"], optional=["opening", "adjusted"]
    ),
    page=ListingPage(
        message("Units"),
        note=message(
            "Units are the post-fee NAV divided by the price. They are adjusted where an "
            "investor's fees differ from those in the price, and by a split."
        ),
        unit_fund_note=message("Units change only by a deal. Only a split adjusts them."),
    ),
    on_page=PageColumns(("investor", "class", *_UNITS), totals=_UNITS),
)

MOVEMENTS = ListingTable(
    name="movements",
    row=OwedMovement,
    title="Movements in what is owed",
    when_empty="Nothing has moved.",
    layout=Layout(keys=["date", "account", "investor"]),
    on_page=PageColumns(("date", "investor", "amount", "type", "account", "owed", "ref")),
    newest_first=True,
)

OWED = Listing(
    name="owed",
    help="Show what the fund owes and is owed, at the end of any day.",
    example="--as-of 2024-06-30",
    description=message("What the fund owes and is owed, at the end of as_of."),
    row=Owed,
    key=["account", "investor"],
    has_range=False,
    filters=[
        INVESTOR,
        Filter(
            "all", "List the movements instead.", api_help="The movements instead.", shows=MOVEMENTS
        ),
    ],
    is_about_cash=True,
    title=lambda rows: (
        f"What the fund owes on {rows[0].date} (negative: it is owed)" if rows else "Owed"
    ),
    when_empty="Nothing is owed.",
    layout=Layout(
        shown=["owed", "instructed", "since"],
        keys=["account", "investor"],
        totals=["owed", "instructed"],
        optional=["instructed"],
    ),
    page=ListingPage(message("Owed"), template="owed"),
    on_page=PageColumns(
        ("investor", "account", "owed", "instructed", "since"),
        optional=["instructed"],
        totals=["owed", "instructed"],
    ),
)

BANK_PROOF = ListingTable(
    name="bank-proof",
    row=BankProof,
    title="Opening balance + matched + own + held + open = closing balance",
    when_empty="No statement has been posted.",
    layout=Layout(upright=True, optional=["missing"]),
)

BANK = Listing(
    name="bank",
    help="Show the bank's lines, and what each of them is.",
    example="--open",
    description=message("The bank's lines, and what each of them is."),
    row=BankRow,
    key=["ref"],
    filters=[
        Filter("open", "Only the lines that are still to be decided."),
        Filter("proof", "Each account's proof instead.", shows=BANK_PROOF),
    ],
    is_about_cash=True,
    personal_columns=["party", "party_account", "message"],
    title="Bank lines",
    when_empty="There is no such bank line.",
    layout=Layout(
        shown=["ref", "amount", "status", "account", "investor", "suggestion", "party", "message"],
        keys=["date"],
        totals=["amount"],
        optional=["account", "investor", "suggestion", "party", "message"],
    ),
)

PRICES = Listing(
    name="prices",
    help="Show the published unit price of each day.",
    example="--from 2024-06 --format csv",
    description=message("The published unit price of each day."),
    row=UnitPrice,
    key=["date", "class"],
    filters=[CLASS],
    title="Unit prices",
    when_empty="There is no price in that range.",
)

NAV = Listing(
    name="nav",
    help="Show the fund's totals for each valuation day.",
    example="--from 2024-01 --fee-days",
    description=message("The fund's totals for each valuation day."),
    row=Nav,
    key=["date"],
    filters=[Filter("fee_days", "Only the fee days."), CLASS],
    title="Net assets, with fees from the period's start",
    when_empty="There is no valuation day in that range.",
    layout=lambda rows: Layout(
        shown=["status", "pre_fee_nav", *_FEES, *_accrued_column(rows), "post_fee_nav", "price"],
        keys=["date"],
        spare=["pre_fee_nav", ACCRUED, "status", *_FEES],
        optional=["price"],
    ),
)

_OF_A_CLASS = ("management_fee_charged", CHARGED, "management_fee_accrued", ACCRUED)

CLASSES = Listing(
    name="classes",
    help="Show each class of a unit fund on each valuation day.",
    example="--from 2024-06 --class A",
    description=message("Each class of a unit fund at the end of each valuation day."),
    row=ClassFigures,
    key=["date", "class"],
    references={"date": "nav"},
    filters=[CLASS],
    needs_fixed_units=True,
    title=message("Classes"),
    when_empty=message("There is no valuation day in that range."),
    layout=Layout(
        keys=["date"], spare=["mark", *_OF_A_CLASS], optional=_OF_A_CLASS, short_labels=True
    ),
    page=ListingPage(
        message("Classes"),
        note=message(
            "The figures are after the day's deals. The price is after all fees, both those "
            "accrued and those charged on that day."
        ),
    ),
    newest_first=True,
)

_PARCEL, _SOLD = ("bought", "months_held", "units"), ("cost", "proceeds", "gain")

GAINS = Listing(
    name="gains",
    help="Show each parcel that a redemption took from a unit fund, and its gain.",
    example="--from 2024-01 --to 2024-12 --investor ANNA",
    description=message("Each parcel that a redemption took from a unit fund, and its gain."),
    row=Gain,
    key=[],  # two parcels can be alike in every column
    references={"date": "nav"},
    filters=[INVESTOR, CLASS],
    needs_fixed_units=True,
    title=message("Gains realised"),
    when_empty=message("Nothing was redeemed in that range."),
    layout=Layout(keys=["date", "investor"], spare=["months_held", "ref", "units"], totals=_SOLD),
    page=ListingPage(
        message("Gains realised"),
        note=message(
            "A redemption takes the oldest parcels first. The cost includes any entry charge, and "
            "the proceeds are after any exit charge and before tax."
        ),
    ),
    on_page=PageColumns(("date", "investor", "class", *_SOLD, *_PARCEL, "ref"), totals=_SOLD),
    newest_first=True,
)

PARCELS = Listing(
    name="parcels",
    help="Show the parcels of a unit fund that are still held.",
    example="--investor ANNA",
    description=message("The parcels of a unit fund that are still held."),
    row=Parcel,
    key=[],
    has_range=False,
    filters=[INVESTOR, CLASS],
    needs_fixed_units=True,
    title=lambda rows: f"Parcels on {rows[0].date}" if rows else "Parcels",
    when_empty=message("No parcel is held on that day."),
    layout=Layout(shown=[*_PARCEL, "cost", "value"], keys=["investor"], totals=["cost", "value"]),
    page=ListingPage(
        message("Parcels"),
        note=message("A parcel is the units that an investor bought together, and still holds."),
    ),
    on_page=PageColumns(
        ("investor", "class", "bought", "units", "cost", "value", "months_held", "date"),
        totals=("units", "cost", "value"),
    ),
)

_COMMISSION = ("entry_charges", "management_fee", "commission")

COMMISSIONS = Listing(
    name="commissions",
    help="Show what the manager owes distributors, for each fee day and stake.",
    example="--from 2024-01 --to 2024-03 --distributor BROKER",
    description=message("What the manager owes distributors, for each fee day and stake."),
    row=Commission,
    key=["date", "distributor", "investor", "class"],
    references={"date": "nav"},
    filters=[Filter("distributor", "Only this distributor.", "ID", label=message("Distributor"))],
    title=message("Commissions"),
    when_empty="No distributor earned anything in that range.",
    layout=Layout(
        keys=["date", "distributor", "investor"], spare=_COMMISSION[:2], totals=_COMMISSION
    ),
    page=ListingPage(message("Commissions"), term="distributors"),
    newest_first=True,
)

_COSTS = (*PAID, "rebates", "total")
_SELDOM = ("exit_charges", "entry_charges", "rebates")

COSTS = Listing(
    name="costs",
    help="Show what each investor paid in a financial year.",
    example="2024",
    description=message("What each investor paid in a financial year."),
    row=Costs,
    key=["investor", "class"],
    has_range=False,
    filters=[
        Filter("year", "The year in which the financial year ends.", "YEAR", label=message("Year")),
        INVESTOR,
        CLASS,
    ],
    is_exported=False,  # its rows do not say their year
    title=message("Costs and charges"),
    when_empty="Nobody held or dealt in that year.",
    layout=Layout(
        keys=["investor"],
        spare=["average_value", *_SELDOM, *_FEES],
        totals=_COSTS,
        optional=_SELDOM,
        short_labels=True,
    ),
    page=ListingPage(
        message("Costs"),
        note=message(
            "The fees are those of the year's fee days so far. The percentage is of the average "
            "value on those days, and is not annualised."
        ),
        template="costs",
    ),
)

HISTORY = Filter(
    "history",
    "List each change instead.",
    api_help="Each change instead.",
    shows=ListingTable(
        name="people_history",
        row=PersonChange,
        title="Changes to the register of people",
        when_empty="Nothing has changed.",
        layout=Layout(
            shown=["old", "new", "posted_by", "recorded_at"], keys=["seq", "investor", "field"]
        ),
        newest_first=True,
    ),
)

PEOPLE = Listing(
    name="people",
    help="List the register of names, addresses and accounts.",
    example="--investor ANNA",
    description=message("The register of people: names, addresses and accounts."),
    row=Person,
    key=["investor"],
    has_range=False,
    filters=[INVESTOR, HISTORY],
    is_personal=True,
    title="People",
    when_empty="The register has no such rows. Add some with `feeledger people --load FILE`.",
    layout=lambda rows: Layout(
        keys=["investor"],
        optional=PARTICULARS,
        spare=["bic", "language", "postcode", "email", "address", "country", "town"],
        upright=len(rows) == 1,
    ),
)

LISTINGS = (
    *(BALANCES, FEES, DEALS, UNITS, OWED, BANK, PRICES, NAV),
    *(CLASSES, GAINS, PARCELS, COMMISSIONS, COSTS, PEOPLE),
)


def column_labels() -> dict[str, str]:
    """Returns the label of each column that states one."""
    tables = [YEARS, ORDERS, *(table for one in LISTINGS for table in one.tables)]
    columns = (each for table in tables for each in table.columns.items())
    return {name: column.label for name, column in columns if column.label}
