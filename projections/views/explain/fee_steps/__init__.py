"""Declares the steps of one stake's fees, which every medium narrates from this one list.

`explain` and its page, the statement's PDF and the workbook each go through `FEE_STEPS`. A step
holds all of their wordings. To narrate a new term, change its step or add one to the list; a term
that adds to the gain or takes from it is one more entry in `GAIN_ADJUSTMENTS`.
"""

from collections.abc import Iterator, Sequence

from projections.engine import Day, FullWorking, Working
from projections.views.explain.fee_steps.fee_step import FeeStep, StatementTable
from projections.views.explain.fee_steps.formula_sheet import FormulaSheet
from projections.views.explain.fee_steps.gain_steps import (
    EARLIER_MANAGEMENT_FEES,
    GAIN_ADJUSTMENTS,
    ChargeableGain,
    Cost,
)
from projections.views.explain.fee_steps.management_step import ManagementFee
from projections.views.explain.fee_steps.performance_steps import PerformanceFee, Tiers
from projections.views.explain.fee_steps.value_steps import FundValue, GrossValue, NetValue
from projections.views.explain.step_text import Refs, StepFields

_MANAGEMENT_FEE = ManagementFee()

# A fee day that leaves the performance fee accrued goes through these again after its deals.
PERFORMANCE_STEPS: Sequence[FeeStep] = (
    Cost(),
    *GAIN_ADJUSTMENTS,
    ChargeableGain(),
    Tiers(),
    PerformanceFee(),
    NetValue(),
)
FEE_STEPS: Sequence[FeeStep] = (FundValue(), GrossValue(), _MANAGEMENT_FEE, *PERFORMANCE_STEPS)

# A statement alone puts the earlier management fees right after the day's own.
_STATEMENT_ORDER = sorted(
    FEE_STEPS,
    key=lambda step: FEE_STEPS.index(_MANAGEMENT_FEE if step is EARLIER_MANAGEMENT_FEES else step),
)

TITLES = {name: title for step in FEE_STEPS for name, title in step.titles().items()}


def as_text(
    steps: Sequence[FeeStep], work: FullWorking, day: Day, terms_refs: Refs
) -> Iterator[StepFields]:
    """Yields the steps' lines for `explain` and its page."""
    for step in steps:
        yield from step.text(work, day, terms_refs)


def as_statement(work: Working) -> StatementTable:
    """Returns the performance fee as a statement shows it."""
    table = StatementTable(work.places)
    for step in _STATEMENT_ORDER:
        step.statement(work, table)
    return table


def as_formulas(work: FullWorking, sheet: FormulaSheet) -> None:
    """Writes the fees to a worksheet, as formulas that follow from its inputs."""
    for step in FEE_STEPS:
        step.formulas(work, sheet)
