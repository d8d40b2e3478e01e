"""Puts a report's figures into a document's language, and builds the parts that documents share."""

from collections.abc import Iterable

from events.messages import Message, message, parts_of, plural
from ledger.documents.typesetting import LONGEST_TITLE, Data, one_line
from ledger.output.languages import Language
from projections.reports import Figure, Findings
from projections.reports.series.windows import INCEPTION

DASH = "–"

PAST_PERFORMANCE = message("Past performance is no guide to future returns.")
PROVISIONAL = message(
    "Provisional: the month's last valuation day is not a fee day, so the price, net assets and "
    "the figures drawn from them are after fees that are accrued and may still change."
)
_NAMED_PERIODS = {
    "1W": message("Last week"),
    "1M": message("Last month"),
    "1Y": message("Last year"),
    "YTD": message("Since the start of the year"),
}


class ReportWording:
    """Words a report's figures, and numbers the footnotes in the order that cells ask for them."""

    def __init__(self, findings: Findings, language: Language) -> None:
        self.findings, self.say, self.spell = findings, language.say, language.spell
        self.translate = language.translate
        self._footnotes: dict[str, int] = {}

    def all(self, figure: str) -> list[Figure]:
        """Returns the rows of the figure with that name."""
        return [each for each in self.findings.figures if each.figure == figure]

    def one(self, figure: str, period: str | None = None) -> Figure | None:
        """Returns the figure's first row, or its row for a period, or None if it has none."""
        return next((each for each in self.all(figure) if period in (None, each.period)), None)

    def value(self, figure: Figure) -> str:
        if figure.value is None:
            return DASH
        if figure.unit == "% p.a.":
            return self.say("{rate} p.a.", rate=self.spell.percent(figure.value))
        return (self.spell.percent if figure.unit == "%" else self.spell.number)(figure.value)

    def sentence(self, *notes: str) -> str:
        """Joins notes into one translated sentence."""
        text = "; ".join(self.translate(part) for note in notes for part in parts_of(note))
        return one_line(text[:1].upper() + text[1:].removesuffix(".") + ".") if text else ""

    def why_not(self, figure: Figure) -> str:
        """Returns a sentence that says why a figure has no value."""
        return self.sentence(message("not shown: {reason}", reason=figure.note))

    def cell(self, figure: Figure | None, notes: Iterable[str] | None = None) -> Data:
        """Returns the value, marked with the footnotes for `notes`, by default its own."""
        if figure is None:
            return {"text": "", "marks": ""}
        sentences = map(self.sentence, parts_of(figure.note) if notes is None else notes)
        marks = {self._footnotes.setdefault(each, len(self._footnotes) + 1) for each in sentences}
        listed = ",".join(map(str, sorted(marks)))
        return {"text": self.value(figure), "marks": listed and f"{listed})"}

    def dates(self, figure: Figure) -> list[str]:
        days = (figure.start, figure.end if figure.value is not None else None)
        return [self.spell.date(day) if day else "" for day in days]

    def period(self, name: str) -> str:
        if name == INCEPTION and not self.findings.starts_with_the_fund:
            return self.say("Since the first price, of {day}", day=self.findings.inception)
        if name == INCEPTION:
            return self.say("Since the fund's inception on {day}", day=self.findings.inception)
        if name in _NAMED_PERIODS:
            return self.say(_NAMED_PERIODS[name])
        if name.endswith("M"):
            return self.say(plural("Last {count} month", "Last {count} months", int(name[:-1])))
        return self.say(plural("Last {count} year", "Last {count} years", int(name[:-1])))

    def young_fund_warning(self) -> str:
        """Returns the banner for a fund under a year old, or else nothing."""
        return self.sentence(self.findings.young_fund_warning or "")

    def risk(self) -> Data:
        """Returns the risk class, with a note on what it rests on."""
        [risk] = self.all("risk_class")
        if risk.value is None:
            return {"class": None, "note": self.why_not(risk)}
        sentences = [self.say("Class {number} of 7.", number=risk.value), self.sentence(risk.note)]
        volatility, measured = self.one("volatility", risk.period), self.one("measured_class")
        if volatility and volatility.value is not None:
            sentences.append(self.say("Volatility is {rate} a year.", rate=self.value(volatility)))
        if measured and measured.value is not None and measured.value != risk.value:
            sentences.append(
                self.say(
                    "That is in class {number}. The class in force changes only after four "
                    "months outside it.",
                    number=measured.value,
                )
            )
        return {"class": int(risk.value), "note": " ".join(sentences)}

    def page(self, kind: str, when: str, closing: Iterable[Message | None], **body: object) -> Data:
        """Returns a template's data: the body, with what stands above and below it."""
        findings = self.findings
        name, isin = findings.options.share_class, findings.isin
        standard = self.say("Standard class") if findings.terms.classes else None
        share_class = self.say("Class {name}", name=one_line(name)) if name else standard
        investor = one_line(findings.options.investor or "")
        for_whom = investor and self.say("For the investor {investor}", investor=investor)
        subtitle = [share_class, isin and f"ISIN {isin}", for_whom]
        return {
            "fund": one_line(findings.name, LONGEST_TITLE),
            "subtitle": " · ".join(filter(None, subtitle)),
            "kind": kind,
            "when": when,
            "footnotes": list(self._footnotes),
            "closing": " ".join(self.say(each) for each in closing if each),
            **body,
        }
