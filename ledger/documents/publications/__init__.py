"""What a fund publishes about itself: the factsheet, and each method's report as a PDF."""

import datetime as dt

from attrs import asdict

from events.problems import Problem, refuse_any
from events.terms import STANDARD_CLASS
from ledger.common.files import PathOrFile, output_file
from ledger.documents import DocumentOptions, require_extra
from ledger.store.snapshot import BookSnapshot
from projections.reports import Findings, ReportOptions
from projections.reports.choices import flag


def write_publication(
    snapshot: BookSnapshot,
    method: str | None,
    as_of: dt.date | None,
    options: ReportOptions,
    output: PathOrFile,
    look: DocumentOptions,
) -> Findings:
    """Writes a method's document or, with None, the factsheet."""
    require_extra()
    from ledger.documents.publications import factsheet, tabled
    from ledger.documents.publications.phrasing import Phrasing
    from ledger.documents.typesetting import stationery_of

    found = snapshot.findings(method, as_of, options)
    template, compose = {
        None: ("factsheet", factsheet.factsheet),
        "si-monthly": ("factsheet", factsheet.monthly_report),
        "sk": ("publication", tabled.slovak),
        "mk": ("publication", tabled.macedonian),
        "si-kd": ("publication", tabled.kd),
    }[method]
    given = {flag(name)[2:]: value for name, value in asdict(options, recurse=False).items()}
    if given["class"] == STANDARD_CLASS:
        given |= {"class": None, "class=": True}
    flags = {"as-of": found.end, **given, "series": None if found.is_nav else options.series}
    stationery = stationery_of(snapshot.terms, "reports", snapshot.position, flags, look)
    pdf = stationery.typeset(template, compose(Phrasing(found, stationery.language)))
    with output_file(output) as file:
        file.write(pdf)
    return found


def refuse_without_a_document(look: DocumentOptions) -> None:
    cause, remedy = "only the PDF takes this", "Add -o FILE.pdf, or leave it out"
    given = (name for name, value in asdict(look, recurse=False).items() if value is not None)
    refuse_any(Problem(cause, remedy, field=flag(name)) for name in given)
