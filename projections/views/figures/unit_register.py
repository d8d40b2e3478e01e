"""Works out the unit register, which shows how each stake's units changed over some days."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from events.money import from_minor, to_minor
from projections.engine import INCOMING, UNITS_PLACES, DayRows, Holder
from projections.views.figures.daily import DayDeals
from projections.views.figures.listings import deal_units
from projections.views.figures.rows import Deal, Row, UnitsHeld

Held = Mapping[Holder, int]


class UnitRegister:
    """Holds the register as columns, which count a unit's last decimal.

    `adjusted` balances each line: fees that differ from the reference unit's, and splits.
    """

    def __init__(self, was: Held, deals: Iterable[tuple[Holder, str, int]], now: Held) -> None:
        issued, redeemed = dict[Holder, int](), dict[Holder, int]()
        for holder, kind, units in deals:
            if units:
                side = issued if kind in INCOMING else redeemed
                side[holder] = side.get(holder, 0) + units
        self.holders = sorted({**now, **was, **issued, **redeemed})
        sides = {"opening": was, "issued": issued, "redeemed": redeemed, "closing": now}
        self.counts = {name: [of.get(h, 0) for h in self.holders] for name, of in sides.items()}
        self.counts["adjusted"] = [
            last - first - more + less
            for first, more, less, last in zip(*self.counts.values(), strict=True)
        ]

    def lines(self, places: Sequence[int] | None = None) -> list[UnitsHeld]:
        """Returns the lines at those positions, or all."""
        return [
            UnitsHeld(
                investor=self.holders[at][0],
                share_class=self.holders[at][1],
                **{name: from_minor(each[at], UNITS_PLACES) for name, each in self.counts.items()},
            )
            for at in (range(len(self.holders)) if places is None else places)
        ]


def unit_register(
    opening: Iterable[Row], deals: Iterable[Deal], closing: Iterable[Row]
) -> list[UnitsHeld]:
    """Returns the register of a few stakes, from their rows and deals."""

    def count(of: Row | Deal) -> int:
        return to_minor(of.units or Decimal(), UNITS_PLACES)

    was, now = (
        {(row.investor, row.share_class): count(row) for row in rows if row.units}
        for rows in (opening, closing)
    )
    dealt = (((deal.investor, deal.share_class), deal.type, count(deal)) for deal in deals)
    return UnitRegister(was, dealt, now).lines()


def units_held(day: DayRows | None, investor: str | None, share_class: str | None) -> Held:
    """Returns the units of each stake that has any on that day."""
    if day is None:
        return {}
    rows = day.select(investor, share_class)
    units = zip(rows.holders(), rows.numbers()["units"].counts.tolist(), strict=True)
    return {holder: count for holder, count in units if count}


def units_dealt(
    days: Iterable[DayDeals], investor: str | None, share_class: str | None
) -> Iterator[tuple[Holder, str, int]]:
    """Yields the stake, type and units of each deal."""
    for day in days:
        of = day.columns
        if investor is None or investor in of["investor"]:
            each = zip(of["investor"], of["share_class"], of["type"], deal_units(day), strict=True)
            for who, name, kind, units in each:
                is_wanted = investor in (None, who) and share_class in (None, name)
                if is_wanted and kind != "distribution":
                    yield (who, name), kind, units
