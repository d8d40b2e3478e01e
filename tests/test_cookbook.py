"""Each recipe in docs/cookbook.md gives its table, whose figures were worked by hand."""

import re
import tomllib

import pytest

from events.terms import Terms
from tests.support import ROOT, events, read_csv

RECIPES = (ROOT / "docs/cookbook.md").read_text(encoding="utf-8").split("\n## ")[1:]


def table_of(recipe):
    lines = [line.strip("|").split("|") for line in recipe.splitlines() if line.startswith("| ")]
    columns = [re.sub("[ -]", "_", cell.strip().lower()) for cell in lines[0]]
    cells = ([cell.strip().replace(",", "") for cell in line] for line in lines[1:])
    return [dict(zip(columns, line, strict=True)) for line in cells]


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.split("\n")[0])
def test_a_recipe_gives_its_table(recipe, new_book):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", recipe, re.DOTALL))
    book, table = new_book(**tomllib.loads(blocks["toml"])), table_of(recipe)
    rows = read_csv(blocks.get("csv", "")) or events("2019-12-31 subscription ANNA 1000")
    for day, line in {line["day"]: line for line in table}.items():
        rows += events(f"{day} valuation {line['valuation']}")
        rows += events(f"{day} index {line['index']} name=INDEX") if "index" in line else []
    book.post(rows, accept_move=True)
    assert table
    for line in table:
        day, name = line["day"], line.get("class")
        (row,), (price,) = (
            book.balances(day, share_class=name),
            book.prices(day, day, share_class=name),
        )
        for column in line.keys() - {"day", "valuation", "index", "class"}:
            assert str(getattr(price if column == "price" else row, column)) == line[column]


def test_every_term_is_in_the_reference():
    reference = (ROOT / "docs/reference/terms.md").read_text(encoding="utf-8")
    terms = Terms.model_fields.keys() - {"minor_unit"}
    assert {term for term in terms if not re.search(rf"`\[?{term}[`.]", reference)} == set()
