"""Puts the latest performance fee into a statement's language."""

from attrs import evolve

from ledger.documents import phrases
from ledger.documents.typesetting import Data, one_line
from ledger.output.languages import Language
from projections.engine import DealRecord, Working
from projections.views.explain.fee_steps import as_statement


def worked_through(work: Working, language: Language) -> Data:
    """Returns the template's data for the steps of the fee."""
    # The benchmark's name is the one text in the steps that a user wrote.
    scheme = work.scheme.model_copy(update={"benchmark": one_line(work.scheme.benchmark)})
    table, say = as_statement(evolve(work, scheme=scheme)), language.translate
    return {
        "date": say(work.date),
        "charged": work.is_performance_day,
        "steps": [(say(label), say(amount)) for label, amount in table.lines],
        "tiers": [[*map(say, tier)] for tier in table.tiers],
        "fee": say(work.performance_fee),
        "notes": [*map(say, table.notes)],
    }


def fee_on_deal(deal: DealRecord, kind: str, language: Language) -> str:
    """Returns a sentence on the performance fee that a deal paid."""
    money = language.spell.money
    assert deal.worth is not None
    return language.say(
        "{kind}, {date}: it took {amount} of a holding worth {holding} after fees, and so paid "
        "{fee} of the {accrued} performance fee accrued by then.",
        kind=phrases.DEALS[kind],
        date=deal.date,
        amount=money(deal.amount),
        holding=money(deal.worth.net),
        accrued=money(deal.worth.performance),
        fee=money(deal.performance),
    )
