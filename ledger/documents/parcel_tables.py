"""Lays out a unit fund's parcels for `letter.typ`: those held, redeemed or moved."""

from collections.abc import Sequence
from typing import Any

from attrs import asdict

from events.messages import message
from events.money import from_minor, sum_of
from events.terms import Terms
from ledger.documents import phrases
from ledger.documents.typesetting import Data
from ledger.output.languages import Language
from projections.engine import DealRecord
from projections.views.figures.gains import Gain, Parcel, gains_of

_HEADINGS = {
    "date": message("Date"),
    "bought": message("Bought"),
    "months_held": message("Months held"),
    "units": message("Units"),
    "cost": phrases.PARCEL_COST,
    "value": message("Value"),
    "proceeds": message("Proceeds"),
    "gain": message("Gain or loss"),
}
_NOT_SUMMED = ("date", "bought", "months_held")
_HELD = message(
    "A parcel is units that were bought together. Its cost includes any entry charge, and its "
    "value is rounded by itself."
)
_REDEEMED = message(
    "The oldest units leave first. The cost includes any entry charge. The proceeds are after any "
    "exit charge, and before tax."
)


def held_table(parcels: Sequence[Parcel], terms: Terms, language: Language) -> Data | None:
    lines = [{k: v for k, v in asdict(each).items() if k != "date"} for each in parcels]
    return _table(message("Parcels held"), lines, _HELD, terms, language)


def gains_table(gains: Sequence[Gain], terms: Terms, language: Language) -> Data | None:
    return _table(message("Gains realised"), [*map(asdict, gains)], _REDEEMED, terms, language)


def taken_table(deal: DealRecord, terms: Terms, language: Language) -> Data | None:
    """Returns the parcels that a deal took, with their gains if it is a redemption."""
    if deal.type == "redemption" or not deal.units:
        return gains_table([*gains_of(deal, terms.minor_unit)], terms, language)
    places = deal.units.places
    lines = [
        {"bought": day, "units": from_minor(n, places), "cost": from_minor(cost, terms.minor_unit)}
        for day, n, cost in deal.units.taken
    ]
    note = message("The oldest units leave first.")
    return _table(message("Parcels moved"), lines, note, terms, language)


def _table(
    title: str, lines: Sequence[dict[str, Any]], note: str, terms: Terms, language: Language
) -> Data | None:
    if not lines:
        return None
    say = language.translate
    names = [name for name in _HEADINGS if name in lines[0]]
    names = [name for name in names if terms.show_units or name != "units"]
    sums = ["" if name in _NOT_SUMMED else sum_of(each[name] for each in lines) for name in names]
    return {
        "title": say(title),
        "headings": [say(_HEADINGS[name]) for name in names],
        "dates": names.index("bought") + 1,
        "rows": [[say(line[name]) for name in names] for line in lines],
        "total": [say(phrases.TOTAL), *map(say, sums[1:])] if len(lines) > 1 else None,
        "note": say(note),
    }
