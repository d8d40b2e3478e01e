"""The fee formula. Investors' accounts, the reference unit and `explain` all call `assess`."""

from typing import NamedTuple

from attrs import frozen

from projections.fixed import BITS, Fine, rounded


@frozen
class Tariff:
    """A scheme's yearly rates, brought down to the time for which the money has been held."""

    management: Fine
    tiers: tuple[tuple[Fine, Fine], ...]  # (hurdle as a return, fee rate), the highest first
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

    `x << BITS` makes a whole amount Fine, and `x * y >> BITS` multiplies two Fine numbers.
    """
    base = cost * tariff.management >> BITS if tariff.on_opening else gross * tariff.management
    management = min(rounded(base), gross)

    measured = gross - management if tariff.after_management_fee else gross
    gain = (measured << BITS) - cost - losses

    # From the top tier down, each takes the part of the gain that lies above its threshold.
    performance = 0
    for hurdle, rate in tariff.tiers:
        threshold = cost * hurdle >> BITS
        part = fee = 0
        if gain > threshold:
            part = gain if tariff.soft else gain - threshold
            fee = rate * part >> BITS
            gain -= part
            performance += fee
        if working is not None:
            working.append(TierWorking(threshold, part, fee))

    return management, min(rounded(performance), gross - management)
