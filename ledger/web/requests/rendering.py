"""Fills the templates. All text is escaped, and values are spelled in the page's language."""

from decimal import Decimal
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from starlette.requests import Request
from starlette.responses import HTMLResponse

from events.messages import message, plural
from ledger.documents.phrases import class_name
from ledger.output.listings import LISTINGS
from ledger.web.books.served_funds import fund_of
from ledger.web.forms.inputs import SAMPLE_DAY
from ledger.web.links import Links
from ledger.web.words import labels
from ledger.web.words.translation import spelled, translated

STYLESHEET = Path(__file__).parents[1] / "style.css"


@pass_context
def _spelled(context: Context, value: Any) -> str:
    return spelled(context["language"], value)


_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parents[1] / "templates"),
    autoescape=True,
    finalize=_spelled,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {"say": message, "plural": plural, "worded": labels.worded}
_TEMPLATES.globals["listings"] = LISTINGS
_TEMPLATES.globals["sample_day"] = SAMPLE_DAY
_TEMPLATES.filters |= {
    "class_name": class_name,
    "label": labels.label,
    "of_a_person": labels.of_a_person,
    "word": labels.word,
    "details": labels.details,
    "grouped": Decimal,
}


def render(
    request: Request, template: str, title: str, code: int = 200, /, **values: object
) -> HTMLResponse:
    """Fills a template with those values and the ones that every page needs."""
    state, fund = request.state, fund_of(request)
    view = getattr(state, "view", None)
    language = fund.language
    problems = [*fund.wording_problems, *(fund.names_problems if view else ())]
    # The viewer has no sessions, so there only a job's own address leads to it.
    jobs = request.app.state.jobs.of(fund) if state.access and state.is_in_book else []
    shared = {
        "title": title,
        "links": Links(request),
        "view": view,
        "names": view.names if view else {},
        "language": language,
        "file_problems": [translated(each, language) for each in problems],
        "form_token": state.access.form_token if state.access else None,
        "jobs": [job for job in jobs if job.is_awaited and job.request is not request],
        "is_in_book": state.is_in_book,
        "has_other_funds": state.funds.has_list,
    }
    return HTMLResponse(_TEMPLATES.get_template(f"{template}.html").render(shared | values), code)
