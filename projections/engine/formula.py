"""The fee formula. Investors' accounts, the reference unit and `explain` all call `assess`."""

from typing import NamedTuple

from attrs import define

from projections.engine.exact import BITS, HALF, Fine


@define
class Tariff:
    """A scheme's yearly rates, brought down to the time for which the money has been held."""

    management: Fine
    tiers: list[tuple[Fine, Fine]]  # (hurdle as a return, fee rate), the highest first
    on_opening: bool
    after_management_fee: bool
    soft: bool


class TierWorking(NamedTuple):
    threshold: Fine
    part: Fine
    fee: Fine


def assess(
    gross: int, cost: Fine, losses: Fine, tariff: Tariff, working: list[TierWorking] | None = None
) -> tuple[int, int]:
    """The management and performance fees on a holding now worth `gross` that cost `cost`.

    `x << BITS` makes a whole amount Fine, `x * y >> BITS` multiplies two Fine numbers, and
    `x + HALF >> BITS` rounds one to a whole amount. The fees never exceed the holding.
    """
    exact = cost * tariff.management >> BITS if tariff.on_opening else gross * tariff.management
    management = exact + HALF >> BITS
    if (left := gross - management) <= 0:
        management, left = gross, 0

    gain = ((left if tariff.after_management_fee else gross) << BITS) - cost - losses
    if gain <= 0 and working is None:
        return management, 0

    # From the top tier down, each takes the part of the gain that lies above its threshold.
    exact = 0
    for hurdle, rate in tariff.tiers:
        threshold, part = cost * hurdle >> BITS, 0
        if gain > threshold:
            part = gain if tariff.soft else gain - threshold
            exact += rate * part
            gain -= part
        if working is not None:
            working.append(TierWorking(threshold, part, rate * part >> BITS))
    performance = (exact >> BITS) + HALF >> BITS

    return management, performance if performance < left else left
