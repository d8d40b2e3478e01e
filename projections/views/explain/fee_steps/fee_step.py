"""Defines what a step of a fee is: one method for each medium that narrates it."""

from collections.abc import Iterable, Mapping
from decimal import ROUND_HALF_UP, Context, Decimal

from attrs import Factory, frozen

from events.messages import Argument, Message
from events.money import from_minor
from projections.engine import Day, FullWorking, Working
from projections.views.explain.fee_steps.formula_sheet import FormulaSheet
from projections.views.explain.step_text import Refs, StepFields

Titles = Mapping[str, Message]

_WIDE = Context(prec=100)  # so that rounding does not depend on the caller's context


@frozen
class StatementTable:
    """Collects what a statement shows of a performance fee, before it is translated."""

    places: int
    lines: list[tuple[Message, Decimal]] = Factory(list)  # from the holding down to the gain
    tiers: list[tuple[Argument, ...]] = Factory(list)
    notes: list[Message] = Factory(list)

    def add(self, label: Message, amount: Decimal) -> None:
        self.lines.append((label, self.money(amount)))

    def money(self, amount: Decimal) -> Decimal:
        """Rounds an amount to the currency's decimals."""
        return amount.quantize(from_minor(1, self.places), ROUND_HALF_UP, _WIDE)


class FeeStep:
    """Narrates one step of the fee formula. A medium whose method is left out skips the step."""

    def titles(self) -> Titles:
        """Returns the title of each name that `text` yields, less any number or letter."""
        return {}

    def text(self, work: FullWorking, day: Day, terms_refs: Refs) -> Iterable[StepFields]:
        """Yields lines for `explain` and its page. `terms_refs` name the terms in force."""
        return ()

    def statement(self, work: Working, table: StatementTable) -> None:
        """Adds to the table in a statement's PDF, from the investor's own figures alone."""

    def formulas(self, work: FullWorking, sheet: FormulaSheet) -> None:
        """Writes lines to the workbook, and leaves on `sheet` what later steps refer to."""
