"""A unit fund's class is explained on its own page, through the API and in a workbook."""

import io
from urllib.parse import urlencode

import pytest
from openpyxl import load_workbook

from ledger import Ledger
from tests.ledger.web.browsing import check_page, tab_on
from tests.ledger.web.support import Page, serving
from tests.ledger.web.test_no_english import latin_in
from tests.ledger.web.unit_fund import HISTORY, TERMS
from tests.support import terms_of

DAYS = ("2023-12-31", "2024-01-31", "2024-02-15", "2024-02-29", "2024-03-15", "2024-03-31")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    terms = terms_of(**TERMS, name="Фонд", language="mk")
    with Ledger.create(tmp_path_factory.mktemp("units") / "fund.db", terms) as book:
        book.post(HISTORY)
    with serving(book.path) as client:
        yield client


@pytest.mark.parametrize("investor", [None, "ЛИДА", "БОРИС", "ВЕРА"])
def test_every_step_is_in_the_fund_s_language(site, investor):
    for day in DAYS:
        asked = urlencode({"date": day} | ({"investor": investor} if investor else {}))
        assert latin_in(Page(site.get(f"/explain?{asked}"))) == []


def test_the_api_and_the_workbook_need_no_investor(site):
    asked = {"class": "П", "as_of": "2024-01-31"}
    steps = site.get("/api/explain", params=asked).json()
    # The group earned more than the ceiling: 10 x (1 + 12% / 12).
    assert [step["value"] for step in steps if step["step"] == "price"] == ["10.1000"]
    workbook = load_workbook(
        io.BytesIO(site.get("/explain.xlsx", params=asked).content), data_only=True
    )
    assert list(workbook.worksheets[1].values)[-1][1] == 10.1


def test_a_class_s_price_leads_to_its_steps(browser, site):
    with tab_on(browser, f"{str(site.base_url).rstrip('/')}/") as tab:
        tab.goto("/classes")
        tab.get_by_role("link", name="10,1000").click()
        assert "2024-01-31" in tab.url
        assert tab.get_by_text("Приоритетен принос").count() == 1
        for width in (1280, 390):
            tab.set_viewport_size({"width": width, "height": 800})
            check_page(tab)
