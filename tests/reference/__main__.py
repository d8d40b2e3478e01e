"""Rewrites the generated part of each reference page."""

from tests.reference import PAGES, generated

for page in PAGES:
    page.write_text(generated(page), encoding="utf-8")
