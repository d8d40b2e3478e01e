"""Adds up a fee period's deals for each stake."""

from projections.engine.columnar.columns import added_at, padded, zeros
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.dealing.orders import INCOMING, DealRecord

_DEALS_AT_ONCE = 50_000
_PAID_IN, _PAID_OUT, _DISTRIBUTED, _MANAGEMENT, _PERFORMANCE = range(5)


class DealSums:
    """Keeps five columns: paid in, paid out, distributed, and the two fees charged on deals."""

    def __init__(self) -> None:
        self.columns = [zeros(0)] * 5
        self.consumed_by_charge: list[
            int
        ] = []  # slots of subscriptions that their charge took whole
        self._counted = 0

    def catch_up(self, period_deals: list[DealRecord], index: HolderIndex) -> None:
        """Adds the deals that have come since it was last asked."""
        self.columns = [padded(column, len(index)) for column in self.columns]
        for start in range(self._counted, len(period_deals), _DEALS_AT_ONCE):
            self._add(period_deals[start : start + _DEALS_AT_ONCE], index)
        self._counted = len(period_deals)

    def _add(self, deals: list[DealRecord], index: HolderIndex) -> None:
        sums: list[dict[int, int]] = [{} for _ in self.columns]
        management, performance = sums[_MANAGEMENT], sums[_PERFORMANCE]
        for deal in deals:
            slot = index.add(deal.investor, deal.share_class)
            outgoing = _DISTRIBUTED if deal.type == "distribution" else _PAID_OUT
            flows = sums[_PAID_IN if deal.type in INCOMING else outgoing]
            flows[slot] = flows.get(slot, 0) + abs(deal.flow)
            if deal.charge and not deal.flow:
                self.consumed_by_charge.append(slot)
            if deal.management or deal.performance:
                management[slot] = management.get(slot, 0) + deal.management
                performance[slot] = performance.get(slot, 0) + deal.performance
        self.columns = list(map(added_at, self.columns, sums))
