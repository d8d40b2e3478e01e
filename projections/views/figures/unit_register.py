"""Works out the unit register, which shows how each stake's units changed over some days."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from events.money import decimals_of, from_minor, to_minor
from projections.engine import INCOMING, UNITS_PLACES, DayRows, Holder
from projections.views.figures.daily import DayDeals
from projections.views.figures.listings import FINEST_PLACES, deal_units, finest_counts
from projections.views.figures.rows import Deal, Row, UnitsHeld

Held = Mapping[Holder, int]


class UnitRegister:
    """Holds the register as columns, which count the last of `FINEST_PLACES`.

    `adjusted` balances each line: splits and, where investors pay their own fees, fees that differ
    from the reference unit's. `places` gives the decimals of the classes that have fixed units.
    """

    def __init__(
        self,
        was: Held,
        deals: Iterable[tuple[Holder, str, int]],
        now: Held,
        places: Mapping[str, int],
    ) -> None:
        self._places = places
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

    def total(self, column: str, positions: Sequence[int]) -> Decimal:
        """Adds up a column at those positions, to as many decimals as their classes have."""
        places = max(map(self._places_at, positions), default=UNITS_PLACES)
        return _units(sum(map(self.counts[column].__getitem__, positions)), places)

    def lines(self, positions: Sequence[int] | None = None) -> list[UnitsHeld]:
        """Returns the lines at those positions, or all."""
        return [
            UnitsHeld(
                investor=self.holders[at][0],
                share_class=self.holders[at][1],
                **{name: _units(each[at], places) for name, each in self.counts.items()},
            )
            for at in (range(len(self.holders)) if positions is None else positions)
            for places in [self._places_at(at)]
        ]

    def _places_at(self, position: int) -> int:
        return self._places.get(self.holders[position][1], UNITS_PLACES)


def _units(count: int, places: int) -> Decimal:
    return from_minor(count // 10 ** (FINEST_PLACES - places), places)


def unit_register(
    opening: Iterable[Row], deals: Iterable[Deal], closing: Iterable[Row]
) -> list[UnitsHeld]:
    """Returns the register of a few stakes, from their rows and deals."""
    places: dict[str, int] = {}

    def count(of: Row | Deal) -> int:
        if not of.units:
            return 0
        places[of.share_class] = decimals_of(of.units)
        return to_minor(of.units, FINEST_PLACES)

    was, now = (
        {(row.investor, row.share_class): count(row) for row in rows if row.units}
        for rows in (opening, closing)
    )
    dealt = (((deal.investor, deal.share_class), deal.type, count(deal)) for deal in deals)
    return UnitRegister(was, dealt, now, places).lines()


def units_held(day: DayRows | None, investor: str | None, share_class: str | None) -> Held:
    """Returns the units of each stake that has any on that day."""
    if day is None:
        return {}
    rows = day.select(investor, share_class)
    units = zip(rows.holders(), finest_counts(rows.numbers()["units"]), strict=True)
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
