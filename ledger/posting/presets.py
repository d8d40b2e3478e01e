"""Gives terms for a new fund to start from, and a worked example of any terms."""

from copy import deepcopy
from typing import Any, NamedTuple

from events.messages import message
from events.problems import Problem, Refused, use_one_of
from events.validation import to_terms
from ledger.posting.own_events import TermsSource, load_table
from projections.views.explain.worked_example import ExampleYear, example_years


class Preset(NamedTuple):
    """Holds the terms of a common kind of fund, and the words that offer it."""

    title: str
    summary: str
    terms: dict[str, Any]


_UNIT_FUND = {"fees_by": "class", "day_count": "actual/365", "performance_fee": []}

PRESETS = {
    "czech": Preset(
        message("The Czech per-investor method"),
        message("Each investor pays their own fees, every month."),
        {"currency": "CZK", "dealing": "fee_day", "show_units": False},
    ),
    "retail": Preset(
        message("A retail unit fund"),
        message("The fees are in the price, and everyone deals at that price."),
        {"currency": "EUR", **_UNIT_FUND, "initial_price": "10", "entry_charge": "2%"}
        | {"management_fee": "1.5%", "management_fee_on": "daily"},
    ),
    "priority": Preset(
        message("A priority fund"),
        message("One class earns between two rates, and the founders' class takes the rest."),
        {"currency": "CZK", **_UNIT_FUND, "performance_period": "yearly", "initial_price": "1"}
        | {"unit_decimals": 0, "remainder": "fund", "price_rounding": "down"}
        | {
            "classes": {
                "PIA": {"priority": {"at_least": "6%", "at_most": "8%", "junior": "VIA"}},
                "VIA": {},
            }
        },
    ),
}


def preset(kind: str, name: str) -> dict[str, Any]:
    """Returns the terms of a "czech", "retail" or "priority" fund of that name, to be adjusted."""
    if kind not in PRESETS:
        cause = message("this is not one of the choices")
        raise Refused(Problem(cause, use_one_of(PRESETS), field="preset", value=str(kind)))
    return {"name": name, "valuation_basis": "before_dealing", **deepcopy(PRESETS[kind].terms)}


def worked_example(terms: TermsSource, *, encoding: str | None = None) -> list[ExampleYear]:
    """Returns what a sample investor in each class pays in a rise, a fall and a recovery.

    It takes terms as `Ledger.create` does, and writes nothing.
    """
    table, origin = load_table(terms, encoding)
    return example_years(to_terms(table, origin.name))
