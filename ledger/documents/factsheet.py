"""What the factsheet says, from the monthly report's figures."""

import datetime as dt
from collections.abc import Iterator
from itertools import zip_longest

from attrs import frozen

from events.terms import Terms
from ledger.documents.charts import line_chart
from ledger.documents.typesetting import LONGEST_TITLE, Data, Stationery, one_line
from ledger.output.spelling import Spelling
from projections.reports import FactsheetFigures, Figure
from projections.reports.windows import is_months_old

MOST_BARS = 16

_LONGEST_NAME = 120
_LONGEST_GROUP = 60
_MOST_TIERS = 4
_MONTHS_IN = {"1Y": 12, "3Y": 36, "5Y": 60}
_ASSET_TYPES = {
    "equity": "Equities",
    "bond": "Bonds",
    "fund": "Funds",
    "deposit": "Deposits",
    "money_market": "Money market",
    "derivative": "Derivatives",
    "other": "Other",
}


@frozen
class Factsheet:
    figures: FactsheetFigures
    month_end: dt.date
    inception: dt.date
    terms: Terms  # those in force at the month's end
    is_provisional: bool
    spell: Spelling

    def pdf(self, fund: str, stationery: Stationery) -> bytes:
        spell, prices = self.spell, self.figures.prices
        dates = [price.date for price in prices]
        span = "since inception" if dates[0] == self.inception else "last 36 months"
        data = {
            "fund": one_line(fund, LONGEST_TITLE),
            "month": spell.month(self.month_end),
            "currency": self.terms.currency,
            "provisional": self.is_provisional,
            "headlines": [self._headline(figure) for figure in ("price", "net_assets")],
            "inception": spell.date(self.inception),
            "chart": line_chart(dates, [price.price for price in prices], spell),
            "chart_span": f"{span}: {spell.date(dates[0])} to {spell.date(dates[-1])}",
            "returns": [self._return(figure) for figure in self._all("return")],
            "risk": self._risk(),
            "holdings": self._holdings(),
            "composition": self._composition(),
            "costs": self._costs(),
            "terms": list(self._terms()),
        }
        return stationery.typeset("factsheet", data)

    def _all(self, name: str) -> list[Figure]:
        return [figure for figure in self.figures.figures if figure.figure == name]

    def _percent(self, figure: Figure) -> str | None:
        return None if figure.value is None else self.spell.percent(figure.value)

    def _is_under(self, months: int) -> bool:
        return not is_months_old(self.inception, months, self.month_end)

    def _why_not(self, figure: Figure, months_needed: int = 0) -> str:
        if months_needed and self._is_under(months_needed):
            return f"Not shown: the fund is too young, at under {months_needed} months."
        return f"Not shown: {self._sentence(figure.note)}"

    def _sentence(self, note: str) -> str:
        return note.removesuffix(".") + "."

    def _headline(self, name: str) -> Data:
        [figure] = self._all(name)
        if figure.value is None or figure.end is None:
            return {"value": None, "note": self._why_not(figure)}
        note = f"on {self.spell.date(figure.end)}{' (provisional)' if self.is_provisional else ''}"
        return {"value": self.spell.number(figure.value), "note": note}

    def _return(self, figure: Figure) -> Data:
        months = _MONTHS_IN[figure.period]
        if figure.start:
            note = f"from {self.spell.date(figure.start)}"
        else:
            note = "fund is too young" if self._is_under(months) else self._why_not(figure)
        return {"label": f"{months} months", "value": self._percent(figure), "note": note}

    def _risk(self) -> Data:
        [risk], [volatility] = self._all("risk_class"), self._all("volatility")
        if risk.value is None:
            is_young = risk.note.startswith("no reference day")
            reason = f"Not shown: the fund is too young, as {risk.note}."
            return {"class": None, "note": reason if is_young else self._why_not(risk)}
        note = f"Class {risk.value} of 7, {self._sentence(risk.note.split(', ')[0])}"
        if measured := self._percent(volatility):
            note += f" Volatility is {measured} a year, over {volatility.note}."
        return {"class": int(risk.value), "note": note}

    def _holdings(self) -> Data:
        first, *_ = holdings = self._all("holding")
        if first.value is None or first.end is None:
            return {"rows": [], "note": self._why_not(first, 10)}
        rows = [(one_line(each.name, _LONGEST_NAME), self._percent(each)) for each in holdings]
        return {"rows": rows, "note": f"on {first.end:%d.%m.%Y}, share of net assets"}

    def _composition(self) -> Data:
        first, *_ = groups = self._all("composition")
        if first.value is None or first.end is None:
            return {"rows": [], "note": self._why_not(first)}
        grouping = first.note.split(";")[0].split(",")[0].replace("_", " ")
        labels = _ASSET_TYPES if grouping == "by asset type" else {}
        largest = sorted(groups, key=lambda each: -abs(float(each.value or 0)))[:MOST_BARS]
        left_out = len(groups) - len(largest)
        return {
            "rows": [
                (
                    one_line(labels.get(each.name, each.name), _LONGEST_GROUP),
                    self._percent(each),
                    float(each.value or 0),
                )
                for each in groups
                if each in largest
            ],
            "note": f"{grouping}, on {first.end:%d.%m.%Y}",
            "rest": f"The {MOST_BARS} largest of {len(groups)} groups." if left_out else None,
        }

    def _costs(self) -> Data:
        [ter], [full], [turnover] = map(self._all, ("ter", "ter_with_performance_fee", "ptr"))
        rows = {
            "Total expense ratio (TER)": self._percent(ter),
            "TER with performance fee": self._percent(full),
            "Portfolio turnover": self._percent(turnover),
        }
        notes = []
        if ter.value is None:
            notes.append(f"TER: {_continued(self._why_not(ter))}")
        elif ter.note:
            notes.append(f"TER: {self._sentence(ter.note)}")
        if turnover.value is None:
            notes.append(f"Turnover: {_continued(self._why_not(turnover, 12))}")
        span = "since launch" if self._is_under(12) else "last 12 months"
        return {"rows": list(rows.items()), "span": span, "note": " ".join(notes)}

    def _terms(self) -> Iterator[tuple[str, str]]:
        terms, rate = self.terms, self.spell.rate
        yield "Management fee", f"{rate(str(terms.management_fee))} a year"
        tiers = list(self._tiers())
        if len(tiers) > _MOST_TIERS:
            tiers = [tiers[0], f"then {len(tiers) - 2} further tiers", tiers[-1]]
        yield "Performance fee", "\n".join(tiers) or "none"
        if tiers:
            years = terms.loss_memory_years
            mark = "yes" if years == "never" else f"yes, with a {years}-year memory"
            yield "High-water mark", mark if terms.high_water_mark else "no"
        yield "Entry / exit charge", f"{rate(terms.entry_charge)} / {rate(str(terms.exit_charge))}"

    def _tiers(self) -> Iterator[str]:
        tiers, rate = self.terms.performance_fee, self.spell.rate
        for tier, higher in zip_longest(tiers, tiers[1:]):
            if self.terms.hurdle == "soft":
                yield f"{rate(tier.rate)} of the whole gain once above {rate(tier.above)} a year"
            elif higher:
                band = f"from {rate(tier.above)} to {rate(higher.above)}"
                yield f"{rate(tier.rate)} of the gain {band}"
            else:
                yield f"{rate(tier.rate)} of the gain above {rate(tier.above)} a year"


def _continued(sentence: str) -> str:
    return sentence.replace("Not shown: ", "not shown, as ", 1)
