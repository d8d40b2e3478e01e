"""Generates the manual's reference tables from the declarations in the source.

The module `NAME.py` here has a function `tables()`. Its Markdown replaces everything below the
marker in `docs/reference/NAME.md`. Run `make docs` after changing a declaration.
"""

from importlib import import_module

from tests.support import ROOT

MARKER = "<!-- `make docs` generates the rest of this page. Do not edit it here. -->\n"
PAGES = sorted((ROOT / "docs" / "reference").glob("*.md"))


def table(headings, rows):
    """Returns a Markdown table."""
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([cell.replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def generated(page):
    """Returns the text that the page should have."""
    introduction = page.read_text(encoding="utf-8").partition(MARKER)[0]
    return f"{introduction}{MARKER}\n{import_module(f'{__name__}.{page.stem}').tables()}"
