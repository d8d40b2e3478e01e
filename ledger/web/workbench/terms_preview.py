"""Prepares what a preview says of terms: their words, a worked example, and what changes."""

import datetime as dt
from itertools import groupby
from typing import Any, NamedTuple

from attrs import evolve

from events.fields import FIRST_DAY
from events.messages import message
from events.model import TermsEvent
from events.problems import Refused
from events.term_keys import changes, key_label
from events.terms import Terms
from ledger.output.cells import Cell
from ledger.output.languages import Language
from ledger.output.table import PageColumns
from ledger.posting.notices.amendments import periods_waited_for
from ledger.posting.presets import worked_example
from ledger.posting.receipt import Receipt
from ledger.posting.settings import as_setting
from ledger.posting.trying_terms import NOT_TO_BE_TRIED
from ledger.web.pages.charts import chart
from ledger.web.requests.page_state import PageState
from ledger.web.tables.grid import grid
from ledger.web.words.labels import value_of_key
from ledger.web.workbench.actions import AmendTerms
from ledger.web.workbench.remedies import for_a_form
from projections.views.explain.cautions import cautions
from projections.views.explain.prospectus import in_words
from projections.views.explain.worked_example import ExampleYear
from projections.views.figures.rows import FEES

_PAID = (*FEES, "entry_charge", "gain")
_YEARS = PageColumns(("stage", *_PAID, "closing_value"), ("entry_charge",), _PAID)
_STAGES = [("16.7", message("Rise")), ("50", message("Fall")), ("83.3", message("Recovery"))]


class _Change(NamedTuple):
    """Holds one row of the table of what an amendment changes."""

    term: str
    before: Cell
    after: Cell
    start: dt.date | str


def said_back(terms: Terms, language: Language, before: Terms | None = None) -> dict[str, Any]:
    """Returns a template's values for those terms, and marks the sentences that are new."""
    earlier = {*in_words(before), *cautions(before)} if before else set()
    shown: dict[str, Any] = {
        "sentences": {each: bool(before) and each not in earlier for each in in_words(terms)},
        "cautions": [each for each in cautions(terms) if each not in earlier],
        "examples": [],
        "currency": terms.currency,
    }
    try:
        for name, years in groupby(worked_example(terms), lambda year: year.share_class):
            shown["examples"].append(_example(name, list(years), language))
    except Refused as refused:
        shown["cautions"] += [for_a_form(each, language) for each in refused.problems]
    return shown


def _example(share_class: str, years: list[ExampleYear], language: Language) -> dict[str, Any]:
    months = [month for year in years for month in year.months]
    market = [(day, value) for day, _, value in months]
    drawn = chart([(day, value) for day, value, _ in months], language, others=market)
    return {
        "share_class": share_class,
        "paid_in": years[0].paid_in,
        "chart": drawn and evolve(drawn, dates=_STAGES),
        "years": grid(_YEARS, years),
    }


def amendment_shown(view: PageState, action: AmendTerms, result: Receipt) -> dict[str, Any]:
    """Returns a template's values for an amendment that is still to be posted."""
    with view.ledger() as ledger:
        before = ledger.terms(view.seq, as_of=action.start)
    own = (e for e in result.events if isinstance(e, TermsEvent) and e.date == action.start)
    after = next((event.terms for event in own), before)
    changed = changes(before, after)
    waits = periods_waited_for(after, action.start, changed) if view.is_launched else {}
    start = message("the launch") if action.start == FIRST_DAY else action.start
    rows = [
        _Change(
            key_label(key),
            value_of_key(before, key),
            value_of_key(after, key),
            waits[key].next_first if key in waits else start,
        )
        for key in changed
    ]
    return said_back(after, view.fund.language, before) | {
        "changes": grid(PageColumns(_Change._fields), rows),
        "to_try": tuple(
            as_setting(key, now)
            for key, (_, now) in changed.items()
            if key[-1] not in NOT_TO_BE_TRIED
        )
        if view.is_launched
        else (),
    }
