"""Under any terms, an explanation can be redone by hand and the journal balances."""

import re
from fractions import Fraction

import pytest
from beancount import loader

from tests.funds import random_fund, seeds
from tests.oracle import PLACES, power

TOKEN = re.compile(r"\d[\d,]*(?:\.\d+)?%?|[-+x/^()]")
ARITHMETIC = re.compile(r"[-+x/^() \d,.%]+")
# Words that stand between the numbers of a sum.
WORDS = re.compile(
    r"^gross |^\S+ a year: |the fund's | of fees charged on deals| charged on deals"
    r"| due on the fee day| accrued| \((?:final|accrued)\)$|, [a-zA-Z].*"
)
REDONE = re.compile(
    r"gross|cost|\w+_fee(_due|_accrued)?|\w+_return|chargeable_gain|threshold_.|tier_.|net"
    r"|weight|p\w+_fee_nav"
)


def calculate(sum_):
    """Works a sum out as a calculator would."""
    assert ARITHMETIC.fullmatch(sum_), sum_
    tokens = [*TOKEN.findall(sum_), None]

    def take(*wanted):
        return tokens.pop(0) if tokens[0] in wanted else None

    def factor():
        if take("-"):
            return -factor()
        if take("("):
            value = total()
            take(")")
        else:
            number = tokens.pop(0).replace(",", "")
            value = Fraction(number.rstrip("%")) / (100 if "%" in number else 1)
        return power(value, factor()) if take("^") else value

    def product():
        value = factor()
        while operator := take("x", "/"):
            value = value * factor() if operator == "x" else value / factor()
        return value

    def total():
        value = product()
        while operator := take("+", "-"):
            value += product() if operator == "+" else -product()
        return value

    return total()


def leeway(step, minor):
    """How far the step's own rounding, and that of the numbers it quotes, may take it."""
    if step.step == "weight":
        return Fraction(1, 2 * 10**10)
    quoted = [calculate(each) for each in TOKEN.findall(step.working) if each[0].isdigit()]
    if step.step == "relative_return":
        return (
            Fraction(1, 2 * 10**6) + (100 + abs(Fraction(step.value))) * minor / 10**4 / quoted[1]
        )
    from_quotes = minor / 100  # unrounded amounts and ratios are quoted to only so many places
    if "so that the investors add up" in step.working:
        return minor + from_quotes
    if step.step == "gross" or step.working.endswith("rounded"):
        return minor / 2 + from_quotes
    return from_quotes


@pytest.mark.parametrize("seed", seeds(15))
def test_each_step_follows_from_its_own_numbers_and_the_last_are_the_rows(book_of, seed):
    fund = random_fund(seed)
    book, minor = book_of(fund), Fraction(1, 10 ** PLACES[fund.terms["currency"]])
    for day in list(fund.expected.rows)[::2]:
        for row in fund.expected.rows[day]:
            steps = book.explain(row["investor"], day)
            for step in steps:
                is_plain_zero = not step.value and re.search(
                    "no perf|nothing is left", step.working
                )
                if REDONE.fullmatch(step.step) and not is_plain_zero:
                    redone = calculate(WORDS.sub("", step.working))
                    if step.step == "relative_return":
                        redone *= 100
                    assert abs(redone - Fraction(step.value)) <= leeway(step, minor), step
            last = ["pre_fee_nav", "weight", "management_fee", "performance_fee", "post_fee_nav"]
            assert [(s.step, s.value) for s in steps[-5:]] == [(name, row[name]) for name in last]


@pytest.mark.parametrize("seed", seeds(15))
def test_the_journal_loads_in_beancount_without_errors(book_of, tmp_path, seed):
    fund = random_fund(seed)
    book_of(fund).export(tmp_path / "fund.beancount", "beancount")

    entries, errors, _ = loader.load_string((tmp_path / "fund.beancount").read_text())

    assert errors == []
    assert entries
