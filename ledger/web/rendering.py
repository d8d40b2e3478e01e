"""Fills the templates. All text is escaped, and values are spelled as the command line does."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from starlette.requests import Request
from starlette.responses import HTMLResponse

from ledger.output.cells import for_people
from ledger.output.tables import details
from ledger.output.text import label
from ledger.web.links import Links

STYLESHEET = Path(__file__).with_name("style.css")


def _spelled(value: Any) -> str:
    return value if isinstance(value, Markup) else for_people(value)


_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    finalize=_spelled,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"label": label, "details": details, "grouped": "{:,}".format}


def render(
    request: Request, template: str, title: str, code: int = 200, /, **values: object
) -> HTMLResponse:
    shared = {"title": title, "links": Links(request), "view": getattr(request.state, "view", None)}
    return HTMLResponse(_TEMPLATES.get_template(f"{template}.html").render(shared | values), code)
