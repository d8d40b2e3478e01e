"""The words that pages use for the names of columns, fields, terms and their values."""

import datetime as dt
from decimal import Decimal
from typing import Any

from events.messages import Percent, joined, message, plural
from events.model import Event
from events.schemes import Band, ExitStep, OwnTerms, Tier
from events.terms import Terms
from ledger.documents.phrases import DEALS
from ledger.documents.publications.factsheet import ASSET_TYPES
from ledger.documents.publications.method_tables import COSTS
from ledger.output import text
from ledger.output.audit_tables import further_fields
from ledger.output.cells import Cell, for_people
from ledger.output.listings import column_labels

_COLUMNS = {
    **column_labels(),
    "after": message("After"),
    "asset_type": message("Asset type"),
    "basis": message("Valuation basis"),
    "batch": message("Batch"),
    "before": message("Before"),
    "category": message("Category"),
    "check": message("Check"),
    "column": message("Column"),
    "country": message("Country"),
    "crystallise": message("Charge the accrued fees"),
    "currency": message("Currency"),
    "deals": message("Deals"),
    "details": message("Details"),
    "difference": message("Difference"),
    "end": message("To", context="a date"),
    "entry_charge_change": message("Entry charge change"),
    "error": message("Error (%)"),
    "fee_day": message("Fee day"),
    "figure": message("Figure"),
    "held_since": message("Held since"),
    "iban": "IBAN",
    "management_fee_change": message("Management fee change"),
    "material": message("Material"),
    "message": message("Finding"),
    "name": message("Name"),
    "note": message("Note"),
    "overcharged": message("Overcharged"),
    "owed_fees": message("Owed: fees"),
    "owed_payouts": message("Owed: payouts"),
    "owed_subscriptions": message("Owed: subscriptions"),
    "owed_to_investor": message("Owed to investor"),
    "payments": message("Payments"),
    "performance_fee_change": message("Performance fee change"),
    "period": message("Period"),
    "post_fee_nav_change": message("Post-fee NAV change"),
    "reason": message("Reason"),
    "reference": message("Payment reference"),
    "refs": message("Refs"),
    "replaces": message("Replaces"),
    "sector": message("Sector"),
    "seq": message("Seq"),
    "series": message("Series"),
    "settles": message("Settles"),
    "side": message("Side"),
    "start": message("From", context="a date"),
    "step": message("Step"),
    "target": message("Withdraws"),
    "ter": message("Expense ratio"),
    "time": message("Time"),
    "to": message("Receiver"),
    "to_class": message("Receiver's class"),
    "unit": message("Unit"),
    "value": message("Value"),
    "working": message("Working"),
}
_TERMS = {
    "benchmark": message("Benchmark"),
    "classes": message("Classes"),
    "cut_off": message("Cut-off"),
    "day_count": message("Day count"),
    "dealing": message("Dealing"),
    "entry_charge": message("Entry charge"),
    "entry_charge_on": message("Entry charge on"),
    "error_threshold": message("Tolerated price error"),
    "exit_charge": message("Exit charge"),
    "fee_period": message("Fee period"),
    "high_water_mark": message("High-water mark"),
    "hurdle": message("Hurdle"),
    "initial_price": message("Initial price"),
    "isin": "ISIN",
    "language": message("Language"),
    "locale": message("Number format"),
    "loss_memory_years": message("Years for which losses are carried"),
    "management_fee_on": message("Management fee on"),
    "max_move": message("Largest move without a check"),
    "minor_unit": message("Decimals of money"),
    "only_on_gains": message("Only on gains"),
    "own_terms": message("Investors' own terms"),
    "performance_fee_on": message("Performance fee on"),
    "performance_period": message("Performance period"),
    "price_decimals": message("Decimals of the price"),
    "redemption_notice_days": message("Days of notice to redeem"),
    "risk_proxy": message("Risk proxy"),
    "settlement": message("Settlement"),
    "settlement_days": message("Days to settle"),
    "subscription_notice_days": message("Days of notice to subscribe"),
    "time_zone": message("Time zone"),
    "valuation_basis": message("Valuation basis"),
    "year_end_month": message("Last month of the year"),
}
_VALUES = {
    "accrued": message("accrued"),
    "adjustment": message("adjustment"),
    "after_dealing": message("after dealing"),
    "after_management_fee": message("the gain after the management fee"),
    "all": message("all"),
    "before_dealing": message("before dealing"),
    "before_management_fee": message("the gain before the management fee"),
    "buy": message("purchase"),
    "cash_in": message("cash in"),
    "cash_out": message("cash out"),
    "close": message("close"),
    "closing": message("the closing value"),
    "daily": message("daily"),
    "distribution": message("distribution"),
    "entry_charge": message("entry charge"),
    "every_valuation": message("at every valuation"),
    "exit_charge": message("exit charge"),
    "expense": message("expense"),
    "fee_day": message("on the fee day"),
    "fees": message("fees"),
    "final": message("final"),
    "hard": message("hard"),
    "holding": message("holding"),
    "index": message("index level"),
    "invested": message("the amount invested"),
    "management_fee": message("management fee"),
    "market": message("exchange price"),
    "interest": message("interest"),
    "monthly": message("monthly"),
    "nav": message("unit price"),
    "never": message("never", context="losses expire"),
    "none": message("none"),
    "on_dealing": message("on dealing"),
    "opening": message("opening balance"),
    "paid": message("the amount paid"),
    "payment_order": message("payment order"),
    "payouts": message("payouts"),
    "performance_fee": message("performance fee"),
    "periods": message("by periods"),
    "posted": message("as cash is posted"),
    "price": message("price"),
    "quarterly": message("quarterly"),
    "rebate": message("rebate"),
    "reclassify": message("new risk class"),
    "redemption": message("redemption"),
    "sell": message("sale"),
    "soft": message("soft"),
    "split": message("split of units"),
    "subscription": message("subscription"),
    "subscriptions": message("subscriptions"),
    "tax": message("tax"),
    "terms": message("terms"),
    "total_assets": message("the custodian's total"),
    "trade": message("trade"),
    "transaction": message("transaction costs"),
    "transfer": message("transfer"),
    "transfer_in": message("transfer in"),
    "transfer_out": message("transfer out"),
    "valuation": message("valuation"),
    "void": message("void"),
    "yearly": message("yearly"),
}
# Those whose text is one of our own words. Any other text is the users', and stays as it is.
_WORDED = {
    *("account", "amount", "asset_type", "basis", "category", "series", "side", "status", "type"),
    *("day_count", "dealing", "entry_charge_on", "fee_period", "hurdle", "loss_memory_years"),
    *("management_fee_on", "performance_fee_on", "performance_period", "settlement"),
    "valuation_basis",
}


def label(name: str) -> str:
    return _COLUMNS.get(name) or _TERMS.get(name) or text.label(name)


def word(value: str) -> str:
    if value.endswith("%"):
        return Percent(value)
    return (
        _VALUES.get(value) or ASSET_TYPES.get(value) or COSTS.get(value) or value.replace("_", " ")
    )


def worded(name: str, value: Cell) -> Cell:
    """The value of a column or field."""
    if isinstance(value, bool) and name in ("crystallise", "material"):
        return message("yes") if value else message("no")
    return word(value) if type(value) is str and name in _WORDED else value


def changed_figure(figure: str) -> str:
    """A figure of `diff`: a row's column, or a deal's type and column."""
    kind = next((k for k in sorted(DEALS, reverse=True) if figure.startswith(f"{k}_")), None)
    if kind is None or figure in _COLUMNS:
        return label(figure)
    return joined([label(figure.removeprefix(f"{kind}_")), word(kind)], ", ")


def details(event: Event) -> str:
    return joined(
        value.name if isinstance(value, Terms) else named(label(name), worded(name, value))
        for name, value in further_fields(event).items()
    )


def terms_in_words(terms: Terms | OwnTerms) -> dict[str, Cell]:
    stated = terms.stated() if isinstance(terms, OwnTerms) else dict(terms)
    return {
        "own_terms" if name == "investors" else name: _term(name, value)
        for name, value in stated.items()
        if value not in (None, {})
    }


def named(name: str, value: Cell) -> str:
    said = value if isinstance(value, str | Decimal | dt.date) else for_people(value)
    return message("{name}: {value}", name=name, value=said)


def _term(name: str, value: Any) -> Cell:
    match value:
        case bool():
            return message("yes") if value else message("no")
        case tuple():
            return joined(map(_step, value)) or word("none")
        case dict():
            return joined(_own(whose, own) for whose, own in sorted(value.items()))
        case "opening":
            return message("the opening value")
        case "none":
            return word("none")
        case str() if value.endswith("%") and name != "name":
            return Percent(value)
    return worded(name, value)


def _own(whose: str, own: OwnTerms) -> str:
    said = joined((named(label(term), value) for term, value in terms_in_words(own).items()), ", ")
    return message("{whose} ({terms})", whose=whose, terms=said) if said else whose


def _step(step: Tier | Band | ExitStep) -> str:
    rate = Percent(step.rate)
    if isinstance(step, ExitStep):
        months = step.within_months
        return plural(
            "{rate} within {count} month", "{rate} within {count} months", months, rate=rate
        )
    above = Percent(step.above) if isinstance(step, Tier) else step.above
    return message("{rate} above {level}", rate=rate, level=above)
