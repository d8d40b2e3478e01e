"""Enters a day's deals in the classes: their units, capital, marks and offsets."""

from collections import Counter
from collections.abc import Iterable, Sequence

from attrs import evolve

from events.money import to_minor
from projections.engine.by_class.class_rules import ClassRules
from projections.engine.by_class.priority import groups_of
from projections.engine.by_class.unit_class import Classes, UnitClass, by_capital
from projections.engine.dealing.orders import INCOMING, DealRecord
from projections.engine.launch import first_mark, paid_before_launch

_Flows = dict[str, tuple[int, int]]  # by class: units, and money


def opened(openings: Sequence[DealRecord], rules: ClassRules) -> Classes:
    """Returns the classes that the opening balances begin, each with its first price.

    Steps 4 and 5 give that price, which the deals then show too.
    """
    classes, now = {}, rules.now
    for name, (units, amount) in _flows(openings).items():
        own = rules.new_class(name)
        if brought_in := first_mark(rules.timeline, name, now, is_launch=True):
            paid = sum(paid_before_launch(rules.timeline, name, now.day).values(), own.paid)
            own = evolve(own.marked_at(*brought_in[1]), paid=paid)
        own = own.issuing(units, amount)
        rounding = rules.scheme(name).price_rounding
        classes[name] = own.priced(rules.schedule(name), now, rounding).bearing_since(own)
    for deal in openings:
        own = classes[deal.share_class]
        deal.units = deal.by_units._replace(price=to_minor(own.price, own.scale.price))
    return classes


def after_deals(classes: Classes, deals: Sequence[DealRecord], rules: ClassRules) -> Classes:
    """Returns the classes that the deals change. New money earns the manager nothing."""
    changed = _with_units_dealt(classes, deals, rules)
    changed |= _with_charges_kept({**classes, **changed}, deals, rules)
    return {
        name: own.without_fee_on_new_money(rules.schedule(name), rules.now) if own.units else own
        for name, own in changed.items()
    }


def _with_units_dealt(
    classes: Classes, deals: Sequence[DealRecord], rules: ClassRules
) -> dict[str, UnitClass]:
    """Redeems and then issues the day's units. A class's first units set a new mark."""
    redeemed, issued = redeemed_and_issued(deals)
    changed = {name: classes[name].redeeming(*flow) for name, flow in redeemed.items()}
    begun = []
    for name, flow in issued.items():
        own = changed.get(name) or classes.get(name) or rules.new_class(name)
        if not own.units:
            price = rules.as_price(name, own.scale, own.price)
            own = evolve(own, price=price).marked_at(price, rules.now)
            begun.append(name)
        changed[name] = own.issuing(*flow)
    # A junior class that had no units takes none of the others' past gains.
    groups = groups_of(rules.priorities(classes))
    for name in (name for junior in begun for name in groups.get(junior, ())):
        if (own := changed.get(name, classes[name])).units:
            changed[name] = own.marked_at(own.price, rules.now)
    return changed


def _with_charges_kept(classes: Classes, deals: Sequence[DealRecord], rules: ClassRules) -> Classes:
    """Splits the charges that stay in the fund by capital. With none, the manager gets them."""
    keeping = {name for name in classes if rules.scheme(name).charges_to == "fund"}
    kept = [deal for deal in deals if deal.charge and deal.share_class in keeping]
    if not (kept and any(own.capital for own in classes.values())):
        return {}
    for deal in kept:
        deal.units = deal.by_units._replace(kept=deal.charge)
    parts = by_capital(sum(deal.charge for deal in kept), classes)
    return {name: classes[name].issuing(0, part) for name, part in parts.items() if part}


def redeemed_and_issued(deals: Sequence[DealRecord]) -> tuple[_Flows, _Flows]:
    """Returns what each class redeemed, and what it issued. A transfer touches no class."""
    dealt = [deal for deal in deals if not deal.is_between_holders]
    return (
        _flows(deal for deal in dealt if deal.type not in INCOMING),
        _flows(deal for deal in dealt if deal.type in INCOMING),
    )


def _flows(deals: Iterable[DealRecord]) -> _Flows:
    """Adds up, for each class, the deals' units and the money that they move."""
    units, money = Counter[str](), Counter[str]()
    for deal in deals:
        units[deal.share_class] += deal.by_units.number
        money[deal.share_class] += abs(deal.flow)
    return {name: (units[name], money[name]) for name in units if units[name]}
