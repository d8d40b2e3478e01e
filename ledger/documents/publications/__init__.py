"""Writes what a fund publishes about itself: the factsheet, and each method's report as a PDF."""

import datetime as dt

from attrs import asdict

from events.problems import Problem, refuse_any
from events.terms import STANDARD_CLASS
from ledger.common.files import PathOrFile, output_file
from ledger.common.progress import LOGGER
from ledger.documents import DocumentOptions, require_extra
from ledger.store.snapshot import BookSnapshot
from projections.reports import Findings, ReportOptions
from projections.reports.measures.euros import LEFT_OUT
from projections.reports.report_options import flag


def write_publication(
    snapshot: BookSnapshot,
    method: str | None,
    as_of: dt.date | None,
    options: ReportOptions,
    output: PathOrFile,
    document_options: DocumentOptions,
) -> Findings:
    """Writes a method's document or, with None, the factsheet."""
    require_extra()
    from ledger.documents.publications import factsheet, method_tables
    from ledger.documents.publications.report_wording import ReportWording
    from ledger.documents.typesetting import typesetter_of

    findings = snapshot.findings(method, as_of, options)
    template, compose = {
        None: ("factsheet", factsheet.factsheet),
        "si-monthly": ("factsheet", factsheet.monthly_report),
        "sk": ("publication", method_tables.slovak),
        "mk": ("publication", method_tables.macedonian),
        "si-kd": ("publication", method_tables.kd),
    }[method]
    flags = _flags(findings, options)
    typesetter = typesetter_of(
        snapshot.terms, "reports", snapshot.position, flags, document_options
    )
    pdf = typesetter.typeset(template, compose(ReportWording(findings, typesetter.language)))
    with output_file(output) as file:
        file.write(pdf)
    if findings.lacks_euros:
        LOGGER.warning("%s. Post the price of a euro as an `index` named EUR", LEFT_OUT)
    return findings


def _flags(findings: Findings, options: ReportOptions) -> dict[str, object]:
    """Returns the command-line flags that would produce the document again."""
    given = {flag(name)[2:]: value for name, value in asdict(options, recurse=False).items()}
    if given["class"] == STANDARD_CLASS:
        given |= {"class": None, "class=": True}
    return {"as-of": findings.end, **given, "series": None if findings.is_nav else options.series}


def refuse_without_a_document(options: DocumentOptions) -> None:
    """Refuses the options that only a PDF takes, when none was asked for."""
    cause, remedy = "only the PDF takes this", "Add -o FILE.pdf, or leave it out"
    given = (name for name, value in asdict(options, recurse=False).items() if value is not None)
    refuse_any(Problem(cause, remedy, field=flag(name)) for name in given)
